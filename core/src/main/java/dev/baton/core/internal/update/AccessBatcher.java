package dev.baton.core.internal.update;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replica.Phase;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.storage.Batches;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Sends access times in batches, so that a request which only reads sends nothing. */
public final class AccessBatcher {

  private static final int BATCH = 2000;

  private final NodeEnvironment environment;
  private final ReplicaTable table;
  private final Replicator replicator;
  private final Counters counters;
  private final Queue<Replica> waiting = new ConcurrentLinkedQueue<>();

  public AccessBatcher(
      NodeEnvironment environment, ReplicaTable table, Replicator replicator, Counters counters) {
    this.environment = environment;
    this.table = table;
    this.replicator = replicator;
    this.counters = counters;
  }

  public void recordAccess(Replica replica) {
    replica.recordAccess(environment.now());
    enqueue(replica);
  }

  void enqueue(Replica replica) {
    if (replica.markQueued(Replica.WorkQueue.ACCESSES)) {
      waiting.add(replica);
    }
  }

  /** Sends the queued access times. A session that a request keeps alive goes into every batch. */
  @SuppressWarnings("FutureReturnValueIgnored")
  public void flush() {
    List<Snapshot> accesses = new ArrayList<>();
    for (int left = waiting.size(); left > 0; left--) {
      Replica replica = waiting.remove();
      table.withLock(replica, () -> take(replica, accesses));
    }
    for (List<Snapshot> batch : Batches.of(accesses, BATCH)) {
      counters.add(Counter.SENT_ACCESSED, batch.size());
      replicator.publish(new ClusterMessage.Accessed(batch));
    }
  }

  private void take(Replica replica, List<Snapshot> accesses) {
    replica.clearQueued(Replica.WorkQueue.ACCESSES);
    if (replica.phase() == Phase.ACTIVE) {
      accesses.add(replica.snapshot(SessionState.NONE, environment.now()));
      table.accessed(replica);
      if (replica.isKeptAlive()) {
        recordAccess(replica);
      }
    }
  }
}
