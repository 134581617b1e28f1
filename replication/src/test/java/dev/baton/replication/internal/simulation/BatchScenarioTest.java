package dev.baton.replication.internal.simulation;

import static dev.baton.replication.internal.simulation.Scenario.HALF_HOUR;
import static dev.baton.replication.internal.simulation.Scenario.X;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedNetwork;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** When a change leaves at once, and when it waits for the batch before it. */
class BatchScenarioTest {
  private final Scenario scenario = new Scenario();
  private final SimulatedCluster cluster = scenario.cluster;
  private final SimulatedApplication a = scenario.start(0);
  private final SimulatedApplication b = scenario.start(1);

  private final List<Frame> changes = new ArrayList<>();
  private int acknowledgements;
  private boolean droppingAcknowledgements;
  private int value;

  BatchScenarioTest() {
    scenario.fill(a, 1, 0, HALF_HOUR);
    // Leaves the next tick and the next batch of accesses as far off as they can be.
    AtomicLong accesses = scenario.countBytes(frame -> frame instanceof Frame.Change);
    scenario.await(() -> accesses.get() > 0);
    cluster.run(3);
    cluster.network.interceptor =
        (from, to, bytes) -> {
          Frame frame = SimulatedNetwork.decode(bytes);
          if (frame instanceof Frame.Change change
              && change.message() instanceof ClusterMessage.Delta) {
            changes.add(frame);
          }
          acknowledgements += frame instanceof Frame.Ack ? 1 : 0;
          return frame instanceof Frame.Ack && droppingAcknowledgements
              ? List.of()
              : List.of(bytes);
        };
  }

  @Test
  void aSingleChangeLeavesAtOnce() {
    long start = cluster.now();

    scenario.await(write()::isDone);

    assertThat(cluster.now() - start).isLessThan(5);
  }

  @Test
  void changesBehindABatchLeaveTogetherOnceItIsConfirmed() {
    CompletableFuture<Void> first = write();
    scenario.await(() -> changes.size() == 1);
    List<CompletableFuture<Void>> rest = new ArrayList<>(List.of(write()));
    scenario.await(() -> acknowledgements == 1);
    rest.add(write());
    assertThat(changes).hasSize(1);

    scenario.await(first::isDone);
    assertThat(changes).hasSize(3);
    assertThat(rest).noneMatch(CompletableFuture::isDone);

    scenario.await(() -> rest.stream().allMatch(CompletableFuture::isDone));
    Scenario.assertSameSessions(a, b);
  }

  @Test
  void aPeerThatFallsSilentDelaysOneBatchByATickAndLaterOnesNotAtAll() {
    droppingAcknowledgements = true;
    write();
    scenario.await(() -> changes.size() == 1);
    write();
    cluster.run(1);
    assertThat(changes).hasSize(1);

    cluster.run(Timing.TICK_MILLIS);
    assertThat(changes).hasSize(2);

    write();
    cluster.run(1);
    assertThat(changes).hasSize(3);
  }

  @Test
  void theTimeToAConfirmationIncludesTheWaitBehindABatch() {
    long before = a.node.engine.counters().get(Counter.ACKNOWLEDGEMENT_MICROS);
    droppingAcknowledgements = true;
    write();
    scenario.await(() -> acknowledgements == 1);
    droppingAcknowledgements = false;
    long start = cluster.now();

    scenario.await(write()::isDone);

    long took = cluster.now() - start;
    long counted = a.node.engine.counters().get(Counter.ACKNOWLEDGEMENT_MICROS) - before;
    assertThat(took).isGreaterThan(10);
    assertThat(counted / 1000).as("for both changes").isBetween(2 * took - 4, 2 * took + 4);
  }

  @Test
  void changesDoNotWaitBehindASlowRoundTrip() {
    cluster.network.maxLatencyMicros = 40_000;
    long took;
    do {
      long start = cluster.now();
      scenario.await(write()::isDone);
      took = cluster.now() - start;
    } while (took < 10);
    changes.clear();
    droppingAcknowledgements = true;

    write();
    scenario.await(() -> changes.size() == 1);
    write();
    cluster.run(1);

    assertThat(changes).hasSize(2);
  }

  @Test
  void aNodeThatStopsSendsItsWaitingBatchAndFailsEveryFuture() {
    droppingAcknowledgements = true;
    write();
    scenario.await(() -> changes.size() == 1);
    CompletableFuture<Void> batched = write();
    cluster.run(1);

    a.node.engine.stop();
    CompletableFuture<Void> late = write();

    assertThat(changes).hasSize(2);
    assertThat(batched).isCompletedExceptionally();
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
