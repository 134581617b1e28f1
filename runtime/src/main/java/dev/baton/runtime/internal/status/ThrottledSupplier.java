package dev.baton.runtime.internal.status;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.time.Ticker;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Caches an expensive value. It is recomputed only on demand, and for at most about 1% of the time
 * however many callers there are. A separate thread computes it, so that no response is held up.
 */
final class ThrottledSupplier<T> {
  private static final long PAUSE_FACTOR = 100;
  private static final long MIN_PAUSE_MILLIS = 5000;

  /** A pause of the whole process looks like a long computation. */
  private static final long MAX_PAUSE_MILLIS = 600_000;

  /** Long enough for a single call to get a fresh value from a node with few sessions. */
  private static final long WAIT_MILLIS = 250;

  record Reading<T>(T value, long ageMillis) {}

  private final Supplier<T> source;
  private final Ticker ticker;

  @GuardedBy("this")
  private @Nullable T value;

  @GuardedBy("this")
  private long takenMillis;

  @GuardedBy("this")
  private long dueMillis = Long.MIN_VALUE;

  ThrottledSupplier(Supplier<T> source, Ticker ticker) {
    this.source = source;
    this.ticker = ticker;
  }

  /** Returns the latest value, or null while the first is being computed. */
  @Nullable Reading<T> get() {
    Thread started = startIfDue();
    if (started != null) {
      try {
        started.join(WAIT_MILLIS);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
    synchronized (this) {
      return value == null ? null : new Reading<>(value, ticker.millis() - takenMillis);
    }
  }

  private synchronized @Nullable Thread startIfDue() {
    if (ticker.millis() < dueMillis) {
      return null;
    }
    Thread thread = new Thread(this::compute, "baton-census");
    thread.setDaemon(true);
    thread.start();
    dueMillis = Long.MAX_VALUE;
    return thread;
  }

  private void compute() {
    long began = ticker.millis();
    T fresh = null;
    try {
      fresh = source.get();
    } finally {
      finish(fresh, began);
    }
  }

  private synchronized void finish(@Nullable T fresh, long beganMillis) {
    long now = ticker.millis();
    long pause = PAUSE_FACTOR * (now - beganMillis);
    dueMillis = now + Math.max(MIN_PAUSE_MILLIS, Math.min(MAX_PAUSE_MILLIS, pause));
    if (fresh != null) {
      value = fresh;
      takenMillis = now;
    }
  }
}
