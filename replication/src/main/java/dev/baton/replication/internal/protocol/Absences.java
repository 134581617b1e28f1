package dev.baton.replication.internal.protocol;

import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.membership.internal.Member;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Nodes that fell silent without saying goodbye. One may be alive behind a partition, keeping a
 * session busy that has been logged out here, so the tombstone must wait for it.
 *
 * <p>Only sessions that the node can know are kept for it, so an absence costs at most one entry
 * for each session that was alive when it began.
 */
final class Absences {
  private static final long TOMBSTONE_MICROS = Duration.ofDays(1).toNanos() / 1000;

  /** An expired session keeps its bytes, so it is held for less long. */
  private static final long EXPIRED_MICROS = Duration.ofHours(1).toNanos() / 1000;

  private static final long DIAL_MICROS = Duration.ofMinutes(10).toNanos() / 1000;

  /** Covers what was in flight when the node went, and when it came back. */
  private static final long MARGIN_MICROS = Duration.ofSeconds(2).toNanos() / 1000;

  private static final long RETURN_MICROS = Duration.ofMinutes(1).toNanos() / 1000;
  private static final int MAX_ABSENCES = 64;

  private static final class Absence {
    final Member member;

    /** Cluster time from which it may lack writes. */
    final long sinceTime;

    /** Cluster time until which it may have learnt of new sessions. */
    volatile long linkedTime;

    /** Monotonic: when it was last connected and behind. */
    volatile long behindMicros;

    Absence(Member member, long sinceTime) {
      this.member = member;
      this.sinceTime = sinceTime;
    }
  }

  private final Cluster cluster;
  private final List<Absence> absences = new CopyOnWriteArrayList<>();

  Absences(Cluster cluster) {
    this.cluster = cluster;
  }

  /** Safe for any thread. */
  boolean isOwed(SessionState state) {
    long holdMicros = state.isTombstone() ? TOMBSTONE_MICROS : EXPIRED_MICROS;
    for (Absence absence : absences) {
      if (state.born() > absence.linkedTime + MARGIN_MICROS || age(absence) > holdMicros) {
        continue;
      }
      for (Register register : state.registers()) {
        if (register.stamp().time() >= absence.sinceTime
            && register.stamp().node() != absence.member.id()) {
          return true;
        }
      }
    }
    return false;
  }

  void tick() {
    long time = cluster.environment.clock().now();
    for (Peer peer : cluster.roster.peers) {
      Absence absence =
          absences.stream().filter(a -> a.member.equals(peer.member)).findAny().orElse(null);
      if (absence == null) {
        if (peer.counts() && !peer.keepsUp()) {
          begin(peer, time);
        }
      } else if (peer.connection != null) {
        absence.linkedTime = time;
        if (!peer.keepsUp() || !peer.holdsAll(cluster.apps())) {
          absence.behindMicros = cluster.environment.ticker().micros();
        } else if (age(absence) > RETURN_MICROS) {
          absences.remove(absence);
        }
      }
    }
    absences.removeIf(a -> age(a) > TOMBSTONE_MICROS || cluster.roster.isReplaced(a.member));
  }

  private void begin(Peer peer, long time) {
    long behindMillis =
        Math.max(peer.silenceMillis(), peer.outbox.lagMillis(cluster.awake.millis()));
    if (peer.lastLeaseMillis != null) {
      behindMillis = Math.max(behindMillis, cluster.now() - peer.lastLeaseMillis);
    }
    // A node that never had all of this node's sessions may lack writes of any age.
    long sinceTime = peer.holdsAll(cluster.apps()) ? time - behindMillis * 1000 - MARGIN_MICROS : 0;
    Absence absence = new Absence(peer.member, sinceTime);
    absence.linkedTime = time;
    absence.behindMicros = cluster.environment.ticker().micros();
    if (absences.size() == MAX_ABSENCES) {
      absences.remove(0);
    }
    absences.add(absence);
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
