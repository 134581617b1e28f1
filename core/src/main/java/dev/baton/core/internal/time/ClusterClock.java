package dev.baton.core.internal.time;

import java.util.concurrent.atomic.AtomicLong;

/**
 * A hybrid logical clock, in microseconds, that orders writes.
 *
 * <p>It starts at the wall clock, runs at the pace of the monotonic clock, and jumps forward to any
 * later reading that it sees. Because it runs on from there, nodes that have once met agree on the
 * time even while they are apart: the later of two writes in a partition wins, whatever the wall
 * clocks say.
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

  /** Returns a time above every one that this clock has issued or witnessed. */
  public long next() {
    return lastIssued.accumulateAndGet(now(), (last, now) -> Math.max(last + 1, now));
  }

  public void witness(long time) {
    long needed = time + 1 - ticker.micros();
    if (needed > offset.get()) {
      offset.accumulateAndGet(needed, Math::max);
    }
  }
}
