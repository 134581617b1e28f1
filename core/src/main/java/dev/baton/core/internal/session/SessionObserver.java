package dev.baton.core.internal.session;

import dev.baton.core.internal.state.SessionState;

/**
 * A container's ear for what happens to sessions without its asking. It is called with no lock held
 * and never on a network thread, so it may run the application's code.
 */
public interface SessionObserver {
  SessionObserver NONE = new SessionObserver() {};

  /** Whether to call {@link #created}, which costs a live object for each replica. */
  default boolean wantsCreations() {
    return false;
  }

  /** Whether to call {@link #changed} for sessions that have never been used on this node. */
  default boolean wantsChanges() {
    return false;
  }

  /** Whether anybody looks at the attributes in {@link #ended}. For that a record must be read. */
  default boolean wantsLastValues() {
    return false;
  }

  /** Whether a session must stay in memory between requests, as for a WebSocket. */
  default boolean isConnected(LiveSession session) {
    return false;
  }

  /**
   * An attribute that lived only in this node's memory is gone, since its session has left that.
   */
  default void dropped(LiveSession session, String name, Object value) {}

  /** A session that another node made has arrived. */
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

  /**
   * Whether a value asks to be told when it is bound and unbound. A session that holds one is
   * reported even if neither creations nor changes are wanted.
   */
  default boolean hearsBinding(Object value) {
    return false;
  }

  /** Whether a value asks to be told when it leaves for another node, or arrives from one. */
  default boolean hearsMoves(Object value) {
    return false;
  }

  /** A value is about to be encoded for another node, or to leave memory. */
  default void passivate(LiveSession session, Object value) {}

  /** A value has been encoded for another node, or decoded. */
  default void activate(LiveSession session, Object value) {}
}
