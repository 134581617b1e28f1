package dev.baton.replication.internal.stream;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.state.PatchedDelta;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.replication.internal.fixture.Changes;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.fixture.TestPeer;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.util.Objects;
import org.junit.jupiter.api.Test;

class ChangeReceiverTest {
  private final TestNode node = TestNode.running();
  private final ReplicatedApplication shop = node.open("shop");
  private final TestPeer remote = node.connect(2);
  private final ChangeReceiver receiver = new ChangeReceiver(remote.connection, node.applications);
  private final Snapshot first = node.session("first", Changes.base());
  private final Snapshot second = node.session("second", Changes.base());

  private void receiveWhole(long sequence, Snapshot session) {
    receiver.received(new Frame.Change(sequence, shop.id(), Changes.whole(session)));
  }

  private void receivePatch(long sequence, Snapshot base) {
    receiver.received(
        new Frame.PatchedChange(sequence, shop.id(), PatchedDelta.of(Changes.patch(base))));
  }

  @Test
  void oneAcknowledgementCoversAllChangesThatWereReadTogether() {
    receiveWhole(1, first);
    receiveWhole(4, second);
    assertThat(remote.link.take()).isEmpty();

    receiver.acknowledge();
    receiver.acknowledge();

    assertThat(remote.link.take()).containsExactly(new Frame.Ack(4));
    assertThat(shop.sessions().getActiveSessions()).isEqualTo(2);
  }

  @Test
  void aChangeForAnApplicationThatIsNotOpenIsAcknowledged() {
    receiver.received(new Frame.Change(1, shop.id() + 1, Changes.whole(first)));
    receiver.acknowledge();

    assertThat(remote.link.take()).containsExactly(new Frame.Ack(1));
    assertThat(shop.sessions().getActiveSessions()).isZero();
  }

  @Test
  void aPatchIsAppliedToTheValueThatItBuildsOn() {
    receiveWhole(1, first);

    receivePatch(2, first);
    receiver.acknowledge();

    assertThat(remote.link.take()).containsExactly(new Frame.Ack(2));
    SessionState state =
        shop.sessions().digestIndex().difference("first", 0).ready().get(0).state();
    assertThat(Objects.requireNonNull(state.get(Changes.FIELD)).value())
        .asString()
        .isEqualTo("123456789");
  }

  @Test
  void aPatchWithoutItsBaseIsRejectedAfterTheEarlierChangesAreAcknowledged() {
    receiveWhole(1, first);

    receivePatch(2, second);

    assertThat(remote.link.take()).containsExactly(new Frame.Ack(1), new Frame.PatchRejected());
  }

  @Test
  void afterARejectionEveryChangeIsIgnoredUntilThePeerResends() {
    receivePatch(1, first);
    remote.link.take();

    receiveWhole(2, second);
    receivePatch(3, first);
    receiver.acknowledge();
    assertThat(remote.link.take()).isEmpty();
    assertThat(shop.sessions().getActiveSessions()).isZero();

    receiver.resendStarted();
    receiveWhole(1, first);
    receiver.acknowledge();
    assertThat(remote.link.take()).containsExactly(new Frame.Ack(1));
  }
}
