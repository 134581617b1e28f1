package dev.baton.replication.internal.peer;

import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.membership.internal.Member;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.wire.Frame;
import java.net.InetSocketAddress;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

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

  /**
   * The id of a further entry, which stands for all that there was no room for. Any of those nodes
   * may be alive, so it retains whatever each of them would.
   */
  private static final long OVERFLOW_ID = 0;

  /** The times are those of {@link Frame.LostPeer}, but the last is on the monotonic clock. */
  private static final class Entry {
    final Member member;
    volatile long behindSinceTime = Long.MAX_VALUE;
    volatile long connectedUntilTime;
    volatile long lastBehindMicros = Long.MIN_VALUE / 2;

    Entry(Member member) {
      this.member = member;
    }

    void include(long sinceTime, long untilTime, long behindMicros) {
      behindSinceTime = Math.min(behindSinceTime, sinceTime);
      connectedUntilTime = Math.max(connectedUntilTime, untilTime);
      lastBehindMicros = Math.max(lastBehindMicros, behindMicros);
    }
  }

  private final ProtocolClock clock;
  private final PeerRegistry peers;
  private final List<Entry> entries = new CopyOnWriteArrayList<>();
  private final Map<Long, Entry> byId = new HashMap<>();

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
      Entry entry = byId.get(peer.member().id());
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
          forgetIf(entry::equals);
        }
      }
    }
    forgetIf(entry -> age(entry) > TOMBSTONE_RETENTION_MICROS || isReplaced(entry.member));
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
    list.peers().stream().filter(lost -> !isReplaced(lost.member())).forEach(this::merge);
  }

  private boolean isReplaced(Member member) {
    return member.id() != OVERFLOW_ID && peers.isReplaced(member);
  }

  private void merge(Frame.LostPeer lost) {
    Entry known = byId.get(lost.member().id());
    Entry entry = known != null ? known : new Entry(lost.member());
    entry.include(
        lost.behindSinceTime(),
        lost.connectedUntilTime(),
        clock.micros() - lost.ageMillis() * 1000);

    if (known == null) {
      entries.add(entry);
      byId.put(entry.member.id(), entry);
      makeRoom();
    }
  }

  private void makeRoom() {
    List<Entry> nodes = entries.stream().filter(each -> each.member.id() != OVERFLOW_ID).toList();
    if (nodes.size() > MAX_ENTRIES) {
      Entry oldest =
          Collections.min(nodes, Comparator.comparingLong(each -> each.lastBehindMicros));
      Member overflow = new Member(OVERFLOW_ID, oldest.member.dataAddress());
      // Replaced in this order, so that another thread always finds one of the two.
      Entry merged = byId.computeIfAbsent(OVERFLOW_ID, id -> new Entry(overflow));
      merged.include(oldest.behindSinceTime, oldest.connectedUntilTime, oldest.lastBehindMicros);
      if (!entries.contains(merged)) {
        entries.add(merged);
      }
      forgetIf(oldest::equals);
    }
  }

  private void forgetIf(Predicate<Entry> test) {
    if (byId.values().removeIf(test)) {
      entries.removeIf(entry -> !byId.containsKey(entry.member.id()));
    }
  }

  @Override
  public void peerRemoved(Peer peer, boolean stopped) {
    forgetIf(entry -> stopped && entry.member.equals(peer.member()));
  }

  public List<InetSocketAddress> addressesToDial() {
    return entries.stream()
        .filter(entry -> age(entry) < DIAL_MICROS && entry.member.id() != OVERFLOW_ID)
        .map(entry -> entry.member.dataAddress())
        .toList();
  }

  private long age(Entry entry) {
    return clock.micros() - entry.lastBehindMicros;
  }
}
