package dev.baton.core.internal.replica;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.OwnershipRequest;
import dev.baton.core.internal.state.SessionState;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * All that {@code core} knows of the cluster, for one application. Each topology implements it. No
 * method blocks or calls back before it returns, and every future completes in bounded time.
 */
public interface Replicator {

  /** Whether this node is known to hold every change that any node has confirmed. */
  boolean isInSync();

  /** Whether no other node holds the sessions. */
  boolean isAlone();

  /** Whether at least {@code minCopies} nodes are in sync. */
  boolean hasEnoughCopies();

  /**
   * Sends a message to all peers, in the order of the calls.
   *
   * @return completes when the change may be confirmed to the client, or fails with {@link
   *     dev.baton.core.SessionUnavailableException} if too few nodes received it, or one of them
   *     knows that its term has ended
   */
  CompletableFuture<Void> publish(ClusterMessage message);

  /**
   * Fetches these sessions from the reachable peers, and merges them. Each peer first advances its
   * clock to this node's.
   *
   * @return false if a peer that may know more did not answer
   */
  CompletableFuture<Boolean> fetch(List<String> ids);

  /** Makes the peers repair from this node, which has gained sessions that no message carried. */
  void announceSessions();

  /** Whether a lost peer may come back with an older copy of this state. */
  boolean mustRetainForLostPeer(SessionState state);

  /** Whether the application uses ownership, and every peer can take part. */
  boolean isOwnershipInForce();

  /** How long running requests may keep a session from a node that asks for it. */
  Duration sessionLockWait();

  /**
   * Returns the cluster time until which this node is in sync. No peer confirms a write that this
   * node lacks before its own clock has passed that time.
   */
  long leaseEndTime();

  /** Whether a node serves the application, and is worth waiting for. */
  boolean answers(long node);

  /** Sends a request behind the messages that have been published. It may be lost. */
  void requestOwnership(long owner, OwnershipRequest request);
}
