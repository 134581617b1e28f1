package dev.baton.replication.internal.repair;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.fixture.TestPeer;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class HandoversTest {
  private final TestNode node = TestNode.running();
  private final ReplicatedApplication shop = node.open("shop");
  private final TestPeer b = node.connect(2);
  private final TestPeer c = node.connect(3);
  private final Handovers handovers = new Handovers(node.clock, node.peers, node.applications);
  private final CompletableFuture<Void> done = new CompletableFuture<>();

  HandoversTest() {
    node.peers.addListener(handovers);
  }

  private void finishRepair(TestPeer from) {
    long token = from.link.takeOnly(Frame.Handover.class).token();
    handovers.received(from.peer, new Frame.RepairFinished(shop.id(), token));
    handovers.tick();
  }

  private boolean isRepairedFrom(TestPeer from) {
    return shop.sync().progress(from.peer).isRepaired();
  }

  @Test
  void aHandoverEndsOnceEveryPeerHasRepairedFromThisNode() {
    handovers.begin(shop, done);

    finishRepair(b);
    assertThat(done).isNotDone();
    finishRepair(c);

    assertThat(done).isCompleted();
    assertThat(shop.sync().copies()).isEqualTo(3);
  }

  @Test
  void aRoundThatBeganBeforeTheHandoverDoesNotCount() {
    handovers.begin(shop, done);
    finishRepair(b);

    handovers.received(c.peer, new Frame.RepairFinished(shop.id(), 0));
    handovers.tick();

    assertThat(done).isNotDone();
  }

  @Test
  void withNoSessionsPeersThatAreSilentOrLackTheApplicationAreNotWaitedFor() {
    handovers.applicationsChanged(b.peer, List.of());
    handovers.begin(shop, done);
    handovers.tick();
    assertThat(done).isNotDone();

    node.run(Timing.PEER_TIMEOUT_MILLIS, b);
    handovers.tick();

    assertThat(done).isCompleted();
  }

  @Test
  void aPeerThatConnectsMeanwhileIsAskedAndWaitedFor() {
    handovers.begin(shop, done);
    TestPeer late = node.connect(4);
    handovers.repeatRequests(late.peer);

    finishRepair(b);
    finishRepair(c);
    assertThat(done).isNotDone();
    finishRepair(late);

    assertThat(done).isCompleted();
  }

  @Test
  void aHandoverGivesUpAfterItsTimeout() {
    handovers.begin(shop, done);
    node.run(29_999, b, c);
    handovers.tick();
    assertThat(done).isNotDone();

    node.run(1, b, c);
    handovers.tick();

    assertThat(done).isCompleted();
  }

  @Test
  void aPeerThatOpensTheApplicationMustBeRepairedFrom() {
    handovers.applicationsChanged(b.peer, List.of());
    TestNode.repair(shop, b);
    TestNode.repair(shop, c);

    handovers.applicationsChanged(b.peer, List.of(shop.id()));

    assertThat(isRepairedFrom(b)).isFalse();
    assertThat(isRepairedFrom(c)).isTrue();
  }

  @Test
  void whenAPeerClosesTheApplicationTheOthersRepairInBothDirections() {
    handovers.applicationsChanged(b.peer, List.of(shop.id()));
    TestNode.repair(shop, c);

    handovers.applicationsChanged(b.peer, List.of());

    assertThat(isRepairedFrom(c)).isFalse();
    assertThat(c.link.take()).containsExactly(new Frame.Handover(shop.id(), 0));
  }
}
