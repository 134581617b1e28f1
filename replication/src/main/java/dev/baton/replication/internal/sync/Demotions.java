package dev.baton.replication.internal.sync;

import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.peer.Peer;
import dev.baton.replication.internal.peer.PeerRegistry;
import dev.baton.replication.internal.peer.Stalls;
import java.util.List;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides which unreliable peers this node stops waiting for.
 *
 * <p>A demoted node stays correct because it goes on waiting for the others. But a bad link looks
 * the same from both ends, so a node demotes a peer only with evidence that the trouble is not its
 * own. Either a majority of the nodes is well, and then two nodes that demote each other share a
 * third which both wait for. Or the peer's process keeps pausing, and this one does not.
 */
public final class Demotions {
  private static final Logger LOG = LoggerFactory.getLogger(Demotions.class);

  private final ProtocolClock clock;
  private final PeerRegistry peers;
  private final ApplicationRegistry applications;
  private final Stalls ownStalls = new Stalls();

  public Demotions(ProtocolClock clock, PeerRegistry peers, ApplicationRegistry applications) {
    this.clock = clock;
    this.peers = peers;
    this.applications = applications;
  }

  public void tick() {
    long now = clock.runningMillis();
    ownStalls.observe(clock.millis() - now, now);
    List<Peer> suspects = select(peer -> peer.reliability().isUnreliable() || peer.isDemoted());
    if (suspects.isEmpty()) {
      return;
    }
    List<Peer> well =
        select(peer -> peer.state().isResponsive() && !peer.reliability().isUnreliable());
    List<Long> shortOfCopies = applicationsShortOfCopies(well);
    boolean steady = !ownStalls.hasStalledRepeatedly(now);
    Predicate<Peer> outvotedByWell = outvotedBy(well);
    Predicate<Peer> outvotedByPrompt =
        outvotedBy(well.stream().filter(peer -> peer.reliability().isPrompt()).toList());
    for (Peer peer : suspects) {
      Stalls stalls = peer.reliability().stalls();
      boolean wellMajority = outvotedByWell.test(peer);
      boolean promptMajority = outvotedByPrompt.test(peer);
      // It takes less to keep a peer demoted, or each hiccup of a third node would bring it back.
      boolean atFault =
          peer.isDemoted()
              ? wellMajority || (steady && stalls.hasStalled(now))
              : steady && (promptMajority || stalls.hasStalledRepeatedly(now));
      boolean needed = shortOfCopies.stream().anyMatch(peer::serves);
      setDemoted(peer, peer.reliability().isUnreliable() && atFault && !needed);
    }
  }

  private List<Peer> select(Predicate<Peer> test) {
    return peers.all().stream().filter(test).toList();
  }

  /**
   * Tests whether this node and these peers are a majority, also for each application of a suspect.
   * A third node stands between two others only for the applications that it serves.
   */
  private Predicate<Peer> outvotedBy(List<Peer> supporters) {
    List<Peer> all = select(peer -> peer.state().mayHoldSessions());
    boolean majority = 2 * (1 + supporters.size()) > 1 + all.size();
    List<Long> without =
        applications.ids().stream()
            .filter(id -> 2 * nodesServing(id, supporters) <= nodesServing(id, all))
            .toList();
    return suspect -> majority && without.stream().noneMatch(suspect::serves);
  }

  /** Counts this node too. */
  private static long nodesServing(long applicationId, List<Peer> candidates) {
    return 1 + candidates.stream().filter(peer -> peer.serves(applicationId)).count();
  }

  /** Their writes would be refused without the unreliable peers, which is worse than slow. */
  private List<Long> applicationsShortOfCopies(List<Peer> well) {
    return applications.all().stream()
        .filter(
            each ->
                1 + well.stream().filter(peer -> peer.holds(each.id())).count()
                    < each.policy().minCopies())
        .map(ReplicatedApplication::id)
        .toList();
  }

  private static void setDemoted(Peer peer, boolean demoted) {
    if (demoted == peer.isDemoted()) {
      return;
    }
    if (demoted) {
      LOG.warn(
          "Node {} keeps pausing, answering late or reconnecting, so requests no longer wait for it. Check its garbage collection and its network.",
          peer);
    } else {
      LOG.info("Requests wait for node {} again", peer);
    }
    peer.setDemoted(demoted);
  }
}
