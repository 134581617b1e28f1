package dev.baton.core.internal.session;

import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.LiveSessions;
import dev.baton.core.internal.ownership.Owners;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.replica.SwappedSession;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.OwnershipRequest;

/** Passes what peers say about ownership to the sessions concerned. */
public final class OwnershipMessages {
  private final ReplicaTable table;
  private final LiveSessions liveSessions;

  OwnershipMessages(ReplicaTable table, LiveSessions liveSessions) {
    this.table = table;
    this.liveSessions = liveSessions;
  }

  /** A request that cannot be served yet is dropped, since its sender repeats it. */
  public void requested(OwnershipRequest request) {
    table.ifPresent(
        request.id(),
        replica -> {
          SwappedSession swapped = replica.swapped();
          if (replica.isResident()) {
            liveSessions.get(replica).ownership().requested(request);
          } else if (swapped != null) {
            table.requestSwapIn(replica, swapped);
          }
        });
  }

  /** Whether the sender must be told that it no longer owned the session that it has changed. */
  public boolean isFenced(ClusterMessage message) {
    if (!(message instanceof ClusterMessage.Delta delta)
        || delta.term() == ClusterMessage.Delta.NO_TERM) {
      return false;
    }
    Replica replica = table.get(delta.change().id());
    return replica != null && Owners.isFenced(delta, replica.state());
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
