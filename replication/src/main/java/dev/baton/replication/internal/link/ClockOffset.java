package dev.baton.replication.internal.link;

import dev.baton.replication.internal.wire.Frame;

/**
 * This node's monotonic clock minus one peer's, plus the fastest recent delivery. It converts the
 * peer's access times to local ones, however long a frame was queued or a node was paused.
 */
public final class ClockOffset {
  private final ProtocolClock clock;
  private long millis = Long.MAX_VALUE - 1;

  public ClockOffset(ProtocolClock clock) {
    this.clock = clock;
  }

  public long millis() {
    return millis;
  }

  /** Updates the offset and the cluster clock, and returns how far the peer's wall clock leads. */
  public long update(Frame.Clocks theirs) {
    long sample = clock.millis() - theirs.monotonicMillis();
    // The estimate may rise by a millisecond for each ping, to follow clocks that drift apart.
    millis = Math.min(millis + 1, sample);
    clock.clusterClock().observe(theirs.clusterMicros());
    return theirs.wallMillis() + (sample - millis) - clock.wallMillis();
  }
}
