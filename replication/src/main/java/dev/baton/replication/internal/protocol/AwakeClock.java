package dev.baton.replication.internal.protocol;

import dev.baton.core.internal.time.Ticker;

/**
 * Counts the time in which this node was running. A peer's silence is measured on it, so that a
 * node which wakes from a pause blames itself and not its peers.
 */
final class AwakeClock {
  private static final long MAX_STEP = 2 * Timing.TICK;

  private final Ticker ticker;
  private long lastMillis;
  private long awakeMillis;
  private long settledMillis = Timing.SETTLING;

  AwakeClock(Ticker ticker) {
    this.ticker = ticker;
    this.lastMillis = ticker.millis();
  }

  long millis() {
    long now = ticker.millis();
    long step = now - lastMillis;
    lastMillis = now;
    awakeMillis += Math.min(step, MAX_STEP);
    if (step > Timing.LEASE) {
      settledMillis = awakeMillis + Timing.SETTLING;
    }
    return awakeMillis;
  }

  /** Starts the extra patience afresh, as after a pause. */
  void unsettle() {
    settledMillis = millis() + Timing.SETTLING;
  }

  /** Whether this node started or woke so recently that its peers may not have found it again. */
  boolean isSettling() {
    return millis() < settledMillis;
  }
}
