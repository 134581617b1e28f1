package dev.baton.core.internal.persistence;

import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.replica.SwappedSession;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.storage.SessionRecordStore;
import dev.baton.core.internal.update.Merger;
import java.io.IOException;

/** Merges saved sessions into the table. Listeners are not notified of their creation. */
final class StoreLoader {

  private final NodeEnvironment environment;
  private final ReplicaTable table;
  private final Merger merger;

  /** The oldest access that came from a store. Later ones may be only in a peer's store. */
  private volatile long oldestAccessMillis = Long.MAX_VALUE;

  StoreLoader(NodeEnvironment environment, ReplicaTable table, Merger merger) {
    this.environment = environment;
    this.table = table;
    this.merger = merger;
  }

  long oldestAccessMillis() {
    return oldestAccessMillis;
  }

  /** Merges every record. With {@code swaps}, sessions stay in the store until they are needed. */
  void load(SessionRecordStore store, boolean swaps) throws IOException {
    store.scan(
        (id, stored) -> {
          long accessed =
              Math.min(environment.now(), environment.fromWall(stored.accessedWallMillis()));
          oldestAccessMillis = Math.min(oldestAccessMillis, accessed);
          environment.clock().observe(stored.state().latestTime());
          Snapshot saved = new Snapshot(id, stored.state(), accessed);
          table.update(id, replica -> load(replica, saved, stored.expired(), swaps));
        });
  }

  private Replica load(Replica replica, Snapshot saved, boolean expired, boolean swaps) {
    boolean fresh =
        replica.swapped() == null && replica.state().isEmpty() && replica.attachment() == null;
    // Marked as queued during the merge, so that what comes from the store is not written back.
    boolean marked = replica.markQueued(Replica.WorkQueue.WRITES);
    merger.mergeSaved(replica, saved, expired);
    if (marked) {
      replica.clearQueued(Replica.WorkQueue.WRITES);
    }
    replica.markStored(
        saved.accessedMillis(),
        replica.swapped() == null && replica.state().digest() != saved.state().digest());
    table.accessed(replica);
    if (fresh && swaps && replica.state().isComplete()) {
      table.swapOut(replica);
    }
    return replica;
  }

  /** Merges a session that the store does not have yet. */
  Replica merge(Snapshot imported) {
    environment.clock().observe(imported.state().latestTime());
    return table.update(
        imported.id(),
        replica -> {
          merger.mergeSaved(replica, imported, false);
          return replica;
        });
  }

  /** The store was cleared. A swapped session now survives only if another node holds it. */
  void recordRemoved(Replica replica) {
    table.withLock(
        replica,
        () -> {
          SwappedSession swapped = replica.swapped();
          if (swapped != null) {
            if (swapped.takeDetachedSession() instanceof LiveSession detached) {
              detached.end();
            }
            merger.swapIn(replica, swapped, SessionState.NONE);
          }
          replica.markRecordRemoved();
        });
  }
}
