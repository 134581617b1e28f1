package dev.baton.replication.internal.simulation;

/**
 * How one node stands with another, judged from the faults alone: whether its view lists the other,
 * and whether it can be held to reach it.
 */
final class Tie {
  static final long STEP_MILLIS = 100;

  /**
   * How long two running nodes have to notice that a path is back: a dial that has just begun may
   * take 2 s to fail, and the next one comes within 1.5 s.
   */
  static final long NOTICE_MILLIS = 4000;

  private static final long NEVER = Long.MAX_VALUE;
  private static final long KILL_SEEN_MILLIS = 1000;
  private static final long SILENCE_SEEN_MILLIS = 6000;

  /** Less than the 10 s after which a silent node is given up. */
  private static final long JUST_SILENT_MILLIS = 9000;

  private final Node node;
  private final Node other;

  private long listedSince = NEVER;

  /** For how long the view has been wrong about the other node, and for how long it will be. */
  private long wrongMillis;

  private long mergeMillis;

  private long clearMillis;
  private long reachedSince = NEVER;
  private boolean met;

  /** When the node was last certain to be hearing from the other. */
  private long contactAt = Long.MIN_VALUE / 2;

  Tie(Node node, Node other) {
    this.node = node;
    this.other = other;
    this.mergeMillis = node.world.random.nextLong(1000, 5000);
  }

  boolean isListed() {
    return listedSince != NEVER;
  }

  /** The node's first view lists the other, so it owes the other's data from the start. */
  void listFirst() {
    listedSince = node.world.now();
    contactAt = listedSince;
    reachedSince = isClear() ? listedSince : NEVER;
  }

  /** The other has joined, which takes no merge. */
  void listSoon() {
    mergeMillis = 0;
  }

  private boolean isClear() {
    return other.isRunning() && node.world.wires.isClear(node, other);
  }

  /** To be called after each fault. A node's own pause does not excuse it. */
  void review() {
    if (!isClear()) {
      interrupt();
    }
  }

  void interrupt() {
    reachedSince = NEVER;
    clearMillis = 0;
  }

  /** Lets a step of the node's running time pass, and returns whether its view has changed. */
  boolean step() {
    long now = node.world.now();
    boolean acquainted = met || isListed() || other.tie(node).isListed();
    clearMillis = isClear() && acquainted ? clearMillis + STEP_MILLIS : 0;
    if (clearMillis > NOTICE_MILLIS) {
      reachedSince = Math.min(reachedSince, now);
    }
    if (reachedSince < now - 1000 && node.runningSince < now - NOTICE_MILLIS) {
      met = true;
      contactAt = now;
      node.heardSkewMillis = Math.max(node.heardSkewMillis, other.startSkewMillis);
    }
    wrongMillis = isListed() == isClear() ? 0 : wrongMillis + STEP_MILLIS;
    long seenMillis = other.isAlive() ? SILENCE_SEEN_MILLIS : KILL_SEEN_MILLIS;
    if (wrongMillis <= (isListed() ? seenMillis : mergeMillis)) {
      return false;
    }
    listedSince = isListed() ? NEVER : now;
    wrongMillis = 0;
    mergeMillis = node.world.random.nextLong(1000, 5000);
    return true;
  }

  /** Whether the node has been able to reach the other from then until now. */
  boolean reachesSince(long time) {
    return reachedSince <= time;
  }

  /** Whether the other is alive, and was in touch a moment ago. */
  boolean isJustSilent() {
    return other.isAlive()
        && listedSince <= contactAt
        && node.world.now() - contactAt < JUST_SILENT_MILLIS;
  }

  /** Whether the node must have been told, by then, that the other runs this application. */
  boolean knowsOf(App app, long time) {
    return app.openedAt + 500 < Math.min(contactAt, time);
  }
}
