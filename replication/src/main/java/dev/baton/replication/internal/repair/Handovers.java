package dev.baton.replication.internal.repair;

import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.peer.Peer;
import dev.baton.replication.internal.peer.PeerListener;
import dev.baton.replication.internal.peer.PeerRegistry;
import dev.baton.replication.internal.sync.ApplicationRegistry;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves sessions when an application opens or closes. Before one closes here, its peers repair from
 * this node. When one opens or closes on a peer, this node repairs.
 *
 * <p>A handover waits for every responsive peer. It waits for the others only while no peer that
 * stays has finished it, because the sessions would then be lost.
 */
public final class Handovers implements PeerListener {
  private static final Logger LOG = LoggerFactory.getLogger(Handovers.class);
  private static final long TIMEOUT_MILLIS = 30_000;

  /** An awaited peer stays so after it has been removed as unreachable, since it may come back. */
  private record Handover(
      ReplicatedApplication application,
      long token,
      Set<Peer> awaited,
      Set<Peer> finished,
      long deadlineRunningMillis,
      CompletableFuture<Void> done) {}

  private final ProtocolClock clock;
  private final PeerRegistry peers;
  private final ApplicationRegistry applications;
  private final List<Handover> running = new ArrayList<>();

  /** The applications that each peer is handing over itself. */
  private final Map<Peer, Set<Long>> closing = new HashMap<>();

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
    running.add(new Handover(application, ++lastToken, awaited, new HashSet<>(), deadline, done));
    peers.broadcast(new Frame.Handover(application.id(), lastToken));
  }

  /** Asks the peers to repair from this node, which may have gained sessions. Nobody waits. */
  public void announceSessions(ReplicatedApplication application) {
    peers.broadcast(new Frame.Handover(application.id(), 0));
  }

  /** Asks again, because a peer forgets the request with its connection or its application. */
  public void repeatRequests(Peer peer) {
    for (Handover handover : running) {
      handover.awaited.removeIf(former -> former.member().equals(peer.member()));
      handover.awaited.add(peer);
      peer.send(new Frame.Handover(handover.application.id(), handover.token));
    }
  }

  public void applicationsChanged(Peer peer, List<Long> ids) {
    Set<Long> before = peer.replaceApplications(Set.copyOf(ids));
    closingOn(peer).retainAll(ids);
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

  private Set<Long> closingOn(Peer peer) {
    return closing.computeIfAbsent(peer, unused -> new HashSet<>());
  }

  public void received(Peer peer, Frame.Handover request) {
    if (request.token() != 0 && peer.serves(request.applicationId())) {
      closingOn(peer).add(request.applicationId());
    }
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
        handover.finished.add(peer);
      }
    }
    peer.repairedFromThisNode(finished.applicationId());
  }

  @Override
  public void peerRemoved(Peer peer, boolean stopped) {
    closing.remove(peer);
    for (Handover handover : running) {
      handover.finished.remove(peer);
      if (stopped) {
        handover.awaited.remove(peer);
      }
    }
  }

  public void tick() {
    for (Handover handover : List.copyOf(running)) {
      handover.awaited.removeIf(peer -> !peer.serves(handover.application.id()));
      boolean safe = isSafe(handover);
      List<Peer> needed =
          handover.awaited.stream().filter(peer -> !safe || isResponsive(peer)).toList();
      if (clock.runningMillis() >= handover.deadlineRunningMillis
          || needed.stream().noneMatch(peer -> mayStillFinish(peer, handover))) {
        end(handover, needed);
      }
    }
  }

  /** Whether there is nothing to lose, or a peer that stays has it all. */
  private boolean isSafe(Handover handover) {
    long id = handover.application.id();
    return handover.finished.stream()
            .anyMatch(
                peer ->
                    !peer.state().hasTimedOut() && peer.serves(id) && !closingOn(peer).contains(id))
        || handover.application.sessions().digestIndex().size() == 0;
  }

  private boolean isResponsive(Peer peer) {
    return peers.contains(peer) && peer.state().isResponsive();
  }

  /**
   * A removed peer is probably dead. Only one whose state transfer was cut short is worth the wait.
   */
  private boolean mayStillFinish(Peer peer, Handover handover) {
    long waitedMillis = clock.runningMillis() - handover.deadlineRunningMillis + TIMEOUT_MILLIS;
    // Otherwise each application in turn would wait for a peer behind a firewall.
    if (peer.silenceMillis() - waitedMillis >= Timing.UNREACHABLE_AFTER_MILLIS) {
      return false;
    }
    return peers.contains(peer)
        || (peer.state().mayHoldSessions() && !peer.holds(handover.application.id()));
  }

  private void end(Handover handover, List<Peer> givenUp) {
    if (!givenUp.isEmpty()) {
      LOG.warn(
          "{} is closing although {} did not finish the handover in {} s. {}",
          handover.application.sessions().name(),
          givenUp,
          (clock.runningMillis() - handover.deadlineRunningMillis + TIMEOUT_MILLIS) / 1000,
          isSafe(handover)
              ? "Another node has its sessions."
              : "Sessions and changes that are in no store may be lost.");
    }
    running.remove(handover);
    handover.done.complete(null);
  }

  public void stop() {
    running.forEach(handover -> handover.done.complete(null));
    running.clear();
  }
}
