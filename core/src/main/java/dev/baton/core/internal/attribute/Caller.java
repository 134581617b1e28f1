package dev.baton.core.internal.attribute;

/** Who commits, which decides on which thread the values' hooks may run. */
public enum Caller {
  /** A request whose application code has returned. Its own thread encodes its values. */
  FINISHED_REQUEST,
  /** Application code that is still running. Other threads encode, for a limited time. */
  APPLICATION,
  /**
   * One of Baton's threads, which must not block on a value's lock. Nobody waits for its writes.
   */
  BACKGROUND
}
