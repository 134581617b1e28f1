package dev.baton.replication.internal.link;

import dev.baton.core.internal.time.ClusterClock;
import dev.baton.core.internal.time.Ticker;
import dev.baton.replication.internal.wire.Frame;

/**
 * This node's time. Besides the monotonic clock it keeps the <em>running time</em>, which leaves
 * out pauses of the process. Timeouts are measured in running time, so that a node that resumes
 * does not blame its peers for its own pause. Only the {@link Ticker} methods are thread-safe.
 */
public final class ProtocolClock implements Ticker {
  private final Ticker ticker;
  private final ClusterClock clusterClock;
  private final long startedMillis;
  private long lastReadMillis;
  private long runningMillis;
  private long graceEndMillis = Timing.GRACE_PERIOD_MILLIS;

  /** The latest running time that was outside a grace period. */
  private long timeoutClockMillis;

  public ProtocolClock(Ticker ticker, ClusterClock clusterClock) {
    this.ticker = ticker;
    this.clusterClock = clusterClock;
    this.startedMillis = ticker.millis();
    this.lastReadMillis = startedMillis;
  }

  @Override
  public long micros() {
    return ticker.micros();
  }

  @Override
  public long wallMillis() {
    return ticker.wallMillis();
  }

  public ClusterClock clusterClock() {
    return clusterClock;
  }

  public long uptimeMillis() {
    return millis() - startedMillis;
  }

  public Frame.Clocks readAll() {
    return new Frame.Clocks(millis(), wallMillis(), clusterClock.now());
  }

  /** Advances the running time and returns it. A gap of over two ticks counts as a pause. */
  public long runningMillis() {
    long step = millis() - lastReadMillis;
    lastReadMillis += step;
    runningMillis += Math.min(step, 2 * Timing.TICK_MILLIS);
    if (step > Timing.LEASE_MILLIS) {
      graceEndMillis = runningMillis + Timing.GRACE_PERIOD_MILLIS;
    } else if (runningMillis >= graceEndMillis) {
      timeoutClockMillis = runningMillis;
    }
    return runningMillis;
  }

  public void startGracePeriod() {
    graceEndMillis = runningMillis() + Timing.GRACE_PERIOD_MILLIS;
  }

  /** Whether this node started or resumed so recently that its peers may not have found it yet. */
  public boolean isInGracePeriod() {
    return runningMillis() < graceEndMillis;
  }

  /** A grace period postpones a peer's timeout, but does not undo one that has happened. */
  public boolean hasTimedOut(long sinceRunningMillis) {
    runningMillis();
    return timeoutClockMillis - sinceRunningMillis >= Timing.PEER_TIMEOUT_MILLIS;
  }
}
