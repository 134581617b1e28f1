package dev.baton.replication.internal.sync;

import static dev.baton.replication.internal.link.Timing.GRACE_PERIOD_MILLIS;
import static dev.baton.replication.internal.link.Timing.UNREACHABLE_AFTER_MILLIS;

import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.time.Ticker;
import dev.baton.replication.internal.peer.Peer;
import dev.baton.replication.internal.peer.PeerListener;
import dev.baton.replication.internal.peer.PeerRegistry;
import dev.baton.replication.internal.peer.PeerState;
import dev.baton.replication.internal.wire.WireFormat;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;

/**
 * Whether this node is in sync for one application, and which nodes hold its sessions.
 *
 * <p>Any thread may read the answers, which are volatile. They are recomputed whenever a peer or
 * its {@link RepairProgress} reports a change, and at each tick for what depends on time. An
 * acknowledgement does not recompute them.
 */
public final class SyncState implements PeerListener {
  private final long applicationId;
  private final Ticker ticker;
  private final PeerRegistry peers;
  private final Map<Peer, RepairProgress> progress = new LinkedHashMap<>();
  private final CompletableFuture<Void> firstReady = new CompletableFuture<>();
  private final Queue<CompletableFuture<Void>> awaitingRepair = new ArrayDeque<>();

  /** A time and not a flag, so that it expires even while the network thread is paused. */
  private volatile long inSyncUntilMillis = Long.MIN_VALUE;

  /** The ids of this node and of the healthy peers that hold its sessions, sorted. */
  private volatile long[] holders;

  /** The ids of the peers that can be asked for a session's ownership, sorted. */
  private volatile long[] answering = {};

  private volatile long leaseEndTime = Long.MIN_VALUE;
  private volatile boolean allPeersKnowOwnership = true;
  private volatile boolean closed;

  SyncState(long applicationId, Ticker ticker, PeerRegistry peers) {
    this.applicationId = applicationId;
    this.ticker = ticker;
    this.peers = peers;
    this.holders = new long[] {peers.self().id()};
  }

  /** Whether every peer has granted a lease, and needs no repair. */
  public boolean isInSync() {
    return ticker.millis() < inSyncUntilMillis && !closed;
  }

  /** Returns the cluster time at which {@link #isInSync} ends. */
  public long leaseEndTime() {
    return closed ? Long.MIN_VALUE : leaseEndTime;
  }

  public boolean answers(long nodeId) {
    return Arrays.binarySearch(answering, nodeId) >= 0;
  }

  public boolean allPeersKnowOwnership() {
    return allPeersKnowOwnership;
  }

  public int copies() {
    return holders.length;
  }

  public boolean owns(String sessionId) {
    long[] nodes = holders;
    return nodes[Math.floorMod(Hashes.of(sessionId), nodes.length)] == peers.self().id();
  }

  public CompletableFuture<Void> firstReady() {
    return firstReady;
  }

  public boolean isClosed() {
    return closed;
  }

  public RepairProgress progress(Peer peer) {
    return Objects.requireNonNull(progress.get(peer));
  }

  /** Whether a peer that is not waited for makes "no such session" an uncertain answer. */
  public boolean mayKnowMore(Peer peer) {
    PeerState state = peer.state();
    if ((state != PeerState.SILENT && state != PeerState.DEMOTED) || !peer.serves(applicationId)) {
      return false;
    } else if (closed || !progress.containsKey(peer)) {
      return true;
    }
    // It may hold the only copies, and on a connection that lasts they will arrive.
    if (!progress(peer).hasBeenRepaired() && !peer.reliability().hasLostConnectionRecently()) {
      return true;
    }
    // When its link became slow, it may have confirmed writes alone before it began to wait longer.
    if (peer.reliability().isSteadilyLate() && peer.demotedMillis() < GRACE_PERIOD_MILLIS) {
      return true;
    }
    // A demoted peer still waits for this node, so only a gap in its changes can hide a write.
    return (state == PeerState.SILENT || !progress(peer).isRepaired())
        && peer.demotedMillis() < UNREACHABLE_AFTER_MILLIS;
  }

  /** Requires a repair from every peer, and completes once the responsive ones are done. */
  public void repairFromAll(CompletableFuture<Void> done) {
    progress.values().forEach(RepairProgress::requireRepair);
    awaitingRepair.add(done);
    recompute();
  }

  void open() {
    peers.all().forEach(peer -> progress.put(peer, new RepairProgress(this::recompute)));
    peers.addListener(this);
    recompute();
  }

  void close() {
    closed = true;
    peers.removeListener(this);
  }

  @Override
  public void peerAdded(Peer peer) {
    progress.put(peer, new RepairProgress(this::recompute));
    recompute();
  }

  @Override
  public void peersChanged() {
    recompute();
  }

  /**
   * The peer's last writes may have reached other nodes and not this one, which the digests show.
   * Its accesses do not show there, and each of the others would have to scan all sessions for
   * them. So they are asked for only if this node has missed more than what was in flight.
   */
  @Override
  public void peerRemoved(Peer peer, boolean stopped) {
    long since = progress(peer).accessesMissedSinceMillis();
    if (peer.wasHeardLongerByNeighbors()) {
      Long lastLease = peer.lastLeaseMillis();
      since =
          Math.min(since, lastLease != null ? lastLease : ticker.millis() - peer.silenceMillis());
    }
    // Before it is forgotten, or this node would seem to be in sync for a moment.
    for (RepairProgress other : progress.values()) {
      if (since != RepairProgress.NONE_MISSED) {
        other.missedChangesSince(since);
      } else if (!peer.isIsolated()) {
        other.requireRepair();
      }
    }
    progress.remove(peer);
    recompute();
  }

  private void recomputeForOwnership() {
    long until = peers.hasView() ? Long.MAX_VALUE : Long.MIN_VALUE;
    boolean known = true;
    long[] nodes = new long[progress.size()];
    int count = 0;
    for (Peer peer : progress.keySet()) {
      if (!peer.isIsolated()) {
        until = Math.min(until, progress(peer).isRepaired() ? peer.leaseEndTime() : Long.MIN_VALUE);
      }
      known &= peer.wireVersion() >= WireFormat.OWNERSHIP_VERSION;
      PeerState state = peer.state();
      // A joining node may have got a session from another before it has connected to this one.
      if ((state.isResponsive() || state == PeerState.JOINING) && peer.serves(applicationId)) {
        nodes[count++] = peer.member().id();
      }
    }
    Arrays.sort(nodes, 0, count);
    answering = Arrays.copyOf(nodes, count);
    leaseEndTime = until;
    allPeersKnowOwnership = known;
  }

  void recompute() {
    long until = peers.hasView() ? Long.MAX_VALUE : Long.MIN_VALUE;
    boolean ready = peers.hasView();
    boolean repairedFromResponsive = true;
    long[] nodes = new long[progress.size() + 1];
    int count = 0;
    nodes[count++] = peers.self().id();
    for (Peer peer : progress.keySet()) {
      PeerState state = peer.state();
      boolean repaired = progress(peer).isRepaired();
      if (!peer.isIsolated()) {
        until = Math.min(until, repaired ? peer.leaseEndMillis() : Long.MIN_VALUE);
      }
      ready &=
          repaired
              || !state.mayHoldSessions()
              || peer.silenceMillis() >= UNREACHABLE_AFTER_MILLIS
              || (peer.isDemoted() && !mayKnowMore(peer));
      repairedFromResponsive &= repaired || !state.isResponsive();
      if (state == PeerState.HEALTHY && peer.connection() != null && peer.holds(applicationId)) {
        nodes[count++] = peer.member().id();
      }
    }
    inSyncUntilMillis = until;
    recomputeForOwnership();
    Arrays.sort(nodes, 0, count);
    holders = Arrays.copyOf(nodes, count);
    if (ready) {
      firstReady.complete(null);
    }
    // Last, so that whoever has waited finds the node ready.
    while (repairedFromResponsive && !awaitingRepair.isEmpty()) {
      awaitingRepair.remove().complete(null);
    }
  }
}
