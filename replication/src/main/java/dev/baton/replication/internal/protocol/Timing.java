package dev.baton.replication.internal.protocol;

/** The protocol's periods and time limits, in milliseconds. */
public final class Timing {
  /** How often {@link ProtocolEngine#tick} is to be called. */
  public static final long TICK = 50;

  static final long PING = 100;

  /**
   * How long a peer may trust its copies after a ping, and so how long a writer must wait for it.
   */
  static final long LEASE = 600;

  /** Given up by a lease's holder, for clocks that run at slightly different rates. */
  static final long LEASE_MARGIN = 10;

  /** How long a peer may leave a ping or a change unanswered before nobody waits for it. */
  static final long PATIENCE = 750;

  /** Extra patience of a node that has just started or woken, and must first connect. */
  static final long SETTLING = 2500;

  /** After this long, a silent peer no longer makes "no such session" an unknown answer. */
  static final long GIVE_UP = 10_000;

  /** A connection that brings no frame for this long is made anew. */
  static final long DEAD_LINK = 5000;

  static final long REDIAL = 200;
  static final long SLOW_REDIAL = 1000;
  static final long FETCH_LIMIT = 5000;
  static final long ACCESS_BATCH = 500;
  static final long BACKGROUND_REPAIR = 30_000;
  static final long HANDOVER_LIMIT = 30_000;

  private Timing() {}
}
