package dev.baton.replication.internal.peer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.fixture.TestPeer;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.wire.Frame;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LostPeersTest {
  private static final long SHOP = 5;

  private final TestNode node = TestNode.running();
  private final LostPeers lostPeers = new LostPeers(node.clock, node.peers);
  private final TestPeer remote = node.connect(2);
  private final SessionState expired = newSession();
  private final SessionState tombstone = end(expired);

  LostPeersTest() {
    node.peers.addListener(lostPeers);
    remote.peer.repairedFromThisNode(SHOP);
    run(10_000, remote);
  }

  private SessionState newSession() {
    return node.session("id", new byte[1]).state();
  }

  private SessionState end(SessionState state) {
    return state.tombstone(new Stamp(node.clock.clusterClock().next(), 1), 1000);
  }

  private void run(long millis, TestPeer... answering) {
    for (long left = millis; left > 0; left -= Timing.TICK_MILLIS) {
      node.run(Timing.TICK_MILLIS, answering);
      lostPeers.tick(List.of(SHOP));
    }
  }

  private void losePeer() {
    remote.connection.close();
    run(1000);
    node.peers.tick();
  }

  private void skip(Duration time) {
    node.ticker.advance(time.toMillis());
    run(2 * Timing.GRACE_PERIOD_MILLIS);
  }

  @Test
  void nothingIsRetainedWhileEveryPeerIsHealthy() {
    assertThat(lostPeers.mustRetain(tombstone)).isFalse();
  }

  @Test
  void aTombstoneIsRetainedForADayIfTheLostPeerMayKnowTheSession() {
    losePeer();
    run(3000);
    assertThat(lostPeers.mustRetain(end(newSession()))).as("created after the loss").isFalse();

    skip(Duration.ofHours(23));
    assertThat(lostPeers.mustRetain(tombstone)).isTrue();
    skip(Duration.ofHours(1));
    assertThat(lostPeers.mustRetain(tombstone)).isFalse();
  }

  @Test
  void anExpiredSessionIsRetainedForAnHourIfTheLostPeerMayLackAWrite() {
    SessionState writtenLate = newSession();
    losePeer();

    assertThat(lostPeers.mustRetain(expired)).as("written long before the loss").isFalse();
    assertThat(lostPeers.mustRetain(writtenLate)).isTrue();
    skip(Duration.ofHours(1));
    assertThat(lostPeers.mustRetain(writtenLate)).isFalse();
  }

  @Test
  void everythingIsRetainedFromAPauseUntilTheEndOfTheGracePeriod() {
    node.ticker.advance(60_000);
    assertThat(lostPeers.mustRetain(tombstone)).isTrue();
    run(1000, remote);
    assertThat(lostPeers.mustRetain(tombstone)).isTrue();

    run(Timing.GRACE_PERIOD_MILLIS, remote);

    assertThat(lostPeers.mustRetain(tombstone)).isFalse();
  }

  @Test
  void aPeerThatReturnsIsForgottenOnceItHasBeenRepairedForAWhile() {
    losePeer();
    TestPeer back = node.connect(2);
    run(20_000, back);
    assertThat(lostPeers.mustRetain(tombstone)).isTrue();

    back.peer.repairedFromThisNode(SHOP);
    run(16_000, back);

    assertThat(lostPeers.mustRetain(tombstone)).isFalse();
  }

  @Test
  void aPeerThatSaysGoodbyeIsNotLost() {
    run(1000);
    assertThat(lostPeers.mustRetain(tombstone)).isTrue();

    node.peers.saidGoodbye(remote.peer);

    assertThat(lostPeers.mustRetain(tombstone)).isFalse();
  }

  @Test
  void aNodeThatJoinsLaterTakesOverTheListAndDialsItForTenMinutes() {
    losePeer();
    LostPeers successor = new LostPeers(node.clock, node.peers);

    successor.received(lostPeers.toFrame());
    successor.tick(List.of(SHOP));

    assertThat(successor.mustRetain(tombstone)).isTrue();
    assertThat(successor.addressesToDial()).containsExactly(TestNode.member(2).dataAddress());
    skip(Duration.ofMinutes(10));
    assertThat(successor.addressesToDial()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {64, 500})
  void aLostPeerIsNotForgottenHoweverManyAreLostAfterIt(int later) {
    losePeer();
    // They knew of no session, so nothing is retained for their sake.
    lostPeers.received(
        new Frame.LostPeerList(
            IntStream.range(10, 10 + later)
                .mapToObj(id -> new Frame.LostPeer(TestNode.member(id), 0, 0, 0))
                .toList()));

    assertThat(lostPeers.mustRetain(tombstone)).isTrue();
    LostPeers successor = new LostPeers(node.clock, node.peers);
    successor.received(lostPeers.toFrame());
    successor.tick(List.of(SHOP));
    assertThat(successor.mustRetain(tombstone)).as("on a node that joins later").isTrue();
    assertThat(lostPeers.toFrame().peers()).hasSizeLessThanOrEqualTo(65);
    assertThat(lostPeers.addressesToDial()).hasSizeLessThanOrEqualTo(64);
    skip(Duration.ofHours(25));
    assertThat(lostPeers.mustRetain(tombstone)).isFalse();
  }
}
