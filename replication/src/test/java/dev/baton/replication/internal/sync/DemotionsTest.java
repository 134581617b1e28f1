package dev.baton.replication.internal.sync;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.fixture.TestPeer;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.peer.Peer;
import dev.baton.replication.internal.peer.PeerState;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One node's view of peers whose links have different round trips. */
class DemotionsTest {
  private final TestNode node = TestNode.running();
  private final Demotions demotions = new Demotions(node.clock, node.peers, node.applications);
  private final List<Remote> remotes = new ArrayList<>();

  private final class Remote {
    final Peer peer;
    final Queue<Long> pings = new ArrayDeque<>();
    long roundTripMillis;

    Remote(long roundTripMillis) {
      TestPeer connected = node.connect(remotes.size() + 2);
      this.peer = connected.peer;
      this.roundTripMillis = roundTripMillis;
      node.peers.viewChanged(node.peers.neighbors());
      remotes.add(this);
    }

    void step(long now) {
      if (now % Timing.PING_INTERVAL_MILLIS == 0) {
        peer.reliability().pingSent(now);
        pings.add(now);
      }
      while (!pings.isEmpty() && now - pings.element() >= roundTripMillis) {
        peer.pingAnswered(pings.remove());
      }
    }
  }

  private void run(long millis) {
    for (long left = millis; left > 0; left -= Timing.TICK_MILLIS) {
      node.run(Timing.TICK_MILLIS);
      remotes.forEach(remote -> remote.step(node.clock.runningMillis()));
      node.peers.tick();
      demotions.tick();
    }
  }

  private void assertStaysFor(long millis, PeerState state, Remote... which) {
    for (long left = millis; left > 0; left -= Timing.TICK_MILLIS) {
      run(Timing.TICK_MILLIS);
      assertThat(which).allMatch(remote -> remote.peer.state() == state);
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {400, 500, 700, 1000})
  void afterTwoSecondsNobodyWaitsForTheOnePeerWithASlowLink(long roundTripMillis) {
    new Remote(0);
    Remote slow = new Remote(roundTripMillis);

    run(2000);
    assertThat(slow.peer.state().isResponsive()).isFalse();

    run(1000);
    assertStaysFor(20_000, PeerState.DEMOTED, slow);
  }

  @Test
  void aPeerWhoseAnswersTakeSecondsMakesUnknownIdsUncertainOnlyForAWhile() {
    SyncState sync = node.open("shop").sync();
    new Remote(0);
    Remote slow = new Remote(4000);
    RepairProgress progress = sync.progress(slow.peer);
    progress.roundCompleted(progress.goal(RepairProgress.NONE_MISSED), true);

    run(2000);
    assertThat(sync.mayKnowMore(slow.peer)).isTrue();

    run(14_000);
    assertThat(sync.mayKnowMore(slow.peer)).isFalse();
  }

  @Test
  void unknownIdsStayUncertainWhileWritesThatASlowPeerConfirmedAloneMayBeInFlight() {
    SyncState sync = node.open("shop").sync();
    new Remote(0);
    Remote slow = new Remote(900);
    RepairProgress progress = sync.progress(slow.peer);
    progress.roundCompleted(progress.goal(RepairProgress.NONE_MISSED), true);

    run(2000);
    assertThat(slow.peer.state()).isEqualTo(PeerState.DEMOTED);
    assertThat(sync.mayKnowMore(slow.peer)).isTrue();

    run(Timing.GRACE_PERIOD_MILLIS);
    assertThat(sync.mayKnowMore(slow.peer)).isFalse();
  }

  @Test
  void oneCutWhoseDirectionsHealAtDifferentTimesDemotesNobody() {
    new Remote(0);
    Remote cut = new Remote(Long.MAX_VALUE);
    run(1500);
    cut.peer.pingAnswered(cut.pings.remove());
    run(800);

    cut.roundTripMillis = 0;

    assertStaysFor(1000, PeerState.HEALTHY, cut);
  }

  @Test
  void aDistantPeerThatAnswersInTimeIsWaitedFor() {
    new Remote(0);

    assertStaysFor(20_000, PeerState.HEALTHY, new Remote(250));
  }

  @ParameterizedTest
  @ValueSource(longs = {500, 1000})
  void aNodeWhoseLinksAreAllSlowWaitsForAllItsPeers(long roundTripMillis) {
    Remote[] slow = {new Remote(roundTripMillis), new Remote(roundTripMillis)};
    run(3000);

    assertStaysFor(20_000, PeerState.HEALTHY, slow);
  }

  @Test
  void ofTwoNodesOnASlowLinkNeitherDemotesTheOther() {
    assertStaysFor(20_000, PeerState.HEALTHY, new Remote(500));
  }

  @Test
  void halfOfTheNodesAreNoMajority() {
    new Remote(0);

    assertStaysFor(20_000, PeerState.HEALTHY, new Remote(500), new Remote(500));
  }

  @Test
  void aSlowPeerThatIsWaitedForStillTimesOutWhenItFallsSilent() {
    Remote slow = new Remote(1000);
    run(5000);

    slow.roundTripMillis = Long.MAX_VALUE;
    run(Timing.PEER_TIMEOUT_MILLIS);

    assertThat(slow.peer.state()).isEqualTo(PeerState.SILENT);
  }

  @Test
  void aDemotedPeerIsWaitedForAgainWhenTheMajorityIsLost() {
    Remote third = new Remote(0);
    Remote slow = new Remote(500);
    run(3000);

    third.roundTripMillis = Long.MAX_VALUE;
    run(1000);

    assertThat(slow.peer.state()).isEqualTo(PeerState.HEALTHY);
  }
}
