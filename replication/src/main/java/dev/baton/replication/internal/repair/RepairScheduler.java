package dev.baton.replication.internal.repair;

import dev.baton.replication.internal.link.Connection;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.peer.Peer;
import dev.baton.replication.internal.peer.PeerListener;
import dev.baton.replication.internal.peer.PeerRegistry;
import dev.baton.replication.internal.sync.ApplicationRegistry;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Decides when to repair which application from which peer. A state transfer, a reconnection, a
 * healed partition, a handover and the periodic check all use the same {@link RepairRound}.
 *
 * <p>One round runs at a time, so a joining node receives each session once, and has little left to
 * do with its second peer. If the source falls silent, the next peer continues from there.
 */
public final class RepairScheduler implements PeerListener {
  private static final long PERIOD_MILLIS = 30_000;
  private static final int MAX_REMOVED_PEERS = 64;

  private final ProtocolClock clock;
  private final PeerRegistry peers;
  private final ApplicationRegistry applications;

  /** When the changes of removed peers were last known to be arriving, in case they come back. */
  private final Map<Long, Long> lastLeases = new LinkedHashMap<>();

  private @Nullable RepairRound round;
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
    if (round != null && round.expects(peer, response.roundId()) && round.compare(response)) {
      startNext();
    }
  }

  public void received(Peer peer, Frame.Chunk chunk) {
    if (round != null && round.expects(peer, chunk.roundId()) && round.merge(chunk)) {
      startNext();
    }
  }

  public void tick() {
    if (round != null && round.canContinue()) {
      round.tick();
    } else {
      startNext();
    }
  }

  /** Starts the most urgent of the rounds that are due, if there is one. */
  private void startNext() {
    long now = clock.millis();
    long staleBefore = Math.max(viewChangedMillis, now - PERIOD_MILLIS);
    round = null;
    for (Peer peer : peers.all()) {
      Connection connection = peer.connection();
      if (connection == null || peer.state().hasTimedOut()) {
        continue;
      }
      for (ReplicatedApplication application : applications.all()) {
        if (application.sync().progress(peer).isDue(now, staleBefore)) {
          RepairRound next = new RepairRound(++lastRoundId, peer, connection, application, clock);
          round = round == null || next.isMoreUrgentThan(round) ? next : round;
        }
      }
    }
    if (round != null) {
      round.start();
    }
  }

  /** How far the round for this application has come, from 0 to 1; 0 if none is running. */
  public double fractionDone(ReplicatedApplication application) {
    return round == null ? 0 : round.fractionDone(application);
  }
}
