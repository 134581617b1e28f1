package dev.baton.clustertest.boundary;

import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Node;
import java.util.UUID;

/** A point at which a script waits for the test. Its text is the step to put into the script. */
public final class Gate {
  private final String name = UUID.randomUUID().toString();
  private final Node node;
  private final Browser control;
  private volatile boolean open;

  Gate(Node node, String app) {
    this.node = node;
    this.control = new Browser(app);
  }

  public void awaitReached() {
    SharedNodes.soon()
        .alias("a script at its gate on " + node)
        .until(() -> control.run(node, "held " + name), "true"::equals);
  }

  public void open() {
    if (!open) {
      control.run(node, "release " + name);
      open = true;
    }
  }

  /** Waits for the script, and lets it go on. */
  public void pass() {
    awaitReached();
    open();
  }

  @Override
  public String toString() {
    return "hold " + name;
  }
}
