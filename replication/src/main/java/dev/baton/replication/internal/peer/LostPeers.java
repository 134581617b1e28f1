package dev.baton.replication.internal.peer;

import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.membership.internal.Member;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.wire.Frame;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Nodes that fell silent or behind without a handover. One may be alive behind a partition, still
 * using a session that was logged out here, so the tombstone must be retained until it returns.
 *
 * <p>Only sessions that the node can know about are retained for it, so a lost peer costs at most
 * one entry for each session that existed when it was lost.
 */
public final class LostPeers implements PeerListener {
  private static final long TOMBSTONE_RETENTION_MICROS = TimeUnit.DAYS.toMicros(1);

  /** An expired session keeps its bytes, so it is retained for less time. */
  private static final long EXPIRED_RETENTION_MICROS = TimeUnit.HOURS.toMicros(1);

  private static final long DIAL_MICROS = TimeUnit.MINUTES.toMicros(10);

  /** Covers what was in flight when the node was lost, and when it came back. */
  private static final long MARGIN_MICROS = TimeUnit.SECONDS.toMicros(2);

  /** Short, or a peer that lags now and then would keep everything from being collected. */
  private static final long RECOVERY_MICROS = TimeUnit.SECONDS.toMicros(15);

  private static final int MAX_ENTRIES = 64;

  /** The times are those of {@link Frame.LostPeer}, but the last is on the monotonic clock. */
  private static final class Entry {
    final Member member;
    volatile long behindSinceTime = Long.MAX_VALUE;
    volatile long connectedUntilTime;
    volatile long lastBehindMicros = Long.MIN_VALUE / 2;

    Entry(Member member) {
      this.member = member;
    }
  }

  private final ProtocolClock clock;
  private final PeerRegistry peers;
  private final List<Entry> entries = new CopyOnWriteArrayList<>();

  /** Until then the list is complete. A node that has just resumed cannot tell who is lost. */
  private volatile long completeUntilMillis = Long.MIN_VALUE;

  public LostPeers(ProtocolClock clock, PeerRegistry peers) {
    this.clock = clock;
    this.peers = peers;
  }

  /** Whether a lost peer may come back with an older copy of this ended session. Thread-safe. */
  public boolean mustRetain(SessionState state) {
    if (clock.millis() >= completeUntilMillis) {
      return true;
    }
    long retention = state.isTombstone() ? TOMBSTONE_RETENTION_MICROS : EXPIRED_RETENTION_MICROS;
    for (Entry entry : entries) {
      if (state.generation() > entry.connectedUntilTime + MARGIN_MICROS || age(entry) > retention) {
        continue;
      }
      for (Register register : state.registers()) {
        // A tombstone is small, and its stamp does not say when it arrived here.
        if (state.isTombstone()
            || (register.stamp().time() >= entry.behindSinceTime
                && register.stamp().node() != entry.member.id())) {
          return true;
        }
      }
    }
    return false;
  }

  public void tick(List<Long> applicationIds) {
    long time = clock.clusterClock().now();
    boolean complete = !clock.isInGracePeriod();
    for (Peer peer : peers.all()) {
      Entry entry = find(peer.member());
      PeerState state = peer.state();
      // Sessions also reach a node that only its neighbors can talk to.
      boolean indirect = state.hasTimedOut() && peers.isReachableIndirectly(peer.member());
      if (entry == null) {
        if (indirect || (state.mayHoldSessions() && state != PeerState.HEALTHY)) {
          // A node that never had all of this node's sessions may lack writes of any age.
          long since = peer.holdsAll(applicationIds) ? behindSince(peer, time) : 0;
          merge(new Frame.LostPeer(peer.member(), since, time, 0));
        }
      } else if (indirect || peer.connection() != null) {
        entry.connectedUntilTime = time;
        if (state != PeerState.HEALTHY || !peer.holdsAll(applicationIds)) {
          entry.lastBehindMicros = clock.micros();
        } else if (age(entry) > RECOVERY_MICROS) {
          entries.remove(entry);
        }
      }
    }
    entries.removeIf(e -> age(e) > TOMBSTONE_RETENTION_MICROS || peers.isReplaced(e.member));
    if (complete) {
      completeUntilMillis = clock.millis() + Timing.LEASE_MILLIS;
    }
  }

  private long behindSince(Peer peer, long time) {
    long millis = Math.max(peer.silenceMillis(), peer.sendQueue().lagMillis(clock.runningMillis()));
    if (peer.lastLeaseMillis() != null) {
      millis = Math.max(millis, clock.millis() - peer.lastLeaseMillis());
    }
    return time - millis * 1000 - MARGIN_MICROS;
  }

  /** Each new peer is sent the list, so that it outlives the nodes that saw the others go. */
  public Frame.LostPeerList toFrame() {
    return new Frame.LostPeerList(
        entries.stream()
            .filter(entry -> age(entry) <= TOMBSTONE_RETENTION_MICROS)
            .map(this::describe)
            .toList());
  }

  private Frame.LostPeer describe(Entry e) {
    return new Frame.LostPeer(e.member, e.behindSinceTime, e.connectedUntilTime, age(e) / 1000);
  }

  public void received(Frame.LostPeerList list) {
    list.peers().stream().filter(lost -> !peers.isReplaced(lost.member())).forEach(this::merge);
  }

  private void merge(Frame.LostPeer lost) {
    Entry known = find(lost.member());
    Entry entry = known != null ? known : new Entry(lost.member());
    entry.behindSinceTime = Math.min(entry.behindSinceTime, lost.behindSinceTime());
    entry.connectedUntilTime = Math.max(entry.connectedUntilTime, lost.connectedUntilTime());
    entry.lastBehindMicros =
        Math.max(entry.lastBehindMicros, clock.micros() - lost.ageMillis() * 1000);
    if (known == null) {
      if (entries.size() == MAX_ENTRIES) {
        entries.remove(0);
      }
      entries.add(entry);
    }
  }

  private @Nullable Entry find(Member member) {
    return entries.stream().filter(e -> e.member.id() == member.id()).findFirst().orElse(null);
  }

  @Override
  public void peerRemoved(Peer peer, boolean stopped) {
    entries.removeIf(entry -> stopped && entry.member.equals(peer.member()));
  }

  public List<InetSocketAddress> addressesToDial() {
    return entries.stream()
        .filter(entry -> age(entry) < DIAL_MICROS)
        .map(entry -> entry.member.dataAddress())
        .toList();
  }

  private long age(Entry entry) {
    return clock.micros() - entry.lastBehindMicros;
  }
}
