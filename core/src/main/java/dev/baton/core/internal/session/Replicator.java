package dev.baton.core.internal.session;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.SessionState;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * The other holders of one application's sessions: all that a manager knows of the cluster. No
 * method blocks or calls back before it returns, and every future completes in bounded time.
 */
public interface Replicator {

  /** Whether every change that any node has confirmed is known to be here. */
  boolean isInSync();

  /** Whether no other node holds the sessions. */
  boolean isAlone();

  /** Whether enough nodes are in step to hold a change. */
  boolean hasEnoughCopies();

  /**
   * Sends a message to all peers, in the order of the calls.
   *
   * @return completes when the change may be confirmed to the client, or fails with {@link
   *     dev.baton.core.SessionUnavailableException} if too few nodes took it
   */
  CompletableFuture<Void> publish(ClusterMessage message);

  /**
   * Merges what the reachable peers hold of these sessions.
   *
   * @return false if a peer that may know more did not answer
   */
  CompletableFuture<Boolean> refresh(List<String> ids);

  /** Has the peers pull what this node has gained other than by a message. */
  void announceSessions();

  /** Whether a node that has gone missing may come back with an older copy of this state. */
  boolean mustRetainForLostPeer(SessionState state);
}
