package dev.baton.core.internal.text;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/** Limits a recurring log message to one in each period. Safe for use by several threads. */
public final class LogThrottle {
  private final long periodMillis;
  private final AtomicLong nextMillis = new AtomicLong(Long.MIN_VALUE);

  public LogThrottle(Duration period) {
    this.periodMillis = period.toMillis();
  }

  /** Returns whether to log at this time of a monotonic clock, and if so starts a new period. */
  public boolean tryAcquire(long nowMillis) {
    long next = nextMillis.get();
    return nowMillis >= next && nextMillis.compareAndSet(next, nowMillis + periodMillis);
  }
}
