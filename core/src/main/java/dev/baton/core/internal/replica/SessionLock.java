package dev.baton.core.internal.replica;

/** Which requests take ownership of their session before they use it. */
public enum SessionLock {
  /** All but a GET or HEAD to a route that has often left its session unchanged. */
  AUTO,
  ALWAYS,
  /** None: of two concurrent writes to an attribute, the later one wins. */
  OFF
}
