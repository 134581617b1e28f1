package dev.baton.core.internal.live;

import dev.baton.core.internal.listener.ValueListeners;
import dev.baton.core.internal.state.SessionState;

/**
 * The container's listener for session events that it did not cause. It is called with no session
 * lock held and never on a network thread, so it may run application code.
 */
public interface SessionObserver extends ValueListeners {

  SessionObserver NONE = new SessionObserver() {};

  /** Whether to call {@link #created}, which costs a live session for each replica. */
  default boolean wantsCreations() {
    return false;
  }

  /** Whether {@link #ended} reads attributes. For a swapped session that takes a store read. */
  default boolean readsValuesAtEnd() {
    return false;
  }

  /** Whether a session must stay in memory between requests, as for a WebSocket. */
  default boolean isPinned(LiveSession session) {
    return false;
  }

  /** An attribute that was not replicated is gone, because its session has left memory. */
  default void dropped(LiveSession session, String name, Object value) {}

  /** A session that another node created has arrived. */
  default void created(LiveSession session, SessionState state) {}

  /** Another node has changed a session. */
  default void changed(LiveSession session, SessionState before, SessionState after) {}

  /** Another node has changed a session's id. */
  default void renamed(LiveSession session, String oldId, String newId) {}

  /**
   * A session has expired, or another node has ended it. Its attributes can still be read.
   *
   * @param decidedHere whether this node is the one that ended it
   */
  default void ended(LiveSession session, boolean decidedHere) {}

  /** A value is about to be encoded for another node, or to leave memory. */
  default void passivate(LiveSession session, Object value) {}

  /** A value has been encoded for another node, or decoded. */
  default void activate(LiveSession session, Object value) {}
}
