package dev.baton.replication.internal.sync;

import static dev.baton.replication.internal.fixture.TestNode.member;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.fixture.TestPeer;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.peer.PeerListener;
import dev.baton.replication.internal.peer.QueuedChange;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SyncStateTest {
  private final TestNode node = TestNode.running();
  private final TestPeer b = node.connect(2);
  private final TestPeer c = node.connect(3);
  private final ReplicatedApplication shop = node.open("shop");
  private final SyncState sync = shop.sync();

  private void lease(TestPeer from) {
    from.peer.leaseReceived(node.clock.readAll(), 500);
  }

  private void getInSync() {
    for (TestPeer peer : List.of(b, c)) {
      TestNode.repair(shop, peer);
      lease(peer);
    }
    assertThat(sync.isInSync()).isTrue();
  }

  @Test
  void aNodeIsNeitherInSyncNorReadyBeforeItsFirstView() {
    TestNode starting = new TestNode();
    SyncState early = starting.open("shop").sync();
    assertThat(early.isInSync()).isFalse();
    assertThat(early.firstReady()).isNotDone();

    starting.peers.viewChanged(List.of(member(1)));

    assertThat(early.isInSync()).isTrue();
    assertThat(early.firstReady()).isCompleted();
  }

  @Test
  void beingInSyncNeedsARepairAndALeaseFromEveryPeer() {
    TestNode.repair(shop, b);
    lease(b);
    lease(c);
    assertThat(sync.isInSync()).isFalse();
    assertThat(sync.firstReady()).isNotDone();

    TestNode.repair(shop, c);

    assertThat(sync.isInSync()).isTrue();
    assertThat(sync.firstReady()).isCompleted();
  }

  @Test
  void aLeaseExpiresWithoutAnyWorkOnTheNetworkThread() {
    getInSync();

    node.ticker.advance(500);

    assertThat(sync.isInSync()).isFalse();
  }

  @Test
  void aDisconnectionTakesEffectAtOnce() {
    getInSync();

    b.connection.close();

    assertThat(sync.isInSync()).isFalse();
  }

  @Test
  void aNewPeerTakesEffectAtOnce() {
    getInSync();

    node.peers.neighborsChanged(b.peer, List.of(member(4)));

    assertThat(sync.isInSync()).isFalse();
  }

  @Test
  void aRoundThatBeganBeforeTheLatestGapDoesNotCloseIt() {
    getInSync();
    RepairProgress progress = sync.progress(b.peer);
    RepairProgress.Goal goal = progress.goal(RepairProgress.NONE_MISSED);

    progress.requireRepair();
    assertThat(sync.isInSync()).isFalse();
    progress.roundCompleted(goal, true);

    assertThat(sync.isInSync()).isFalse();
  }

  @Test
  void removingAPeerRequiresARepairFromTheOthers() {
    getInSync();

    node.peers.saidGoodbye(b.peer);
    assertThat(sync.isInSync()).isFalse();

    TestNode.repair(shop, c);

    assertThat(sync.isInSync()).isTrue();
  }

  @Test
  void theOthersAreAskedForARemovedPeersAccessesOnlyIfTheyHeardFromItForLonger() {
    getInSync();
    RepairProgress fromC = sync.progress(c.peer);
    TestPeer d = node.connect(4);
    lease(d);
    node.peers.neighborsChanged(c.peer, List.of(member(2), member(4)));
    b.connection.close();
    node.peers.saidGoodbye(d.peer);
    assertThat(fromC.accessesMissedSinceMillis()).isEqualTo(RepairProgress.NONE_MISSED);

    node.run(2000, c);
    node.peers.tick();
    node.peers.neighborsChanged(c.peer, List.of());
    node.peers.tick();

    assertThat(fromC.accessesMissedSinceMillis()).isLessThan(node.clock.millis() - 2000);
  }

  @Test
  void aJoinerCountsOnlyOnceItHasReachedThisNodeOrANeighbor() {
    getInSync();

    node.peers.viewChanged(List.of(member(1), member(2), member(3), member(4)));
    assertThat(sync.isInSync()).isTrue();

    node.peers.neighborsChanged(b.peer, List.of(member(4)));
    assertThat(sync.isInSync()).isFalse();
  }

  @Test
  void aSilentPeerDelaysReadinessOnlyUntilItIsUnreachable() {
    TestNode.repair(shop, b);
    node.run(Timing.UNREACHABLE_AFTER_MILLIS - 1, b);
    node.applications.tick();
    assertThat(sync.firstReady()).isNotDone();

    node.run(1, b);
    node.applications.tick();

    assertThat(sync.firstReady()).isCompleted();
    assertThat(sync.isInSync()).isFalse();
  }

  @Test
  void aRepairFromAllWaitsOnlyForResponsivePeers() {
    getInSync();
    node.run(Timing.PEER_TIMEOUT_MILLIS, b);
    CompletableFuture<Void> done = new CompletableFuture<>();

    sync.repairFromAll(done);
    assertThat(done).isNotDone();
    TestNode.repair(shop, b);

    assertThat(done).isCompleted();
  }

  @Test
  void onlyHealthyPeersThatHoldTheSessionsCountAsCopiesAndShareOwnership() {
    List<String> ids = IntStream.range(0, 50).mapToObj(i -> "id" + i).toList();
    assertThat(ids).allMatch(sync::owns);
    b.peer.repairedFromThisNode(shop.id());
    c.peer.repairedFromThisNode(shop.id());
    assertThat(sync.copies()).isEqualTo(3);
    assertThat(ids).anyMatch(sync::owns).anyMatch(id -> !sync.owns(id));

    node.run(Timing.PEER_TIMEOUT_MILLIS, b);
    node.applications.tick();
    assertThat(sync.copies()).isEqualTo(2);
    b.connection.close();
    assertThat(sync.copies()).isOne();
  }

  @Test
  void aChangeAndItsAcknowledgementCauseNoRecomputationAndNorDoesATimelyRenewal() {
    AtomicInteger notifications = new AtomicInteger();
    node.peers.addListener(
        new PeerListener() {
          @Override
          public void peersChanged() {
            notifications.incrementAndGet();
          }
        });

    Frame.Change change = new Frame.Change(1, shop.id(), new ClusterMessage.Expired(List.of("id")));
    b.peer.enqueue(new QueuedChange(change, 0, 0));
    b.connection.flush();
    b.peer.sendQueue().acknowledge(1);
    b.peer.pingAnswered(node.clock.runningMillis());
    assertThat(notifications).hasValue(0);
    lease(b);
    assertThat(notifications).hasValue(1);
    node.run(Timing.PING_INTERVAL_MILLIS, b);
    lease(b);
    assertThat(notifications).hasValue(1);
  }

  @Test
  void aClosedApplicationIsOutOfSyncAndItsPeersAreTold() {
    getInSync();
    b.link.take();
    assertThat(node.applications.open(node.applications.create(shop.sessions(), TestNode.SYNC)))
        .as("a second application of that name")
        .isFalse();

    node.applications.close(shop);

    assertThat(sync.isInSync()).isFalse();
    assertThat(b.link.take()).containsExactly(new Frame.Applications(List.of()));
  }
}
