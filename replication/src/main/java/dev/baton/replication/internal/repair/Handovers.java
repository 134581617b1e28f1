package dev.baton.replication.internal.repair;

import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.peer.Peer;
import dev.baton.replication.internal.peer.PeerRegistry;
import dev.baton.replication.internal.sync.ApplicationRegistry;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves sessions when an application opens or closes. Before one closes here, its peers repair from
 * this node. When one opens or closes on a peer, this node repairs.
 */
public final class Handovers {
  private static final Logger LOG = LoggerFactory.getLogger(Handovers.class);
  private static final long TIMEOUT_MILLIS = 30_000;

  private record Handover(
      ReplicatedApplication application,
      long token,
      Set<Peer> awaited,
      long deadlineRunningMillis,
      CompletableFuture<Void> done) {}

  private final ProtocolClock clock;
  private final PeerRegistry peers;
  private final ApplicationRegistry applications;
  private final List<Handover> running = new ArrayList<>();
  private long lastToken;

  public Handovers(ProtocolClock clock, PeerRegistry peers, ApplicationRegistry applications) {
    this.clock = clock;
    this.peers = peers;
    this.applications = applications;
  }

  public void begin(ReplicatedApplication application, CompletableFuture<Void> done) {
    application.sessions().flushAccesses();
    long deadline = clock.runningMillis() + TIMEOUT_MILLIS;
    Set<Peer> awaited = new LinkedHashSet<>(peers.all());
    running.add(new Handover(application, ++lastToken, awaited, deadline, done));
    peers.broadcast(new Frame.Handover(application.id(), lastToken));
  }

  /** Asks the peers to repair from this node, which may have gained sessions. Nobody waits. */
  public void announceSessions(ReplicatedApplication application) {
    peers.broadcast(new Frame.Handover(application.id(), 0));
  }

  /** Asks again, because a peer forgets the request with its connection or its application. */
  public void repeatRequests(Peer peer) {
    for (Handover handover : running) {
      handover.awaited.add(peer);
      peer.send(new Frame.Handover(handover.application.id(), handover.token));
    }
  }

  public void applicationsChanged(Peer peer, List<Long> ids) {
    Set<Long> before = peer.replaceApplications(Set.copyOf(ids));
    for (ReplicatedApplication application : applications.all()) {
      // A node that opens an application may bring sessions. One that closes it may have handed
      // some to one peer and not to another, or to this node after the others had repaired from it.
      if (peer.serves(application.id()) && !before.contains(application.id())) {
        application.sync().progress(peer).requireRepair();
        repeatRequests(peer);
      } else if (before.contains(application.id()) && !peer.serves(application.id())) {
        peers.all().forEach(each -> application.sync().progress(each).requireRepair());
        announceSessions(application);
      }
    }
  }

  public void received(Peer peer, Frame.Handover request) {
    ReplicatedApplication application = applications.get(request.applicationId());
    if (application != null) {
      application.sync().progress(peer).handoverRequested(request.token());
    }
  }

  public void received(Peer peer, Frame.RepairFinished finished) {
    ReplicatedApplication application = applications.get(finished.applicationId());
    if (application != null) {
      application.sessions().counters().increment(Counter.REPAIRS_SERVED_FULLY);
    }
    for (Handover handover : running) {
      if (handover.application.equals(application) && handover.token <= finished.token()) {
        handover.awaited.remove(peer);
      }
    }
    peer.repairedFromThisNode(finished.applicationId());
  }

  public void tick() {
    for (Handover handover : List.copyOf(running)) {
      long id = handover.application.id();
      handover.awaited.retainAll(peers.all());
      handover.awaited.removeIf(peer -> !peer.state().isResponsive() || !peer.serves(id));
      boolean timedOut = clock.runningMillis() >= handover.deadlineRunningMillis;
      if (timedOut) {
        LOG.warn(
            "{} is closing although {} did not finish the handover in {} s",
            handover.application.sessions().name(),
            handover.awaited,
            TIMEOUT_MILLIS / 1000);
      }
      if (timedOut || handover.awaited.isEmpty()) {
        running.remove(handover);
        handover.done.complete(null);
      }
    }
  }

  public void stop() {
    running.forEach(handover -> handover.done.complete(null));
    running.clear();
  }
}
