package dev.baton.core.internal.session;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import org.jspecify.annotations.Nullable;

/**
 * This node's copy of one session, as bytes.
 *
 * <p>Its monitor guards all writes to it and to its {@link LiveSession}. It is held only briefly,
 * by network threads too, and never while the application's code runs.
 */
final class Replica {
  enum Phase {
    /** A later delta of a session whose beginning has not arrived. Never served. */
    FRAGMENT,
    ACTIVE,
    /** Timed out as far as this node knows. It keeps its bytes, since a later access revives it. */
    EXPIRED,
    TOMBSTONE,
    /** No longer in the table. */
    REMOVED
  }

  /** Changed only by {@link ReplicaTable}, which keeps digests and counts in line with them. */
  volatile String id;

  volatile SessionState state = SessionState.NONE;
  volatile Phase phase = Phase.FRAGMENT;

  /** The last access on any node, on this node's monotonic clock. */
  volatile long accessedMillis = Long.MIN_VALUE / 2;

  /** Present from the first use on this node until the session ends. */
  volatile @Nullable LiveSession live;

  /** Deltas whose digest did not match, and for which no fetch has finished since. */
  volatile int doubts;

  /** Whether this replica waits in the next batch of accesses. */
  boolean queued;

  /** Whether a session was made here in place of a tombstone. */
  boolean reusesEndedId;

  Replica(String id) {
    this.id = id;
  }

  boolean inUse() {
    LiveSession session = live;
    return session != null && session.inUse();
  }

  long lastAccess(long nowMillis) {
    return inUse() ? nowMillis : accessedMillis;
  }

  boolean isOverdue(long nowMillis) {
    long timeout = state.number(Field.TIMEOUT);
    return timeout > 0 && nowMillis - lastAccess(nowMillis) >= timeout;
  }

  /** Must be called with the monitor held. */
  Snapshot snapshot(SessionState part, long nowMillis) {
    return new Snapshot(id, part, lastAccess(nowMillis));
  }
}
