package dev.baton.core.internal.session;

/** How hard a commit looks for changes. */
public enum CommitScope {
  /** Only what was set or removed. Costs next to nothing when nothing was. */
  SET,
  /** Also encodes each mutable value that was handed out, to find changes made in place. */
  ALL
}
