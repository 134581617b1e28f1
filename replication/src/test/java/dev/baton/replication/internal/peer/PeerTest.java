package dev.baton.replication.internal.peer;

import static dev.baton.replication.internal.link.Timing.GRACE_PERIOD_MILLIS;
import static dev.baton.replication.internal.link.Timing.PEER_TIMEOUT_MILLIS;
import static dev.baton.replication.internal.link.Timing.UNREACHABLE_AFTER_MILLIS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.replication.internal.fixture.Changes;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.fixture.TestPeer;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PeerTest {
  private static final long SHOP = 5;

  private final TestNode node = TestNode.running();
  private final TestPeer remote = node.connect(2);
  private final Peer peer = remote.peer;

  private boolean enqueue(ClusterMessage message) {
    Frame.Change change = new Frame.Change(1, SHOP, message);
    return peer.enqueue(new QueuedChange(change, node.clock.millis(), node.clock.runningMillis()));
  }

  private void enqueue() {
    enqueue(new ClusterMessage.Expired(List.of("id")));
  }

  @Test
  void aPeerThatStopsAnsweringBecomesSilentThenUnreachableAndRecoversWithOneAnswer() {
    node.run(PEER_TIMEOUT_MILLIS - 1);
    assertThat(peer.state()).isEqualTo(PeerState.HEALTHY);
    node.run(1);
    assertThat(peer.state()).isEqualTo(PeerState.SILENT);
    node.run(UNREACHABLE_AFTER_MILLIS - PEER_TIMEOUT_MILLIS);
    assertThat(peer.state()).isEqualTo(PeerState.UNREACHABLE);

    node.run(1, remote);

    assertThat(peer.state()).isEqualTo(PeerState.HEALTHY);
  }

  @Test
  void aPeerThatAnswersButDoesNotAcknowledgeIsLagging() {
    enqueue();
    remote.connection.flush();
    node.run(PEER_TIMEOUT_MILLIS, remote);
    assertThat(peer.state()).isEqualTo(PeerState.LAGGING);

    peer.sendQueue().acknowledge(1);

    assertThat(peer.state()).isEqualTo(PeerState.HEALTHY);
  }

  @Test
  void aNodeThatJoinsLaterIsNotWaitedForUntilItConnects() {
    Peer joiner = new Peer(TestNode.member(3), node.clock, () -> {});
    assertThat(joiner.state()).isEqualTo(PeerState.JOINING);
    assertThat(joiner.wantsChanges(SHOP)).isFalse();
    node.run(PEER_TIMEOUT_MILLIS);
    assertThat(joiner.state()).isEqualTo(PeerState.NEVER_CONNECTED);

    joiner.connected(remote.connection);

    assertThat(joiner.state()).isEqualTo(PeerState.HEALTHY);
    assertThat(joiner.wantsChanges(SHOP)).isTrue();
  }

  @Test
  void afterAPauseOfThisNodeAPeerHasTheGracePeriodToAnswerAndAcknowledge() {
    node.ticker.advance(60_000);
    enqueue();

    node.run(GRACE_PERIOD_MILLIS - 1);
    assertThat(peer.state()).isEqualTo(PeerState.HEALTHY);
    node.run(1);
    assertThat(peer.state()).isEqualTo(PeerState.SILENT);
  }

  @Test
  void neitherAPauseNorAnOldAnswerRevivesASilentPeer() {
    node.run(PEER_TIMEOUT_MILLIS);
    long oldPing = node.clock.runningMillis();
    node.ticker.advance(60_000);
    assertThat(peer.state()).isEqualTo(PeerState.SILENT);

    node.run(PEER_TIMEOUT_MILLIS);
    peer.pingAnswered(oldPing);

    assertThat(node.clock.isInGracePeriod()).isTrue();
    assertThat(peer.state()).isEqualTo(PeerState.SILENT);
  }

  @Test
  void duringAGracePeriodNothingIsConfirmedUntilThePeerKnowsOfThisNode() {
    node.clock.startGracePeriod();
    assertThat(peer.firstUnconfirmable(node.clock.millis())).isEqualTo(Long.MIN_VALUE);

    node.run(1, remote);

    assertThat(peer.firstUnconfirmable(node.clock.millis())).isEqualTo(Long.MAX_VALUE);
  }

  @Test
  void aPeerGetsPatchesOnlyOnceItHoldsTheSessions() {
    ClusterMessage patch = Changes.patch(node.session("id", Changes.base()));
    enqueue(patch);
    remote.connection.flush();
    assertThat(remote.link.take()).hasExactlyElementsOfTypes(Frame.Change.class);

    peer.repairedFromThisNode(SHOP);
    peer.enqueue(new QueuedChange(new Frame.Change(2, SHOP, patch), 0, 0));
    remote.connection.flush();

    assertThat(remote.link.take()).hasExactlyElementsOfTypes(Frame.PatchedChange.class);
  }

  @Test
  void aPeerThatClosesAnApplicationNoLongerHoldsOrWantsIt() {
    peer.repairedFromThisNode(SHOP);
    assertThat(peer.holds(SHOP)).isTrue();

    peer.replaceApplications(Set.of());
    peer.repairedFromThisNode(SHOP);

    assertThat(peer.holds(SHOP)).isFalse();
    assertThat(peer.wantsChanges(SHOP)).isFalse();
  }

  @Test
  void anOverflowClosesTheConnectionAndThePeerNoLongerHoldsTheSessions() {
    peer.repairedFromThisNode(SHOP);
    QueuedChange big =
        new QueuedChange(
            new Frame.Change(1, SHOP, Changes.whole(node.session("id", new byte[1 << 20]))), 0, 0);

    assertThat(IntStream.range(0, 63)).allMatch(i -> peer.enqueue(big));
    assertThat(peer.enqueue(big)).isFalse();

    assertThat(remote.link.closed).isTrue();
    assertThat(peer.holds(SHOP)).isFalse();
  }

  @Test
  void theStatusNamesTheMostSeriousCondition() {
    List<Long> ours = List.of(SHOP);
    assertThat(peer.status(ours, true).state()).isEqualTo(PeerStatus.State.REPAIRING);
    peer.repairedFromThisNode(SHOP);
    assertThat(peer.status(ours, false).state()).isEqualTo(PeerStatus.State.REPAIRING);
    assertThat(peer.status(ours, true).state()).isEqualTo(PeerStatus.State.IN_STEP);
    enqueue();
    node.run(PEER_TIMEOUT_MILLIS, remote);
    assertThat(peer.status(ours, true).state()).isEqualTo(PeerStatus.State.LAGGING);
    remote.connection.close();
    assertThat(peer.status(ours, true).state()).isEqualTo(PeerStatus.State.CONNECTING);
    node.run(PEER_TIMEOUT_MILLIS);
    assertThat(peer.status(ours, true).state()).isEqualTo(PeerStatus.State.SILENT);
  }
}
