package dev.baton.runtime.internal.node;

import java.time.Duration;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs when an application's ownership is suspended, and when it is on again. */
final class OwnershipLog implements Runnable {
  static final Duration PERIOD = Duration.ofMillis(500);

  private static final Logger LOG = LoggerFactory.getLogger(OwnershipLog.class);

  private final String application;
  private final Supplier<OwnershipState> state;

  /** Only the application's background thread uses it. */
  private boolean wasSuspended;

  OwnershipLog(String application, Supplier<OwnershipState> state) {
    this.application = application;
    this.state = state;
  }

  @Override
  public void run() {
    boolean suspended = state.get() == OwnershipState.SUSPENDED;
    if (suspended && !wasSuspended) {
      LOG.info(
          "{}: session ownership is suspended while a peer runs Baton 0.1. Until all nodes are"
              + " upgraded, one of two concurrent changes to an attribute can be lost.",
          application);
    } else if (wasSuspended && !suspended) {
      LOG.info("{}: session ownership is on, now that no peer runs Baton 0.1.", application);
    }
    wasSuspended = suspended;
  }
}
