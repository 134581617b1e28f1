package dev.baton.replication.internal.simulation.checker;

import java.util.function.Supplier;

/** What the checker asserts. */
public enum Invariant {
  CONFIRMED_IS_REPLICATED,
  READS_SEE_CONFIRMED_WRITES,
  READS_SEE_ONLY_WHAT_WAS_WRITTEN,
  ENDED_STAYS_ENDED,
  LIVE_SESSION_IS_FOUND,
  NODES_KEEP_SERVING,
  DELAYS_ARE_BOUNDED,
  STOPPING_HANDS_OVER,
  REPLICAS_AGREE,
  IDLE_SESSIONS_EXPIRE,
  EVENTS_BALANCE,
  GARBAGE_IS_COLLECTED,
  NO_ERRORS;

  public void check(boolean holds, Supplier<String> details) {
    if (!holds) {
      throw new AssertionError(this + ": " + details.get());
    }
  }
}
