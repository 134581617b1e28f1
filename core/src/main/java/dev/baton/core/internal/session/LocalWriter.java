package dev.baton.core.internal.session;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.session.Replica.Phase;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Patch;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Applies this node's own changes to the table, and publishes them.
 *
 * <p>Both happen under the replica's monitor, and the table comes first. So a session's messages
 * leave in order, and a peer that starts to listen finds each change in the table or in the stream.
 */
final class LocalWriter {
  private final SessionHost host;

  LocalWriter(SessionHost host) {
    this.host = host;
  }

  /** Makes a session, in use by one request. If the id is live already, that session is used. */
  LiveSession create(String id, long timeoutMillis) {
    SessionIds.check(id);
    return host.table.withReplica(
        id,
        replica -> {
          boolean isNew = replica.phase != Phase.ACTIVE;
          if (!isNew && replica.stub != null) {
            throw new IllegalStateException("The new session id is in use");
          }
          if (isNew) {
            replica.reusesEndedId |= replica.phase == Phase.TOMBSTONE;
            host.table.setState(replica, SessionState.NONE.withGeneration(nextTime()));
            host.table.setPhase(replica, Phase.ACTIVE);
          }
          LiveSession session = host.live(replica);
          session.beginUse();
          if (isNew) {
            session.put(Field.CREATED, host.environment.ticker().wallMillis());
            session.put(Field.TIMEOUT, timeoutMillis);
          }
          return session;
        });
  }

  CompletableFuture<Void> write(Replica replica, List<Register> registers, List<Patch> patches) {
    host.counters.increment(replica.state.isEmpty() ? Counter.SENT_CREATED : Counter.SENT_DELTA);
    SessionState change = SessionState.of(replica.state.generation(), registers);
    Register longest = Retention.forLoweredTimeout(replica.state, change);
    return apply(
        replica,
        longest == null
            ? change
            : change.merge(SessionState.of(change.generation(), List.of(longest))),
        patches);
  }

  CompletableFuture<Void> rename(Replica replica, String newId) {
    SessionIds.check(newId);
    boolean published = !replica.state.isEmpty();
    if (published && !host.peers.hasEnoughCopies()) {
      throw tooFewCopies();
    }
    String oldId = replica.id;
    replica.accessedMillis = host.now();
    SessionState tombstone = needsTombstone(replica) ? tombstone(replica) : SessionState.NONE;
    while (!host.table.rename(
        replica, newId, replica.state.withGeneration(nextTime()), tombstone)) {
      evictEnded(newId);
    }
    replica.reusesEndedId = false;
    if (!published) {
      return CompletableFuture.completedFuture(null);
    }
    host.counters.increment(Counter.SENT_RENAMED);
    return host.peers.publish(
        new ClusterMessage.Renamed(
            new Snapshot(oldId, tombstone, host.now()),
            replica.snapshot(replica.state, host.now())));
  }

  private void evictEnded(String id) {
    Replica other = host.table.get(id);
    if (other == null) {
      return;
    }
    // Checked before locking too: only active replicas take a second monitor, so none can deadlock.
    if (other.phase != Phase.ACTIVE) {
      synchronized (other) {
        if (other.phase != Phase.ACTIVE) {
          host.table.remove(other);
          return;
        }
      }
    }
    throw new IllegalStateException("The new session id is in use");
  }

  CompletableFuture<Void> invalidate(LiveSession session) {
    Replica replica = session.replica;
    session.end();
    if (!needsTombstone(replica)) {
      host.table.remove(replica);
      return CompletableFuture.completedFuture(null);
    }
    host.counters.increment(Counter.SENT_ENDED);
    host.table.setPhase(replica, Phase.TOMBSTONE);
    replica.accessedMillis = host.now();
    return apply(replica, tombstone(replica), List.of());
  }

  SessionUnavailableException tooFewCopies() {
    host.counters.increment(Counter.UNAVAILABLE);
    return new SessionUnavailableException(
        "The change was refused: fewer nodes than minCopies are in step for "
            + host.application.name());
  }

  SessionUnavailableException unchecked() {
    host.counters.increment(Counter.UNAVAILABLE);
    return new SessionUnavailableException(
        "A value of "
            + host.application.name()
            + " could not be encoded just now: memory is short, or another thread keeps changing it");
  }

  private CompletableFuture<Void> apply(Replica replica, SessionState delta, List<Patch> patches) {
    host.table.setState(replica, replica.state.merge(delta));
    return host.peers.publish(
        new ClusterMessage.Delta(
            replica.snapshot(delta, host.now()), replica.state.digest(), patches));
  }

  /** A session that no peer has seen needs none, unless it took the place of one. */
  private static boolean needsTombstone(Replica replica) {
    return !replica.state.isEmpty() || replica.reusesEndedId;
  }

  private SessionState tombstone(Replica replica) {
    long keepMillis = Retention.longestLifeMillis(replica.state);
    return replica.state.tombstone(host.environment.nextStamp(), keepMillis);
  }

  private long nextTime() {
    return host.environment.clock().next();
  }
}
