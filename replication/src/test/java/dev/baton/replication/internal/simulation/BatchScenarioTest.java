package dev.baton.replication.internal.simulation;

import static dev.baton.replication.internal.simulation.Scene.HALF_HOUR;
import static dev.baton.replication.internal.simulation.Scene.X;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.protocol.Timing;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** When a change leaves at once, and when it waits for the batch before it. */
class BatchScenarioTest {
  private final Scene scene = new Scene();
  private final World world = scene.world;
  private final App a = scene.start(0);
  private final App b = scene.start(1);

  private final List<Frame> changes = new ArrayList<>();
  private int acknowledgements;
  private boolean losingAcknowledgements;
  private int value;

  BatchScenarioTest() {
    scene.fill(a, 1, 0, HALF_HOUR);
    // Leaves the next tick and the next batch of accesses as far off as they can be.
    AtomicLong accesses = scene.countBytes(frame -> frame instanceof Frame.Change);
    scene.await(() -> accesses.get() > 0);
    world.run(3);
    world.wires.tap =
        (from, to, bytes) -> {
          Frame frame = Wires.decode(bytes);
          if (frame instanceof Frame.Change change
              && change.message() instanceof ClusterMessage.Delta) {
            changes.add(frame);
          }
          acknowledgements += frame instanceof Frame.Ack ? 1 : 0;
          return frame instanceof Frame.Ack && losingAcknowledgements ? List.of() : List.of(bytes);
        };
  }

  @Test
  void aLoneChangeLeavesAtOnce() {
    long start = world.now();

    scene.await(write()::isDone);

    assertThat(world.now() - start).isLessThan(5);
  }

  @Test
  void changesBehindABatchLeaveTogetherOnceItIsConfirmed() {
    CompletableFuture<Void> first = write();
    scene.await(() -> changes.size() == 1);
    List<CompletableFuture<Void>> rest = new ArrayList<>(List.of(write()));
    scene.await(() -> acknowledgements == 1);
    rest.add(write());
    assertThat(changes).hasSize(1);

    scene.await(first::isDone);
    assertThat(changes).hasSize(3);
    assertThat(rest).noneMatch(CompletableFuture::isDone);

    scene.await(() -> rest.stream().allMatch(CompletableFuture::isDone));
    Scene.assertSameSessions(a, b);
  }

  @Test
  void aPeerThatFallsSilentHoldsChangesUpForOneTickAndThenNotAtAll() {
    losingAcknowledgements = true;
    write();
    scene.await(() -> changes.size() == 1);
    write();
    world.run(1);
    assertThat(changes).hasSize(1);

    world.run(Timing.TICK);
    assertThat(changes).hasSize(2);

    write();
    world.run(1);
    assertThat(changes).hasSize(3);
  }

  @Test
  void theTimeToAConfirmationIncludesTheWaitBehindABatch() {
    long before = a.node.cluster.counters().get(Counter.ACKNOWLEDGEMENT_MICROS);
    losingAcknowledgements = true;
    write();
    scene.await(() -> acknowledgements == 1);
    losingAcknowledgements = false;
    long start = world.now();

    scene.await(write()::isDone);

    long took = world.now() - start;
    long counted = a.node.cluster.counters().get(Counter.ACKNOWLEDGEMENT_MICROS) - before;
    assertThat(took).isGreaterThan(10);
    assertThat(counted / 1000).as("for both changes").isBetween(2 * took - 4, 2 * took + 4);
  }

  @Test
  void changesDoNotWaitBehindASlowRoundTrip() {
    world.wires.maxLatencyMicros = 40_000;
    long took;
    do {
      long start = world.now();
      scene.await(write()::isDone);
      took = world.now() - start;
    } while (took < 10);
    changes.clear();
    losingAcknowledgements = true;

    write();
    scene.await(() -> changes.size() == 1);
    write();
    world.run(1);

    assertThat(changes).hasSize(2);
  }

  @Test
  void aNodeThatStopsSendsWhatHasGatheredAndLeavesNobodyWaiting() {
    losingAcknowledgements = true;
    write();
    scene.await(() -> changes.size() == 1);
    CompletableFuture<Void> gathered = write();
    world.run(1);

    a.node.cluster.stop();
    CompletableFuture<Void> late = write();

    assertThat(changes).hasSize(2);
    assertThat(gathered).isCompletedExceptionally();
    assertThat(late).isCompletedExceptionally();
  }

  private CompletableFuture<Void> write() {
    LiveSession live = Objects.requireNonNull(a.sessions().finder().peek("bulk0"));
    SessionHandle handle = live.open();
    live.fields().put(X, ++value);
    CompletableFuture<Void> confirmed = handle.commit(CommitScope.SET);
    handle.close();
    return confirmed;
  }
}
