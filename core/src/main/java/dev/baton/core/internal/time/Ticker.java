package dev.baton.core.internal.time;

/** A node's two clocks. Every decision rests on the monotonic one. */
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

  /** Monotonic time, from an origin that means nothing to other nodes. */
  long micros();

  /** Time of day: what users are shown. It may jump, and may differ from node to node. */
  long wallMillis();

  default long millis() {
    return Math.floorDiv(micros(), 1000);
  }
}
