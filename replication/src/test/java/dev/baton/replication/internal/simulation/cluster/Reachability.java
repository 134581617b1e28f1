package dev.baton.replication.internal.simulation.cluster;

import dev.baton.replication.internal.wire.WireFormat;

/**
 * A model of one node's relation to another, derived from the faults alone: whether its view lists
 * the other, and whether it can be expected to reach it.
 */
public final class Reachability {
  public static final long STEP_MILLIS = 100;

  /**
   * How long two running nodes have to notice that a path is back: a dial that has just begun may
   * take 2 s to fail, and the next one comes within 1.5 s.
   */
  public static final long NOTICE_MILLIS = 4000;

  private static final long NEVER = Long.MAX_VALUE;
  private static final long KILL_SEEN_MILLIS = 1000;
  private static final long SILENCE_SEEN_MILLIS = 6000;

  /** Less than the 10 s after which a silent node counts as unreachable. */
  private static final long RECENTLY_SILENT_MILLIS = 9000;

  /** A peer that fails twice within this time may be left out, until it has stayed well. */
  private static final long REPEATED_WITHIN_MILLIS = 5000;

  private static final long PROBATION_MILLIS = 12_000;

  private final SimulatedNode node;
  private final SimulatedNode other;

  private long listedSince = NEVER;

  /** For how long the view has been wrong about the other node, and for how long it will be. */
  private long viewWrongMillis;

  private long mergeMillis;

  private int troubles;
  private long lastTroubleAt = Long.MIN_VALUE / 2;
  private long probationEnd;
  private long forgottenAt = NEVER;

  private long clearMillis;
  private long reachedSince = NEVER;
  private long metAt = NEVER;

  /** When the node was last certain to be receiving frames from the other. */
  private long contactAt = Long.MIN_VALUE / 2;

  public Reachability(SimulatedNode node, SimulatedNode other) {
    this.node = node;
    this.other = other;
    this.mergeMillis = node.cluster.random.nextLong(1000, 5000);
  }

  public boolean isListed() {
    return listedSince != NEVER;
  }

  /** The node's first view lists the other, so it must serve the other's data from the start. */
  public void listFirst() {
    listedSince = node.cluster.now();
    contactAt = listedSince;
    reachedSince = isClear() ? listedSince : NEVER;
  }

  /** The other has joined, which needs no merge of views. */
  public void listSoon() {
    mergeMillis = 0;
  }

  /** Whether the membership's heartbeats get through, for which it has seconds. */
  private boolean isAudible() {
    boolean runs = other.isRunning() || other.suffers(Sickness.Type.THRASHING);
    return runs && node.cluster.network.isClear(node, other);
  }

  /** A node's own pauses do not excuse it, and neither do its own slow links. */
  private boolean isClear() {
    return isAudible() && other.sickness == null && !node.suffers(Sickness.Type.FLAPPING);
  }

  /** How many faults stand between the two. */
  private int troubles() {
    int cuts = node.cluster.network.isClear(node, other) ? 0 : 1;
    return isClear() ? 0 : Math.max(1, cuts + (other.isRunning() ? 0 : 1));
  }

  /** To be called after each fault. */
  public void review() {
    if (!isClear()) {
      interrupt();
    }
    if (troubles() > troubles) {
      strike();
    }
    troubles = troubles();
  }

  public void interrupt() {
    reachedSince = NEVER;
    clearMillis = 0;
  }

  /** Notes a fault. No design can both wait for a peer that keeps failing, and not be stalled. */
  void strike() {
    long now = node.cluster.now();
    // Of two nodes alone, neither can tell which of them is to blame for the network.
    boolean blamable = other.frozen || node.reachabilities.size() > 1;
    if (blamable && (now - lastTroubleAt < REPEATED_WITHIN_MILLIS || now < probationEnd)) {
      probationEnd = now + PROBATION_MILLIS;
      reachedSince = NEVER;
    }
    lastTroubleAt = now;
  }

  long probationEnd() {
    return other.isAlive() ? probationEnd : 0;
  }

  /** Whether the other speaks a version without ownership, and may have been a peer since then. */
  boolean mayTurnOwnershipOff(long since) {
    return other.wireVersion < WireFormat.OWNERSHIP_VERSION && forgottenAt >= since;
  }

  private void followTrouble(long now) {
    troubles = troubles();
    boolean troubled = troubles > 0;
    if (troubled) {
      lastTroubleAt = now;
    }
    if (other.sickness != null
        || node.suffers(Sickness.Type.FLAPPING)
        || (troubled && now < probationEnd)) {
      probationEnd = now + PROBATION_MILLIS;
    }
    // Neighbors keep a dead node a peer for as long as one of them has a connection to it.
    boolean remembered = other.isAlive() || isListed() || now < other.diedAt + SILENCE_SEEN_MILLIS;
    forgottenAt = remembered ? NEVER : Math.min(forgottenAt, now + 1000);
  }

  /** Lets a step of the node's running time pass, and returns whether its view has changed. */
  public boolean step() {
    long now = node.cluster.now();
    boolean known = metAt != NEVER || isListed() || other.reachability(node).isListed();
    clearMillis = isClear() && known ? clearMillis + STEP_MILLIS : 0;
    followTrouble(now);
    if (clearMillis > NOTICE_MILLIS && now >= probationEnd) {
      reachedSince = Math.min(reachedSince, now);
    }
    if (reachedSince < now - 1000 && node.runningSince < now - NOTICE_MILLIS) {
      metAt = Math.min(metAt, now);
      contactAt = now;
      node.knownSkewMillis = Math.max(node.knownSkewMillis, other.announcedSkewMillis);
    }
    viewWrongMillis = isListed() == isAudible() ? 0 : viewWrongMillis + STEP_MILLIS;
    long seenMillis = other.isAlive() ? SILENCE_SEEN_MILLIS : KILL_SEEN_MILLIS;
    if (viewWrongMillis <= (isListed() ? seenMillis : mergeMillis)) {
      return false;
    }
    listedSince = isListed() ? NEVER : now;
    viewWrongMillis = 0;
    mergeMillis = node.cluster.random.nextLong(1000, 5000);
    return true;
  }

  /** Whether the node has been able to reach the other from then until now. */
  public boolean reachesSince(long time) {
    return reachedSince <= time;
  }

  public boolean hadMet(long time) {
    return metAt <= time;
  }

  /** Whether the other is alive, and was reachable a moment ago. */
  public boolean isRecentlySilent() {
    return other.isAlive()
        && listedSince <= contactAt
        && node.cluster.now() - contactAt < RECENTLY_SILENT_MILLIS;
  }

  /** Whether the node must have been told, by then, that the other runs this application. */
  public boolean knowsOf(SimulatedApplication app, long time) {
    return app.openedAt + 500 < Math.min(contactAt, time);
  }
}
