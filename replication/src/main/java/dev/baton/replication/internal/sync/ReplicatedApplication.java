package dev.baton.replication.internal.sync;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.stats.Counter;

/**
 * One application on this node, as the protocol sees it.
 *
 * @param id the hash of its name, which identifies it in frames
 */
public record ReplicatedApplication(
    long id, SessionManager sessions, ReplicationPolicy policy, SyncState sync) {

  /** Counts a request that cannot be served, and returns the exception for it. Thread-safe. */
  public SessionUnavailableException unavailable(String reason) {
    sessions.counters().increment(Counter.UNAVAILABLE);
    return new SessionUnavailableException(reason + " (" + sessions.name() + ")");
  }
}
