package dev.baton.replication.internal.sync;

/**
 * How far one application has been repaired from one peer. Each event after which changes may be
 * missing starts a new epoch, and only a round that began in the latest epoch completes the repair.
 */
public final class RepairProgress {
  /** As the time since which accesses were missed, this says that none were. */
  public static final long NONE_MISSED = Long.MAX_VALUE;

  private static final long ACCESS_MARGIN_MILLIS = 2000;

  /** What a round will have achieved if it completes, as noted when it starts. */
  public record Goal(long epoch, boolean required, long handoverToken, long accessesSinceMillis) {}

  private final Runnable onChange;
  private long epoch = 1;
  private long repairedEpoch;
  private long handoverToken;
  private long accessesMissedSinceMillis = NONE_MISSED;
  private long lastRoundMillis;
  private long notBeforeMillis = Long.MIN_VALUE;

  /** Whether a round has brought the accesses that this node's store had missed. */
  private boolean coversStore;

  RepairProgress(Runnable onChange) {
    this.onChange = onChange;
  }

  public boolean isRepaired() {
    return repairedEpoch == epoch;
  }

  /** Whether a round has ever completed while the peer served the application. */
  boolean hasBeenRepaired() {
    return coversStore;
  }

  /** The time from which the next round is to bring the accesses, or {@link #NONE_MISSED}. */
  long accessesMissedSinceMillis() {
    return accessesMissedSinceMillis;
  }

  /** A required round comes before a periodic one, and otherwise the more overdue one does. */
  public boolean isMoreUrgentThan(RepairProgress other) {
    return isRepaired() == other.isRepaired()
        ? lastRoundMillis < other.lastRoundMillis
        : other.isRepaired();
  }

  /** Whether a round is needed, or the last one began before the given time. */
  public boolean isDue(long nowMillis, long staleBeforeMillis) {
    return (!isRepaired() || lastRoundMillis < staleBeforeMillis) && nowMillis >= notBeforeMillis;
  }

  public void requireRepair() {
    boolean wasRepaired = isRepaired();
    epoch++;
    if (wasRepaired) {
      onChange.run();
    }
  }

  /** Requires a repair that also brings the accesses since then. */
  public void missedChangesSince(long millis) {
    accessesMissedSinceMillis = Math.min(accessesMissedSinceMillis, millis - ACCESS_MARGIN_MILLIS);
    requireRepair();
  }

  public void handoverRequested(long token) {
    handoverToken = Math.max(handoverToken, token);
    requireRepair();
  }

  /** Returns the goal of a round that starts now. */
  public Goal goal(long oldestLoadedAccessMillis) {
    long storeSince = coversStore ? NONE_MISSED : oldestLoadedAccessMillis;
    long since = Math.min(accessesMissedSinceMillis, storeSince);
    return new Goal(epoch, !isRepaired(), handoverToken, since);
  }

  public void roundStarted(long nowMillis) {
    lastRoundMillis = nowMillis;
  }

  public void roundFailed(long retryAtMillis) {
    notBeforeMillis = retryAtMillis;
  }

  public void roundCompleted(Goal goal, boolean peerServesApplication) {
    coversStore |= peerServesApplication;
    repairedEpoch = goal.epoch;
    if (isRepaired()) {
      accessesMissedSinceMillis = NONE_MISSED;
    }
    onChange.run();
  }
}
