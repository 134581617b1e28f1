package dev.baton.replication.internal.protocol;

import dev.baton.replication.internal.wire.Frame;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Decides when to repair which application from which peer. Joining, reconnecting, healing a
 * partition, taking over and the background check are all the same {@link RepairRound}.
 *
 * <p>One round runs at a time, so a joining node gets each session once, and finds little left to
 * do with its second peer. If the donor falls silent, the next peer carries on from there.
 */
final class Repair {
  private static final long ACCESS_MARGIN_MILLIS = 2000;
  private static final int MAX_REMEMBERED = 64;

  private final ProtocolEngine cluster;

  /** When the streams of dropped peers were last known to arrive, in case they come back. */
  private final Map<Long, Long> lastLeases = new LinkedHashMap<>();

  private @Nullable RepairRound round;
  private long lastRoundId;
  private long checkFromMillis = Long.MIN_VALUE;

  Repair(ProtocolEngine cluster) {
    this.cluster = cluster;
  }

  void connected(Peer peer, long peerUptimeMillis) {
    Long lastLease = lastLeases.remove(peer.member.id());
    lastLease = peer.lastLeaseMillis != null ? peer.lastLeaseMillis : lastLease;
    long bothUpSince = cluster.now() - Math.min(peerUptimeMillis, cluster.uptimeMillis());
    suspectGap(peer, lastLease != null ? lastLease : bothUpSince);
  }

  void lost(Peer lost) {
    long sinceMillis = cluster.now() - lost.silenceMillis();
    if (lost.lastLeaseMillis != null) {
      sinceMillis = lost.lastLeaseMillis;
      lastLeases.put(lost.member.id(), sinceMillis);
      if (lastLeases.size() > MAX_REMEMBERED) {
        lastLeases.remove(lastLeases.keySet().iterator().next());
      }
    }
    for (Peer peer : cluster.roster.peers) {
      suspectGap(peer, sinceMillis);
    }
  }

  private void suspectGap(Peer peer, long sinceMillis) {
    for (long app : cluster.apps()) {
      Peer.Progress progress = peer.progress(app);
      progress.needed++;
      progress.accessesMissedSinceMillis =
          Math.min(progress.accessesMissedSinceMillis, sinceMillis - ACCESS_MARGIN_MILLIS);
    }
    cluster.updateStanding();
  }

  /** Has the background check run now, with every peer. */
  void checkSoon() {
    checkFromMillis = cluster.now();
  }

  void handover(Peer peer, Frame.Handover handover) {
    if (cluster.channel(handover.app()) != null) {
      Peer.Progress progress = peer.progress(handover.app());
      progress.handoverToken = Math.max(progress.handoverToken, handover.token());
      progress.needed++;
      cluster.updateStanding();
    }
  }

  void digests(Peer peer, Frame.Digests digests) {
    if (round != null && round.is(peer, digests.round())) {
      round.compare(digests.digests());
      endIfFinished();
    }
  }

  void chunk(Peer peer, Frame.Chunk chunk) {
    if (round != null && round.is(peer, chunk.round())) {
      round.take(chunk);
      endIfFinished();
    }
  }

  void tick() {
    if (round != null && !round.isViable()) {
      round = null;
    }
    if (round != null) {
      round.tick();
    } else {
      startNext();
    }
  }

  private void endIfFinished() {
    if (round != null && round.isFinished()) {
      round = null;
      cluster.updateStanding();
      startNext();
    }
  }

  /** Starts the most overdue round: first of those that are needed, then of the background ones. */
  private void startNext() {
    long dueMillis = Math.max(checkFromMillis, cluster.now() - Timing.BACKGROUND_REPAIR);
    RepairRound best = null;
    for (Peer peer : cluster.roster.peers) {
      if (peer.connection == null || peer.isSilent()) {
        continue;
      }
      for (ApplicationReplicator channel : cluster.channels()) {
        Peer.Progress progress = peer.progress(channel.app);
        boolean due = !progress.isRepaired() || progress.lastRoundMillis < dueMillis;
        if (due && cluster.now() >= progress.retryMillis) {
          RepairRound next = new RepairRound(cluster, ++lastRoundId, peer, channel);
          best = best == null || next.isMoreUrgentThan(best) ? next : best;
        }
      }
    }
    round = best;
    if (best != null) {
      best.start();
    }
  }

  /** How far the round for this application has come, from 0 to 1; 0 if none is running. */
  double progress(ApplicationReplicator channel) {
    return round != null && round.channel == channel ? round.fractionDone() : 0;
  }
}
