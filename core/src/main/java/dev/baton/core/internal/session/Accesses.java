package dev.baton.core.internal.session;

import dev.baton.core.internal.session.Replica.Phase;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Gathers access times into batches, so that a read sends nothing on the request's path. */
final class Accesses {
  private static final int BATCH = 2000;

  private final SessionHost host;

  /** Holds each replica once at most. */
  private final Queue<Replica> waiting = new ConcurrentLinkedQueue<>();

  Accesses(SessionHost host) {
    this.host = host;
  }

  /** Notes an access now. The replica's monitor must be held. */
  void record(Replica replica) {
    replica.accessedMillis = host.now();
    repeat(replica);
  }

  /** Has the last access sent again. The replica's monitor must be held. */
  void repeat(Replica replica) {
    if (!replica.queued) {
      replica.queued = true;
      waiting.add(replica);
    }
  }

  /** Sends what has gathered. A session that is in use goes into every batch. */
  void flush() {
    List<Snapshot> batch = new ArrayList<>();
    for (int left = waiting.size(); left > 0; left--) {
      Replica replica = waiting.remove();
      synchronized (replica) {
        replica.queued = false;
        if (replica.phase == Phase.ACTIVE) {
          batch.add(replica.snapshot(SessionState.NONE, host.now()));
          host.storage.accessed(replica);
          if (replica.inUse()) {
            record(replica);
          }
        }
      }
      if (batch.size() == BATCH) {
        send(batch);
        batch = new ArrayList<>();
      }
    }
    if (!batch.isEmpty()) {
      send(batch);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored")
  private void send(List<Snapshot> batch) {
    host.counters.add(Counter.SENT_ACCESSED, batch.size());
    host.peers.publish(new ClusterMessage.Accessed(batch));
  }
}
