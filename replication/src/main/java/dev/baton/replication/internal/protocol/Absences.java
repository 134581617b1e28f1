package dev.baton.replication.internal.protocol;

import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.membership.internal.Member;
import dev.baton.replication.internal.wire.Frame;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Nodes that fell silent without saying goodbye. One may be alive behind a partition, keeping a
 * session busy that has been logged out here, so the tombstone must wait for it.
 *
 * <p>Only sessions that the node can know are kept for it, so an absence costs at most one entry
 * for each session that was in the table when it began.
 */
final class Absences {
  private static final long TOMBSTONE_MICROS = Duration.ofDays(1).toNanos() / 1000;

  /** An expired session keeps its bytes, so it is held for less long. */
  private static final long EXPIRED_MICROS = Duration.ofHours(1).toNanos() / 1000;

  private static final long DIAL_MICROS = Duration.ofMinutes(10).toNanos() / 1000;

  /** Covers what was in flight when the node went, and when it came back. */
  private static final long MARGIN_MICROS = Duration.ofSeconds(2).toNanos() / 1000;

  /** Short, or a peer that stumbles now and then would keep everything from being collected. */
  private static final long RETURN_MICROS = Duration.ofSeconds(15).toNanos() / 1000;

  private static final int MAX_ABSENCES = 64;

  private static final class Absence {
    final Member member;

    /** Cluster time from which it may lack writes. */
    volatile long sinceTime = Long.MAX_VALUE;

    /** Cluster time until which it may have learnt of new sessions. */
    volatile long linkedTime;

    /** Monotonic: when it was last heard of, and behind. */
    volatile long behindMicros = Long.MIN_VALUE / 2;

    Absence(Member member) {
      this.member = member;
    }
  }

  private final ProtocolEngine cluster;
  private final List<Absence> absences = new CopyOnWriteArrayList<>();

  /** Until then the list is complete. A node that has just woken cannot tell who is missing. */
  private volatile long completeUntilMillis = Long.MIN_VALUE;

  Absences(ProtocolEngine cluster) {
    this.cluster = cluster;
  }

  /** Safe for any thread. */
  boolean isOwed(SessionState state) {
    if (cluster.now() >= completeUntilMillis) {
      return true;
    }
    long holdMicros = state.isTombstone() ? TOMBSTONE_MICROS : EXPIRED_MICROS;
    for (Absence absence : absences) {
      if (state.generation() > absence.linkedTime + MARGIN_MICROS || age(absence) > holdMicros) {
        continue;
      }
      for (Register register : state.registers()) {
        // A tombstone is small, and its stamp does not say when it got here.
        if (state.isTombstone()
            || (register.stamp().time() >= absence.sinceTime
                && register.stamp().node() != absence.member.id())) {
          return true;
        }
      }
    }
    return false;
  }

  void tick() {
    long time = cluster.environment.clock().now();
    boolean settled = !cluster.awake.isSettling();
    for (Peer peer : cluster.roster.peers) {
      Absence absence = find(peer.member);
      // Sessions also reach a node that only the neighbours can talk to.
      boolean relayed = peer.isSilent() && cluster.roster.isLinkedToNeighbour(peer.member);
      if (absence == null) {
        if (relayed || (peer.counts() && !peer.keepsUp())) {
          note(peer.member, sinceTime(peer, time), time, 0);
        }
      } else if (relayed || peer.connection != null) {
        absence.linkedTime = time;
        if (!peer.keepsUp() || !peer.holdsAll(cluster.apps())) {
          absence.behindMicros = cluster.environment.ticker().micros();
        } else if (age(absence) > RETURN_MICROS) {
          absences.remove(absence);
        }
      }
    }
    absences.removeIf(a -> age(a) > TOMBSTONE_MICROS || cluster.roster.isReplaced(a.member));
    if (settled) {
      completeUntilMillis = cluster.now() + Timing.LEASE;
    }
  }

  private long sinceTime(Peer peer, long time) {
    long behindMillis =
        Math.max(peer.silenceMillis(), peer.outbox.lagMillis(cluster.awake.millis()));
    if (peer.lastLeaseMillis != null) {
      behindMillis = Math.max(behindMillis, cluster.now() - peer.lastLeaseMillis);
    }
    // A node that never had all of this node's sessions may lack writes of any age.
    return peer.holdsAll(cluster.apps()) ? time - behindMillis * 1000 - MARGIN_MICROS : 0;
  }

  /** Passes the list on, so that it outlives the nodes that saw the others go. */
  void tell(Peer peer) {
    List<Frame.Absentee> absentees =
        absences.stream()
            .filter(a -> age(a) <= TOMBSTONE_MICROS)
            .map(a -> new Frame.Absentee(a.member, a.sinceTime, a.linkedTime, age(a) / 1000))
            .toList();
    peer.send(new Frame.Absent(absentees));
  }

  void adopt(Frame.Absentee told) {
    if (!cluster.roster.isReplaced(told.member())) {
      note(told.member(), told.sinceTime(), told.linkedTime(), told.ageMillis() * 1000);
    }
  }

  private void note(Member member, long sinceTime, long linkedTime, long ageMicros) {
    Absence known = find(member);
    Absence absence = known != null ? known : new Absence(member);
    absence.sinceTime = Math.min(absence.sinceTime, sinceTime);
    absence.linkedTime = Math.max(absence.linkedTime, linkedTime);
    absence.behindMicros =
        Math.max(absence.behindMicros, cluster.environment.ticker().micros() - ageMicros);
    if (known == null) {
      if (absences.size() == MAX_ABSENCES) {
        absences.remove(0);
      }
      absences.add(absence);
    }
  }

  private @Nullable Absence find(Member member) {
    for (Absence absence : absences) {
      if (absence.member.id() == member.id()) {
        return absence;
      }
    }
    return null;
  }

  void forget(Member member) {
    absences.removeIf(absence -> absence.member.equals(member));
  }

  List<InetSocketAddress> worthDialling() {
    return absences.stream()
        .filter(absence -> age(absence) < DIAL_MICROS)
        .map(absence -> absence.member.dataAddress())
        .toList();
  }

  private long age(Absence absence) {
    return cluster.environment.ticker().micros() - absence.behindMicros;
  }
}
