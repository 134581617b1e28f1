package dev.baton.clustertest.servlet.webapp;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** A value that listens to nothing, and counts how often this node decodes it. */
final class PlainValue implements Serializable {
  private static final long serialVersionUID = 1;
  private static final Map<String, Integer> DECODED = new ConcurrentHashMap<>();

  private final String label;

  PlainValue(String label) {
    this.label = label;
  }

  static int timesDecoded(String label) {
    return DECODED.getOrDefault(label, 0);
  }

  private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
    in.defaultReadObject();
    DECODED.merge(label, 1, Integer::sum);
  }

  @Override
  public String toString() {
    return label;
  }
}
