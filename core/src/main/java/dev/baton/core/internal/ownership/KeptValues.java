package dev.baton.core.internal.ownership;

/** The values of one session that code may have changed since its last commit. */
public interface KeptValues {
  /** Whether there are any. The caller holds the session lock. */
  boolean hasKeptValues();

  /** Publishes their changes. Runs application code. */
  void commitKeptValues();
}
