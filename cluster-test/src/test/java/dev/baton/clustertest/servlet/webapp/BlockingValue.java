package dev.baton.clustertest.servlet.webapp;

import dev.baton.testing.app.Gates;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;

/** A value whose first encoding waits at a gate, as a synchronized one waits for its lock. */
final class BlockingValue implements Serializable {
  private static final long serialVersionUID = 1;

  private transient volatile String gate;

  BlockingValue(String gate) {
    this.gate = gate;
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    String name = gate;
    gate = null;
    if (name != null) {
      Gates.hold(name);
    }
    out.defaultWriteObject();
  }
}
