package dev.baton.replication.internal.peer;

/**
 * Detects the pauses of a node's process. Its running time leaves them out, so each one widens the
 * gap to its monotonic clock. A ping carries both times.
 */
public final class Stalls {
  private static final long MIN_GROWTH_MILLIS = 150;
  private static final long NEVER = Long.MIN_VALUE / 2;

  private long gapMillis = Long.MAX_VALUE / 2;
  private long lastMillis = NEVER;
  private long previousMillis = NEVER;

  /** Takes the gap between the node's two clocks, at this node's running time. */
  public void observe(long newGapMillis, long runningMillis) {
    if (newGapMillis >= gapMillis + MIN_GROWTH_MILLIS) {
      previousMillis = lastMillis;
      lastMillis = runningMillis;
    }
    gapMillis = newGapMillis;
  }

  public boolean hasStalled(long runningMillis) {
    return runningMillis - lastMillis < Reliability.RECOVERY_MILLIS;
  }

  public boolean hasStalledRepeatedly(long runningMillis) {
    return runningMillis - previousMillis < Reliability.RECOVERY_MILLIS;
  }
}
