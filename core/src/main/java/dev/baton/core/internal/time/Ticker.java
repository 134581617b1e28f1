package dev.baton.core.internal.time;

/** A node's monotonic clock and wall clock. All timeouts use the monotonic one. */
public interface Ticker {
  Ticker SYSTEM =
      new Ticker() {
        private final long originNanos = System.nanoTime();

        @Override
        public long micros() {
          return (System.nanoTime() - originNanos) / 1000;
        }

        @Override
        public long wallMillis() {
          return System.currentTimeMillis();
        }
      };

  /** Monotonic time. Its origin is arbitrary, so it cannot be compared between nodes. */
  long micros();

  /** Wall-clock time, as shown to users. It may jump, and may differ between nodes. */
  long wallMillis();

  default long millis() {
    return Math.floorDiv(micros(), 1000);
  }
}
