package dev.baton.core.internal.session;

import dev.baton.core.internal.session.Replica.Phase;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.state.Stamp;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.SessionRecordStore;
import dev.baton.core.internal.storage.StoredSession;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Takes sessions from a store, or from Tomcat's files, through the merge. Loading is no creation.
 */
final class Loader {
  private final SessionHost host;

  /** The oldest access that came from a store. Later ones may be known only to a peer's. */
  private volatile long oldestAccessMillis = Long.MAX_VALUE;

  Loader(SessionHost host) {
    this.host = host;
  }

  long oldestAccessMillis() {
    return oldestAccessMillis;
  }

  /** Merges every record. If the policy swaps, sessions stay in the store until they are needed. */
  void load(SessionRecordStore vault, PersistencePolicy policy) throws IOException {
    boolean swaps = policy.swaps();
    vault.scan(
        (id, stored) -> {
          long accessed = Math.min(host.now(), host.fromWall(stored.accessedWallMillis()));
          oldestAccessMillis = Math.min(oldestAccessMillis, accessed);
          host.environment.clock().witness(stored.state().latestTime());
          host.table.withReplica(
              id,
              replica -> take(replica, stored, new Snapshot(id, stored.state(), accessed), swaps));
        });
  }

  private boolean take(Replica replica, StoredSession stored, Snapshot news, boolean swaps) {
    boolean fresh = replica.stub == null && replica.state.isEmpty() && replica.live == null;
    // The store is not to be told of what comes from it.
    boolean listed = replica.listed;
    replica.listed = true;
    boolean changed = host.merger.restore(replica, news, stored.expired());
    replica.listed = listed;
    replica.storedAccessMillis = news.accessedMillis();
    replica.unsaved = replica.stub == null && replica.state.digest() != news.state().digest();
    host.storage.accessed(replica);
    if (fresh && swaps && replica.state.isWhole()) {
      host.table.swapOut(replica);
    }
    return changed;
  }

  /**
   * Merges a session that Tomcat saved. Its stamps follow from its own times, so that the imports
   * of several nodes merge, and whatever the cluster has done to it since wins.
   */
  Replica adopt(
      String id,
      long createdMillis,
      long accessedMillis,
      long timeoutMillis,
      Map<Field, Object> values) {
    SessionIds.check(id);
    long wallMillis = host.environment.ticker().wallMillis();
    long accessed = Math.max(1, Math.min(wallMillis, accessedMillis));
    Stamp stamp = new Stamp(accessed * 1000, 0);
    List<Register> registers = new ArrayList<>();
    registers.add(new Register(Field.CREATED, stamp, 0, Register.bytesOf(createdMillis)));
    registers.add(new Register(Field.TIMEOUT, stamp, 0, Register.bytesOf(timeoutMillis)));
    long room = LiveValues.MAX_SESSION_BYTES;
    for (Map.Entry<Field, Object> entry : values.entrySet()) {
      Field field = entry.getKey();
      Object value = entry.getValue();
      if (host.coder.replicates(field, value)) {
        byte[] bytes = host.coder.encodeOr(field, value, null);
        if (bytes == null || bytes.length > room) {
          host.coder.reportUnsent(field, value, "it is too large, or cannot be encoded");
        } else {
          room -= bytes.length;
          boolean listens = host.coder.listens(field, value);
          registers.add(new Register(field, stamp, 0, bytes, Register.Cause.SET, listens));
        }
      }
    }
    long born = Math.max(1, Math.min(accessed, createdMillis)) * 1000;
    Snapshot news = new Snapshot(id, SessionState.of(born, registers), host.fromWall(accessed));
    host.environment.clock().witness(stamp.time());
    return host.table.withReplica(
        id,
        replica -> {
          host.merger.restore(replica, news, false);
          return replica;
        });
  }

  /** Notes that the store is empty. Swapped sessions are then only where other nodes hold them. */
  void cleared() {
    host.table.forEach(
        replica -> {
          synchronized (replica) {
            Stub stub = replica.stub;
            if (stub != null) {
              LiveSession held = stub.takeLive();
              if (held != null) {
                held.end();
              }
              host.storage.swapIn().restore(replica, stub, SessionState.NONE);
            }
            replica.storedAccessMillis = Replica.NEVER;
            replica.unsaved = replica.phase != Phase.REMOVED;
          }
        });
  }
}
