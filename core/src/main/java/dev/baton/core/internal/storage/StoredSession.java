package dev.baton.core.internal.storage;

import dev.baton.core.internal.state.SessionState;

/**
 * The content of a store's record.
 *
 * @param accessedWallMillis the last access, on the wall clock because no other survives a restart
 * @param expired whether listeners were notified that the session timed out after that access
 */
public record StoredSession(SessionState state, long accessedWallMillis, boolean expired) {
  /** Two readings of one access time, on one node or two, may differ by this much. */
  public static final long SLACK_MILLIS = 500;

  /** Returns the merge of both, which is this object if {@code other} adds nothing. */
  @SuppressWarnings("ReferenceEquality")
  StoredSession merge(StoredSession other) {
    SessionState merged = state.merge(other.state);
    long later = other.accessedWallMillis - accessedWallMillis;
    if (later > SLACK_MILLIS || other.state.generation() > state.generation()) {
      return new StoredSession(merged, other.accessedWallMillis, other.expired);
    }
    boolean ended = expired || (other.expired && later >= -SLACK_MILLIS);
    return merged == state && ended == expired
        ? this
        : new StoredSession(merged, accessedWallMillis + Math.max(0, later), ended);
  }
}
