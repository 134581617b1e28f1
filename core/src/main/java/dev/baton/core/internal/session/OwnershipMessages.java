package dev.baton.core.internal.session;

import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.LiveSessions;
import dev.baton.core.internal.ownership.Owners;
import dev.baton.core.internal.persistence.PersistenceManager;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.OwnershipRequest;
import java.io.IOException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Passes what peers say about ownership to the sessions concerned. */
public final class OwnershipMessages {
  private static final int MAX_LOADING = 256;

  private final ReplicaTable table;
  private final LiveSessions liveSessions;
  private final PersistenceManager persistence;

  /** The swapped sessions that are being read so that they can be handed over. */
  private final Set<Replica> loading = ConcurrentHashMap.newKeySet();

  OwnershipMessages(ReplicaTable table, LiveSessions liveSessions, PersistenceManager persistence) {
    this.table = table;
    this.liveSessions = liveSessions;
    this.persistence = persistence;
  }

  /** A request that cannot be served yet is dropped, since its sender repeats it. */
  public void requested(OwnershipRequest request) {
    table.ifPresent(
        request.id(),
        replica -> {
          if (!passOn(request, replica)
              && replica.swapped() != null
              && loading.size() < MAX_LOADING
              && loading.add(replica)
              && !persistence.readLater(() -> load(replica, request))) {
            loading.remove(replica);
          }
        });
  }

  private boolean passOn(OwnershipRequest request, Replica replica) {
    boolean resident = replica.isResident();
    if (resident) {
      liveSessions.get(replica).ownership().requested(request);
    }
    return resident;
  }

  /** The request is passed on under the same lock, before the session can be swapped out again. */
  private void load(Replica replica, OwnershipRequest request) {
    try {
      persistence.swapIn().load(replica, loaded -> passOn(request, loaded));
    } catch (IOException logged) {
      // The requester takes the session over.
    } finally {
      loading.remove(replica);
    }
  }

  /** Whether the sender must be told that it no longer owned the session that it has changed. */
  public boolean isFenced(ClusterMessage message) {
    if (!(message instanceof ClusterMessage.Delta delta)
        || delta.term() == ClusterMessage.Delta.NO_TERM) {
      return false;
    }
    Replica replica = table.get(delta.change().id());
    return replica != null && Owners.isFenced(delta, replica.view());
  }

  /** Starts the requests that wait for a handover. Any other news can wait for the next tick. */
  void merged(ClusterMessage.Delta delta) {
    Replica replica =
        delta.change().state().isChangeOfOwner() ? table.get(delta.change().id()) : null;
    LiveSession session = replica == null ? null : LiveSession.of(replica);
    if (session != null) {
      session.ownership().advance();
    }
  }
}
