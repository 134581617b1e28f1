package dev.baton.replication.internal.repair;

import dev.baton.replication.internal.link.Connection;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.peer.Peer;
import dev.baton.replication.internal.peer.PeerListener;
import dev.baton.replication.internal.peer.PeerRegistry;
import dev.baton.replication.internal.sync.ApplicationRegistry;
import dev.baton.replication.internal.sync.RepairProgress;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Decides when to repair which application from which peer. A state transfer, a reconnection, a
 * healed partition, a handover and the periodic check all use the same {@link RepairRound}.
 *
 * <p>An application runs one round at a time, so a joining node receives each session once, and has
 * little left to do with its second peer. If the source falls silent, the next peer continues from
 * there. A peer answers one round at a time, so a round that waits for its own application leaves
 * the peer to the others.
 */
public final class RepairScheduler implements PeerListener {
  private static final long PERIOD_MILLIS = 30_000;
  private static final int MAX_REMOVED_PEERS = 64;

  private final ProtocolClock clock;
  private final PeerRegistry peers;
  private final ApplicationRegistry applications;

  /** When the changes of removed peers were last known to be arriving, in case they come back. */
  private final Map<Long, Long> lastLeases = new LinkedHashMap<>();

  private final List<RepairRound> rounds = new ArrayList<>();
  private long lastRoundId;
  private long viewChangedMillis = Long.MIN_VALUE;

  public RepairScheduler(
      ProtocolClock clock, PeerRegistry peers, ApplicationRegistry applications) {
    this.clock = clock;
    this.peers = peers;
    this.applications = applications;
  }

  /** Requires a repair of all that the peer may have written while there was no connection. */
  public void peerConnected(Peer peer, long peerUptimeMillis) {
    Long remembered = lastLeases.remove(peer.member().id());
    Long lastLease = peer.lastLeaseMillis() != null ? peer.lastLeaseMillis() : remembered;
    long bothUpSince = clock.millis() - Math.min(peerUptimeMillis, clock.uptimeMillis());
    long since = lastLease != null ? lastLease : bothUpSince;
    applications.all().forEach(each -> each.sync().progress(peer).missedChangesSince(since));
  }

  @Override
  public void peerRemoved(Peer peer, boolean stopped) {
    if (peer.lastLeaseMillis() != null) {
      lastLeases.put(peer.member().id(), peer.lastLeaseMillis());
      if (lastLeases.size() > MAX_REMOVED_PEERS) {
        lastLeases.remove(lastLeases.keySet().iterator().next());
      }
    }
  }

  /** Makes the periodic round due now, with every peer. */
  public void viewChanged() {
    viewChangedMillis = clock.millis();
  }

  public void received(Peer peer, Frame.DigestResponse response) {
    advance(peer, response.roundId(), round -> round.compare(response));
  }

  public void received(Peer peer, Frame.Chunk chunk) {
    advance(peer, chunk.roundId(), round -> round.merge(chunk));
  }

  private void advance(Peer peer, long roundId, Predicate<RepairRound> ends) {
    RepairRound round =
        rounds.stream().filter(each -> each.expects(peer, roundId)).findAny().orElse(null);
    if (round != null && ends.test(round)) {
      rounds.remove(round);
      startDue();
    }
  }

  public void tick() {
    rounds.removeIf(RepairRound::tick);
    startDue();
  }

  /** Resumes the rounds that can go on, and starts those that are due, the most urgent first. */
  public void startDue() {
    rounds.removeIf(round -> !round.canContinue());
    for (RepairRound round : rounds) {
      if (round.isPostponed() && !isBusy(round.peer)) {
        round.resume();
        displaceOthers(round);
      }
    }
    for (RepairRound next = mostUrgent(); next != null; next = mostUrgent()) {
      rounds.add(next);
      next.start();
      displaceOthers(next);
    }
  }

  private void displaceOthers(RepairRound round) {
    if (!round.isPostponed()) {
      rounds.stream().filter(other -> other.peer == round.peer).forEach(RepairRound::displace);
    }
  }

  private @Nullable RepairRound mostUrgent() {
    long now = clock.millis();
    long staleBefore = Math.max(viewChangedMillis, now - PERIOD_MILLIS);
    record Due(
        Peer peer,
        Connection connection,
        ReplicatedApplication application,
        RepairProgress progress) {}
    Due best = null;
    for (Peer peer : peers.all()) {
      Connection connection = peer.connection();
      if (connection == null || peer.state().hasTimedOut() || isBusy(peer)) {
        continue;
      }
      for (ReplicatedApplication application : applications.all()) {
        RepairProgress progress = application.sync().progress(peer);
        if (progress.isDue(now, staleBefore)
            && isFree(application, peer)
            && (best == null || progress.isMoreUrgentThan(best.progress))) {
          best = new Due(peer, connection, application, progress);
        }
      }
    }
    return best == null
        ? null
        : new RepairRound(++lastRoundId, best.peer, best.connection, best.application, clock);
  }

  private boolean isBusy(Peer peer) {
    return rounds.stream().anyMatch(round -> round.peer == peer && !round.isPostponed());
  }

  /** A round with a peer that nobody waits for does not hold up those with other peers. */
  private boolean isFree(ReplicatedApplication application, Peer peer) {
    return rounds.stream()
        .filter(round -> round.application.equals(application))
        .allMatch(round -> !round.peer.state().isResponsive() && peer.state().isResponsive());
  }

  /** How far the round for this application has come, from 0 to 1; 0 if none is running. */
  public double fractionDone(ReplicatedApplication application) {
    return rounds.stream()
        .filter(round -> round.application.equals(application))
        .mapToDouble(RepairRound::fractionDone)
        .max()
        .orElse(0);
  }
}
