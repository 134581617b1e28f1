package dev.baton.replication.internal.peer;

import static dev.baton.replication.internal.link.Timing.LEASE_MILLIS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.fixture.Changes;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.fixture.TestPeer;
import dev.baton.replication.internal.wire.Frame;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SendQueueTest {
  private static final long NO_LIMIT = 10_000;

  private final TestNode node = TestNode.running();
  private final TestPeer remote = node.connect(2);
  private final SendQueue queue = new SendQueue();

  private boolean offer(long sequence, long applicationId, ClusterMessage message) {
    return queue.offer(
        new QueuedChange(new Frame.Change(sequence, applicationId, message), 1000, 0));
  }

  private void offer(long sequence) {
    offer(sequence, 5, Changes.patch(node.session("id", Changes.base())));
  }

  private List<Frame> send() {
    queue.sendTo(remote.connection);
    return remote.link.take();
  }

  @Test
  void anAcknowledgementCoversEverySentChangeUpToItsNumber() {
    offer(1);
    offer(3);
    offer(4);
    send();
    offer(5);

    queue.acknowledge(3);
    assertThat(queue.firstUnconfirmable(1000, true)).isEqualTo(4);
    queue.acknowledge(99);

    assertThat(queue.acknowledged()).isEqualTo(4);
    assertThat(queue.firstUnconfirmable(1000, true)).isEqualTo(5);
  }

  @Test
  void aRewindResendsTheUnacknowledgedChangesWholeAndLaterOnesAsPatches() {
    offer(1);
    offer(2);
    assertThat(send()).hasOnlyElementsOfType(Frame.PatchedChange.class).hasSize(2);
    queue.acknowledge(1);
    offer(3);

    queue.rewind();

    assertThat(send()).hasExactlyElementsOfTypes(Frame.Change.class, Frame.PatchedChange.class);
    assertThat(node.counters.get(Counter.PATCHES_SENT)).isEqualTo(3);
  }

  @Test
  void noLeaseIsGrantedAheadOfAnUnsentChange() {
    offer(1);
    remote.link.writable = false;

    assertThat(send()).isEmpty();
    assertThat(queue.grantLease(1000, NO_LIMIT)).isZero();
  }

  @Test
  void aLeaseIsMeasuredFromTheOldestUnacknowledgedChange() {
    assertThat(queue.grantLease(900, NO_LIMIT)).isEqualTo(LEASE_MILLIS);
    assertThat(queue.grantLease(900, 40)).isEqualTo(40);
    offer(1);
    send();

    assertThat(queue.grantLease(1200, NO_LIMIT)).isEqualTo(LEASE_MILLIS - 200);
    assertThat(queue.grantLease(5000, NO_LIMIT)).isZero();
  }

  @Test
  void anUnhealthyPeerHoldsAChangeBackOnlyUntilItsLeaseEnds() {
    queue.grantLease(1000, NO_LIMIT);
    offer(7);

    assertThat(queue.firstUnconfirmable(1000 + LEASE_MILLIS - 1, false)).isEqualTo(7);
    assertThat(queue.firstUnconfirmable(1000 + LEASE_MILLIS, false)).isEqualTo(Long.MAX_VALUE);
    assertThat(queue.firstUnconfirmable(1000 + LEASE_MILLIS, true)).isEqualTo(7);
  }

  @Test
  void droppedChangesAreNotConfirmedBeforeTheLeaseEnds() {
    queue.grantLease(1000, NO_LIMIT);
    ClusterMessage big = Changes.whole(node.session("id", new byte[1 << 20]));
    assertThat(LongStream.rangeClosed(1, 63)).allMatch(sequence -> offer(sequence, 5, big));

    assertThat(offer(64, 5, big)).isFalse();

    assertThat(queue.bytes()).isZero();
    assertThat(queue.firstUnconfirmable(1000 + LEASE_MILLIS - 1, false)).isOne();
    assertThat(queue.firstUnconfirmable(1000 + LEASE_MILLIS, true)).isEqualTo(Long.MAX_VALUE);
  }

  @Test
  void discardingAnApplicationKeepsTheChangesOfOthers() {
    offer(1, 6, new ClusterMessage.Expired(List.of("id")));
    long bytes = queue.bytes();
    offer(2);
    send();
    offer(3);

    queue.discard(5);

    assertThat(queue.size()).isOne();
    assertThat(queue.bytes()).isEqualTo(bytes);
  }

  /** Returns changes that each alter one byte of a value of 1 MiB, starting from this state. */
  private static Stream<ClusterMessage.Delta> smallEdits(Snapshot session) {
    return Stream.iterate(Changes.edit(session), last -> Changes.edit(last.change()));
  }

  @Test
  void smallChangesToALargeValueTakeLittleMoreRoomThanTheirPatches() {
    AtomicLong sequence = new AtomicLong();

    assertThat(
            smallEdits(node.session("id", new byte[1 << 20]))
                .limit(200)
                .allMatch(edit -> offer(sequence.incrementAndGet(), 5, edit)))
        .isTrue();

    assertThat(queue.bytes()).isBetween(1L << 20, 7L << 20);
    send();
    queue.acknowledge(199);
    assertThat(queue.bytes()).as("the value that the last change needs").isGreaterThan(1 << 20);
    queue.acknowledge(200);
    assertThat(queue.bytes()).isZero();
  }

  @Test
  void changesThatWereQueuedAsPatchesAloneAreResentWithTheirOwnValues() {
    List<ClusterMessage.Delta> edits =
        smallEdits(node.session("id", new byte[1 << 20])).limit(10).toList();
    for (int i = 0; i < edits.size(); i++) {
      offer(i + 1, 5, edits.get(i));
    }
    send();
    queue.acknowledge(4);

    for (int attempt = 0; attempt < 2; attempt++) {
      queue.rewind();
      assertThat(send())
          .extracting(frame -> valueOf(((Frame.Change) frame).message()))
          .containsExactlyElementsOf(edits.stream().skip(4).map(SendQueueTest::valueOf).toList());
    }
  }

  private static int valueOf(ClusterMessage delta) {
    return Arrays.hashCode(
        ((ClusterMessage.Delta) delta).change().state().get(Changes.FIELD).value());
  }
}
