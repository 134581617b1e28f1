package dev.baton.replication.internal.stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.replication.internal.fixture.Changes;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.fixture.TestPeer;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class ChangeSenderTest {
  private final TestNode node = TestNode.running();
  private final ReplicatedApplication shop = node.open("shop");
  private final TestPeer b = node.connect(2);
  private final TestPeer c = node.connect(3);
  private final ChangeSender sender =
      new ChangeSender(Runnable::run, node.clock, node.peers, node.counters, this::flush);

  private void flush() {
    b.connection.flush();
    c.connection.flush();
    sender.confirm();
  }

  private CompletableFuture<Void> publish(ReplicatedApplication application) {
    return sender.publish(application, Changes.whole(node.session("id", new byte[1])));
  }

  private void acknowledge(TestPeer from, long sequence) {
    from.peer.sendQueue().acknowledge(sequence);
    flush();
  }

  @Test
  void aChangeIsConfirmedOnceEveryHealthyPeerHasAcknowledgedIt() {
    CompletableFuture<Void> confirmed = publish(shop);

    acknowledge(b, b.link.takeOnly(Frame.Change.class).sequence());
    assertThat(confirmed).isNotDone();
    acknowledge(c, c.link.takeOnly(Frame.Change.class).sequence());

    assertThat(confirmed).isCompleted();
  }

  @Test
  void aPeerThatTimesOutIsNoLongerWaitedFor() {
    CompletableFuture<Void> confirmed = publish(shop);
    acknowledge(b, 1);

    node.run(Timing.PEER_TIMEOUT_MILLIS, b);
    flush();

    assertThat(confirmed).isCompleted();
  }

  @Test
  void aPeerThatDoesNotServeTheApplicationGetsNothing() {
    c.peer.replaceApplications(Set.of());

    CompletableFuture<Void> confirmed = publish(shop);
    acknowledge(b, 1);

    assertThat(c.link.take()).isEmpty();
    assertThat(confirmed).isCompleted();
  }

  @Test
  void nobodyWaitsForAnAsynchronousChangeOrAnExpiry() {
    ReplicatedApplication async = node.open("async", new ReplicationPolicy(false, 1));
    b.link.take();

    assertThat(publish(async)).isCompleted();
    assertThat(sender.publish(shop, new ClusterMessage.Expired(List.of("id")))).isCompleted();

    assertThat(b.link.take()).hasSize(2);
  }

  @Test
  void changesBehindAnUnconfirmedOneLeaveInOneWrite() {
    List<CompletableFuture<Void>> changes = List.of(publish(shop), publish(shop), publish(shop));
    assertThat(b.link.take()).hasSize(1);

    acknowledge(b, 1);
    acknowledge(c, 1);

    assertThat(b.link.take()).hasSize(2);
    assertThat(b.link.flushes).isEqualTo(2);
    assertThat(changes).extracting(CompletableFuture::isDone).containsExactly(true, false, false);
  }

  @Test
  void onlyAPeerThatHoldsTheSessionsCountsTowardsMinCopies() {
    ReplicatedApplication strict = node.open("strict", new ReplicationPolicy(true, 2));
    CompletableFuture<Void> tooFew = publish(strict);
    acknowledge(b, 1);
    acknowledge(c, 1);
    assertThat(tooFew).isCompletedExceptionally();
    assertThatThrownBy(tooFew::join).hasMessageContaining("minCopies");

    b.peer.repairedFromThisNode(strict.id());
    CompletableFuture<Void> enough = publish(strict);
    acknowledge(b, 2);
    acknowledge(c, 2);

    assertThat(enough).isCompleted();
  }

  @Test
  void aRejectedPatchIsResentWholeBehindTheMarker() {
    b.peer.repairedFromThisNode(shop.id());
    CompletableFuture<Void> confirmed =
        sender.publish(shop, Changes.patch(node.session("id", Changes.base())));
    b.link.takeOnly(Frame.PatchedChange.class);

    sender.patchRejected(b.peer);
    acknowledge(c, 1);

    assertThat(b.link.take()).hasExactlyElementsOfTypes(Frame.Resending.class, Frame.Change.class);
    assertThat(confirmed).isNotDone();
  }

  @Test
  void aStopFailsUnconfirmedAndLaterChanges() {
    CompletableFuture<Void> unconfirmed = publish(shop);

    sender.stop();

    assertThat(unconfirmed).isCompletedExceptionally();
    assertThat(publish(shop)).isCompletedExceptionally();
  }
}
