package dev.baton.clustertest.response.app;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.concurrent.atomic.AtomicInteger;

/** The attribute that requests change. */
final class Counter implements Serializable {
  static final String NAME = "counter";

  private static final long serialVersionUID = 1;

  private final AtomicInteger count;
  private transient volatile AtomicInteger encodings;

  Counter(int count) {
    this.count = new AtomicInteger(count);
  }

  void increment() {
    count.incrementAndGet();
  }

  void countEncodingsIn(AtomicInteger target) {
    encodings = target;
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    if (encodings != null) {
      encodings.incrementAndGet();
    }
    out.defaultWriteObject();
  }

  @Override
  public String toString() {
    return count.toString();
  }
}
