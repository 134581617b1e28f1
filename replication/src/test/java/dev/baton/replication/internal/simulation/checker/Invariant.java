package dev.baton.replication.internal.simulation.checker;

import java.util.function.Supplier;

/** What the checker asserts. */
public enum Invariant {
  CONFIRMED_IS_REPLICATED,
  READS_SEE_CONFIRMED_WRITES,
  READS_SEE_ONLY_WHAT_WAS_WRITTEN,
  ENDED_STAYS_ENDED,
  /** Of the ids that a session has had, at most one is left once the nodes agree. */
  ONE_ID_REMAINS,
  /** An id change loses no confirmed write that it could not see. */
  WRITES_FOLLOW_ID_CHANGES,

  /** Among nodes that are in touch, at most one runs a session's owning requests. */
  ONE_OWNER,
  /** A request that gets ownership sees every confirmed write. */
  OWNERS_SEE_CONFIRMED_WRITES,
  /** A confirmed write replaced what its request read, or a parallel write of the same node. */
  NO_LOST_UPDATE,
  /** An unconfirmed write never beats a later confirmed one, even if the cluster clock jumps. */
  UNCONFIRMED_WRITES_LOSE,
  /** Without a fault, only a request that ran without ownership and met a conflict is refused. */
  ONLY_CONFLICTS_ARE_REFUSED,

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
