package dev.baton.replication.internal.sync;

import dev.baton.core.internal.replica.SessionLock;
import java.time.Duration;

/**
 * One application's replication settings.
 *
 * @param synchronous whether a response waits for the peers' acknowledgements
 * @param minCopies how many nodes, this one included, must hold a change
 * @param sessionLockWait how long running requests may keep a session from a node that asks for it
 */
public record ReplicationPolicy(
    boolean synchronous, int minCopies, SessionLock sessionLock, Duration sessionLockWait) {
  private static final Duration DEFAULT_WAIT = Duration.ofMillis(500);

  /** Has the default ownership settings. Asynchronous replication has no ownership. */
  public ReplicationPolicy(boolean synchronous, int minCopies) {
    this(synchronous, minCopies, synchronous ? SessionLock.AUTO : SessionLock.OFF, DEFAULT_WAIT);
  }

  public ReplicationPolicy withoutOwnership() {
    return new ReplicationPolicy(synchronous, minCopies, SessionLock.OFF, sessionLockWait);
  }
}
