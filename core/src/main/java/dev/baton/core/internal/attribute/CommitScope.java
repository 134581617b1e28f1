package dev.baton.core.internal.attribute;

/** Which values a commit checks for changes. */
public enum CommitScope {
  /** Only those that were set or removed. It costs almost nothing if there are none. */
  SET,
  /** Only the container's own data, so that a logout does not depend on the other changes. */
  LOGIN,

  /** Also each mutable value that the committing code has fetched, to find in-place changes. */
  ALL,
  /** Also each mutable value that was ever handed out, because code may have kept it. */
  KEPT,
  /** Also those that running requests are using, which may not get to commit before a stop. */
  FINAL
}
