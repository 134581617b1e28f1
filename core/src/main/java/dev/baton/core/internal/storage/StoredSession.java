package dev.baton.core.internal.storage;

import dev.baton.core.internal.state.SessionState;

/**
 * What a record holds.
 *
 * @param accessedWallMillis the last access. No other clock outlives a restart
 * @param expired whether listeners have heard that the session timed out after that access
 */
public record StoredSession(SessionState state, long accessedWallMillis, boolean expired) {
  /** One access, read off two nodes' clocks or off one clock twice, may differ by this much. */
  public static final long SLACK_MILLIS = 500;

  /** Returns both in one; this very object if {@code other} adds nothing. */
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
