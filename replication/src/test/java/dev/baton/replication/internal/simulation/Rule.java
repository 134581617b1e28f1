package dev.baton.replication.internal.simulation;

import java.util.function.Supplier;

/** What the checker asserts. */
enum Rule {
  CONFIRMED_IS_REPLICATED,
  READS_SEE_CONFIRMED_WRITES,
  READS_SEE_ONLY_WHAT_WAS_WRITTEN,
  ENDED_STAYS_ENDED,
  LIVE_SESSION_IS_FOUND,
  NODES_KEEP_SERVING,
  ONE_SHORT_DELAY,
  STOPPING_HANDS_OVER,
  REPLICAS_AGREE,
  IDLE_SESSIONS_EXPIRE,
  EVENTS_BALANCE,
  GARBAGE_IS_COLLECTED,
  NO_ERRORS;

  void check(boolean kept, Supplier<String> details) {
    if (!kept) {
      throw new AssertionError(this + ": " + details.get());
    }
  }
}
