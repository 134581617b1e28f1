package dev.baton.tomcat.internal.status;

import dev.baton.core.internal.time.Ticker;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A costly value, which is computed only while somebody asks for it, and for about a hundredth of
 * the time however many do. That happens on a thread of its own, so that a reply is never late.
 */
final class Rationed<T> {
  private static final long REST_FACTOR = 100;
  private static final long MIN_REST_MILLIS = 5000;

  /** A pause of the whole process looks like a long computation. */
  private static final long MAX_REST_MILLIS = 600_000;

  /** Enough that whoever asks once, of a node with few sessions, gets a fresh value. */
  private static final long WAIT_MILLIS = 250;

  record Reading<T>(T value, long ageMillis) {}

  private final Supplier<T> source;
  private final Ticker ticker;

  // All guarded by this.
  private @Nullable T value;
  private long takenMillis;
  private long dueMillis = Long.MIN_VALUE;

  Rationed(Supplier<T> source, Ticker ticker) {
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
    long rest = REST_FACTOR * (now - beganMillis);
    dueMillis = now + Math.max(MIN_REST_MILLIS, Math.min(MAX_REST_MILLIS, rest));
    if (fresh != null) {
      value = fresh;
      takenMillis = now;
    }
  }
}
