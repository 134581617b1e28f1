package dev.baton.core.internal.update;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replica.Phase;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.replica.SwappedSession;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.storage.Batches;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;

/**
 * Ends idle sessions, without decoding them.
 *
 * <p>Expiry is not a write. It follows from the last access and the timeout, so a later access
 * undoes it. Access times travel in batches, so a node fetches a session before it expires it.
 */
public final class Expiry {

  /** How far two nodes' values for one access time may differ. */
  static final long SLACK_MILLIS = 250;

  private static final long LONG_OVERDUE_MILLIS = Duration.ofMinutes(5).toMillis();
  private static final int BATCH = 500;

  private final NodeEnvironment environment;
  private final ReplicaTable table;
  private final Replicator replicator;
  private final TombstoneCollector collector;
  private final AccessBatcher accesses;
  private final SessionEvents events;
  private final Counters counters;

  public Expiry(
      NodeEnvironment environment,
      ReplicaTable table,
      Replicator replicator,
      TombstoneCollector collector,
      AccessBatcher accesses,
      SessionEvents events,
      Counters counters) {
    this.environment = environment;
    this.table = table;
    this.replicator = replicator;
    this.collector = collector;
    this.accesses = accesses;
    this.events = events;
    this.counters = counters;
  }

  /** Collects garbage, and returns the ids of the sessions that look idle, in batches. */
  public List<List<String>> scan() {
    long now = environment.now();
    List<String> idle = new ArrayList<>();
    LongStream.Builder unlimited = LongStream.builder();
    // First, so that a tombstone that is packed meanwhile is not counted twice.
    table.forEachPacked(copy -> collector.collectPacked(copy, unlimited));
    table.forEach(
        replica -> {
          SwappedSession swapped = replica.swapped();
          if (swapped != null) {
            swapped.detachedSession(); // Drops a cleared reference.
          }
          if (replica.phase() != Phase.ACTIVE) {
            collector.collect(replica, unlimited);
          } else if (replica.isOverdue(now)) {
            idle.add(replica.id());
          }
        });
    collector.limit(unlimited.build());
    return Batches.of(idle, BATCH);
  }

  /** Whether the node responsible for this session has not expired it, or its message was lost. */
  public boolean isLongOverdue(String id) {
    Replica replica = table.get(id);
    return replica != null && replica.isOverdue(environment.now() - LONG_OVERDUE_MILLIS);
  }

  /** Ends those of the sessions that were idle when the fetch began, and runs their listeners. */
  @SuppressWarnings("FutureReturnValueIgnored")
  public void expire(List<String> ids, long fetchedMillis) {
    List<String> expired = new ArrayList<>();
    List<Runnable> notifications = new ArrayList<>();
    for (String id : ids) {
      table.ifPresent(
          id,
          replica -> {
            if (replica.phase() == Phase.ACTIVE && replica.isOverdue(fetchedMillis)) {
              expired.add(id);
              table.setPhase(replica, Phase.EXPIRED);
              notifications.add(events.expiredHere(replica));
            }
          });
    }
    if (!expired.isEmpty()) {
      counters.add(Counter.SENT_ENDED, expired.size());
      replicator.publish(new ClusterMessage.Expired(expired));
      notifications.forEach(Runnable::run);
    }
  }

  /** Expires the sessions here too. If this node knows of a later access, it sends that instead. */
  public void receive(ClusterMessage.Expired expired) {
    counters.add(Counter.RECEIVED_ENDED, expired.ids().size());
    expired.ids().forEach(id -> table.ifPresent(id, this::expiredElsewhere));
  }

  private void expiredElsewhere(Replica replica) {
    if (replica.phase() != Phase.ACTIVE) {
      return;
    }
    if (replica.isOverdue(environment.now() + SLACK_MILLIS)) {
      table.setPhase(replica, Phase.EXPIRED);
      events.endedElsewhere(replica);
    } else {
      accesses.enqueue(replica);
    }
  }
}
