package dev.baton.replication.internal.stream;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.PatchedDelta;
import dev.baton.replication.internal.fixture.Changes;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.fixture.TestPeer;
import dev.baton.replication.internal.link.ClockOffset;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.peer.PeerState;
import dev.baton.replication.internal.peer.QueuedChange;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import org.junit.jupiter.api.Test;

class LeasesTest {
  private final TestNode node = TestNode.running();
  private final ReplicatedApplication shop = node.open("shop");
  private final TestPeer remote = node.connect(2);
  private final ChangeReceiver changes = new ChangeReceiver(remote.connection, node.applications);
  private final Leases leases =
      new Leases(remote.connection, node.clock, new ClockOffset(node.clock), changes);

  private void receivePing() {
    leases.grant(remote.peer, new Frame.Ping(new Frame.Clocks(11, node.clock.wallMillis(), 0), 22));
  }

  private Frame.Pong pongWith(long leaseMillis) {
    leases.request(remote.peer);
    Frame.Ping ping = remote.link.takeOnly(Frame.Ping.class);
    return new Frame.Pong(ping.clocks().monotonicMillis(), ping.token(), leaseMillis);
  }

  @Test
  void aPingIsSentOnceInEachInterval() {
    leases.request(remote.peer);
    remote.link.take();

    for (int tick = 0; tick < 6; tick++) {
      node.run(Timing.TICK_MILLIS);
      leases.tick(remote.peer);
    }

    assertThat(remote.link.take()).hasOnlyElementsOfType(Frame.Ping.class).hasSize(3);
  }

  @Test
  void aLeaseIsGrantedBehindTheQueuedChanges() {
    Frame.Change change = new Frame.Change(1, shop.id(), new ClusterMessage.Expired(List.of("id")));
    remote.peer.enqueue(new QueuedChange(change, node.clock.millis(), node.clock.runningMillis()));

    receivePing();

    assertThat(remote.link.take())
        .containsExactly(change, new Frame.Pong(11, 22, Timing.LEASE_MILLIS));
  }

  @Test
  void aLeaseDoesNotOutlastThePeersTimeout() {
    node.run(Timing.PEER_TIMEOUT_MILLIS - 100);
    receivePing();
    assertThat(remote.link.takeOnly(Frame.Pong.class).leaseMillis()).isEqualTo(100);

    node.run(200);
    receivePing();

    assertThat(remote.link.takeOnly(Frame.Pong.class).leaseMillis()).isZero();
  }

  @Test
  void aLeaseRunsFromThePingAndNotFromItsAnswer() {
    long pingMillis = node.clock.millis();
    Frame.Pong pong = pongWith(600);
    node.run(300);

    leases.accept(remote.peer, pong);

    assertThat(remote.peer.leaseEndMillis()).isEqualTo(pingMillis + 590);
    assertThat(remote.peer.silenceMillis()).isEqualTo(300);
  }

  @Test
  void afterARejectedPatchAPongCountsAsAnAnswerButNotAsALease() {
    node.run(Timing.PEER_TIMEOUT_MILLIS);
    Frame.Pong pong = pongWith(600);
    PatchedDelta patch = PatchedDelta.of(Changes.patch(node.session("id", Changes.base())));
    changes.received(new Frame.PatchedChange(1, shop.id(), patch));

    leases.accept(remote.peer, pong);

    assertThat(remote.peer.state()).isEqualTo(PeerState.HEALTHY);
    assertThat(remote.peer.leaseEndMillis()).isEqualTo(Long.MIN_VALUE);
  }
}
