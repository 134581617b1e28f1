package dev.baton.core.internal.time;

import java.util.concurrent.atomic.AtomicLong;

/**
 * A hybrid logical clock (HLC), in microseconds, that orders writes across nodes.
 *
 * <p>It starts at the wall-clock time, advances with the monotonic clock, and jumps forward to any
 * later timestamp that it sees. It keeps running from there, so nodes that have been in contact
 * agree on the time even during a partition: the later write wins, whatever the wall clocks say.
 */
public final class ClusterClock {
  private final Ticker ticker;
  private final AtomicLong offset;
  private final AtomicLong lastIssued = new AtomicLong();

  public ClusterClock(Ticker ticker) {
    this.ticker = ticker;
    this.offset = new AtomicLong(ticker.wallMillis() * 1000 - ticker.micros());
  }

  public long now() {
    return ticker.micros() + offset.get();
  }

  /** Returns a timestamp later than all that this clock has issued or observed. */
  public long next() {
    return lastIssued.accumulateAndGet(now(), (last, now) -> Math.max(last + 1, now));
  }

  public void observe(long time) {
    long needed = time + 1 - ticker.micros();
    if (needed > offset.get()) {
      offset.accumulateAndGet(needed, Math::max);
    }
  }
}
