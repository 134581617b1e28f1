package dev.baton.core.internal.update;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replica.Phase;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.replica.SessionLifetime;
import dev.baton.core.internal.replica.SwappedSession;
import dev.baton.core.internal.state.Lineage;
import dev.baton.core.internal.state.SessionState;
import java.time.Duration;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Removes ended sessions once no older copy can still be alive: see {@link SessionLifetime}. For
 * sessions that never time out, no time is long enough, so their tombstones are limited by count.
 */
public final class TombstoneCollector {

  private static final int MAX_UNLIMITED = 100_000;

  /** Even beyond that count, a tombstone is kept for this long. */
  private static final long MIN_UNLIMITED_MILLIS = Duration.ofDays(1).toMillis();

  /** Extra time for messages that are still in flight. {@link Lineage} relies on its length. */
  private static final long GRACE_MILLIS = Duration.ofSeconds(15).toMillis();

  private final NodeEnvironment environment;
  private final ReplicaTable table;
  private final Replicator replicator;

  /** Unlimited tombstones from before this time are beyond the count. */
  private volatile long evictBeforeMillis = Long.MIN_VALUE;

  public TombstoneCollector(
      NodeEnvironment environment, ReplicaTable table, Replicator replicator) {
    this.environment = environment;
    this.table = table;
    this.replicator = replicator;
  }

  /** Whether an inactive state can be removed safely. */
  boolean isGarbage(SessionState state, long accessedMillis) {
    long keepMillis = SessionLifetime.retentionMillis(state);
    if (keepMillis == SessionLifetime.UNLIMITED
        && !state.isComplete()
        && accessedMillis < evictBeforeMillis) {
      keepMillis = MIN_UNLIMITED_MILLIS;
    }
    return environment.now() - accessedMillis - GRACE_MILLIS >= keepMillis
        && !replicator.mustRetainForLostPeer(
            // A peer that was lost before an id change may hold the session under an earlier id.
            state.isTombstone() ? state.withGeneration(Lineage.createdTime(state)) : state);
  }

  /** Collects an inactive replica. If it has no time limit, adds its access time to the stream. */
  void collect(Replica replica, LongStream.Builder unlimited) {
    table.withLock(
        replica,
        () -> {
          SwappedSession swapped = replica.swapped();
          if (replica.phase() == Phase.ACTIVE
              || replica.phase() == Phase.REMOVED
              || replica.isPacked()
              || (swapped != null && swapped.isSwapInRequested())) {
            return;
          }
          SessionState state = swapped == null ? replica.state() : swapped.timesAsState();
          if (isGarbage(state, replica.accessedMillis())) {
            remove(replica, swapped, state);
          } else if (SessionLifetime.retentionMillis(state) == SessionLifetime.UNLIMITED) {
            unlimited.add(replica.accessedMillis());
          }
        });
  }

  /** The same for a copy of a packed tombstone, which is unpacked only to be removed. */
  void collectPacked(Replica copy, LongStream.Builder unlimited) {
    if (isGarbage(copy.state(), copy.accessedMillis())) {
      table.update(
          copy.id(),
          replica -> {
            collect(replica, unlimited);
            return replica;
          });
    } else if (SessionLifetime.retentionMillis(copy.state()) == SessionLifetime.UNLIMITED) {
      unlimited.add(copy.accessedMillis());
    }
  }

  private void remove(Replica replica, @Nullable SwappedSession swapped, SessionState state) {
    SessionState lowered =
        swapped != null ? swapped.loweredTimeout : SessionLifetime.loweredTimeout(state);
    if (lowered == null || !state.isComplete()) {
      table.remove(replica);
    } else {
      table.setPhase(replica, Phase.FRAGMENT);
      table.swapIn(replica, SessionState.NONE);
      table.setState(replica, lowered);
    }
  }

  /** If there are too many of these access times, makes the next collection evict the oldest. */
  void limit(LongStream unlimited) {
    long[] times = unlimited.sorted().toArray();
    if (times.length > MAX_UNLIMITED) {
      evictBeforeMillis = Math.max(evictBeforeMillis, times[times.length - MAX_UNLIMITED]);
    }
  }
}
