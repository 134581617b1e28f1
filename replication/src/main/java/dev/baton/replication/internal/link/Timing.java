package dev.baton.replication.internal.link;

/** The protocol's periods and time limits. */
public final class Timing {
  /** How often the protocol's timers are checked. */
  public static final long TICK_MILLIS = 50;

  public static final long PING_INTERVAL_MILLIS = 100;

  /** How long a peer may trust its replicas after a ping, and so how long a writer waits for it. */
  public static final long LEASE_MILLIS = 600;

  /** How long a peer may leave a ping or a change unanswered before nobody waits for it. */
  public static final long PEER_TIMEOUT_MILLIS = 750;

  /** How long no peer times out after this node starts or resumes, because it must connect. */
  public static final long GRACE_PERIOD_MILLIS = 2500;

  /** A connection on which nothing arrives for this long is closed, and then dialed again. */
  public static final long IDLE_TIMEOUT_MILLIS = 5000;

  /** After this long, a silent peer no longer makes "no such session" an uncertain answer. */
  public static final long UNREACHABLE_AFTER_MILLIS = 10_000;

  private Timing() {}
}
