package dev.baton.core.internal.session;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Hashes;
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

  static final long NEVER = Long.MIN_VALUE / 2;

  /** Changed only by {@link ReplicaTable}, which keeps digests and counts in line with them. */
  volatile String id;

  /** While there is a stub, only what has arrived since the session was swapped out. */
  volatile SessionState state = SessionState.NONE;

  /** Present while the session is swapped out. */
  volatile @Nullable Stub stub;

  volatile Phase phase = Phase.FRAGMENT;

  /** The last access on any node, on this node's monotonic clock. */
  volatile long accessedMillis = NEVER;

  /** Present from the first use on this node until the session ends. */
  volatile @Nullable LiveSession live;

  /** Deltas whose digest did not match, and for which no fetch has finished since. */
  volatile int doubts;

  /** Whether this replica waits in the next batch of accesses. */
  boolean queued;

  /** Whether a session was made here in place of a tombstone. */
  boolean reusesEndedId;

  /** The access that the store knows of; {@link #NEVER} if it has no record. */
  long storedAccessMillis = NEVER;

  /** Whether the store lacks a part of the state. */
  boolean unsaved;

  /** Whether this replica waits to be written in its turn, and whether at once. */
  boolean listed;

  boolean urgent;

  Replica(String id) {
    this.id = id;
  }

  /** Whether it is a live session that is in memory. */
  boolean isResident() {
    return phase == Phase.ACTIVE && stub == null;
  }

  boolean isStored() {
    return storedAccessMillis != NEVER;
  }

  /** Must be called with the monitor held. */
  long born() {
    Stub swapped = stub;
    return swapped != null ? swapped.born : state.generation();
  }

  /** Identifies the state under the id; 0 if there is none. A bucket's digest is their sum. */
  synchronized long fingerprint() {
    Stub swapped = stub;
    if (swapped == null && state.isEmpty()) {
      return 0;
    }
    return Hashes.combine(swapped != null ? swapped.digest : state.digest(), id.hashCode());
  }

  /** Of a stub's timeout and one that has come since, the longer: either may be the newer. */
  synchronized long timeoutMillis() {
    Stub swapped = stub;
    long timeout = state.number(Field.TIMEOUT);
    if (swapped == null) {
      return timeout;
    } else if (state.get(Field.TIMEOUT) == null) {
      return swapped.timeoutMillis;
    }
    return timeout <= 0 || swapped.timeoutMillis <= 0
        ? 0
        : Math.max(timeout, swapped.timeoutMillis);
  }

  boolean inUse() {
    LiveSession session = live;
    return session != null && session.inUse();
  }

  long lastAccess(long nowMillis) {
    return inUse() ? nowMillis : accessedMillis;
  }

  boolean isOverdue(long nowMillis) {
    long timeout = timeoutMillis();
    return timeout > 0 && nowMillis - lastAccess(nowMillis) >= timeout;
  }

  /** Must be called with the monitor held. */
  Snapshot snapshot(SessionState part, long nowMillis) {
    return new Snapshot(id, part, lastAccess(nowMillis));
  }
}
