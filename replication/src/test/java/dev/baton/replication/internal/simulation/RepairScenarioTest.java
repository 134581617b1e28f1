package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.session.SessionFinder;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RepairScenarioTest {
  private final Scenario scenario = new Scenario();
  private final SimulatedCluster cluster = scenario.cluster;

  @Test
  void aFullSendQueueIsDroppedAndThePeerRepairs() {
    SimulatedApplication a = scenario.start(0);
    SimulatedApplication b = scenario.start(1);
    SessionHistory early = scenario.create(a, Scenario.HALF_HOUR);
    SessionHistory big = scenario.create(a, Scenario.HALF_HOUR);
    cluster.freeze(b.node);
    Request dropped = scenario.write(a, early, Scenario.X);

    for (int i = 0; i < 70; i++) {
      byte[] padding = new byte[1 << 20];
      padding[0] = (byte) i;
      scenario.request(
          a, big, request -> request.session().fields().put(Scenario.PADDING, padding));
      assertThat(scenario.peers(a).get(0).queuedBytes()).isLessThanOrEqualTo(64L << 20);
    }
    cluster.resume(b.node);

    assertThat(a.node.engine.counters().get(Counter.DROPPED_QUEUES)).isOne();
    assertThat(cluster.warnings).anyMatch(line -> line.contains("Its send queue was dropped"));
    assertThat(scenario.read(b, early).read).containsEntry(Scenario.X, dropped.writes.get(0).value);
    scenario.await(b.replicator()::isInSync);
    Scenario.assertSameSessions(a, b);
  }

  @Test
  void aStateTransferContinuesFromAnotherPeerWhenItsSourceDies() {
    SimulatedApplication a = scenario.start(0);
    SimulatedApplication b = scenario.start(1);
    scenario.fill(a, 4000, 1000, Scenario.HALF_HOUR);
    AtomicLong transferred = scenario.countBytes(Frame.Chunk.class::isInstance);
    SimulatedApplication c = scenario.join(2, 0);

    scenario.await(() -> c.sessions().getActiveSessions() > 2000);
    boolean fromA = a.count(Counter.REPAIR_CHUNKS_SENT) > b.count(Counter.REPAIR_CHUNKS_SENT);
    cluster.powerOff((fromA ? a : b).node);
    assertThat(c.sessions().getActiveSessions()).isLessThan(3000);
    scenario.await(c.replicator()::isReady);

    Scenario.assertSameSessions(fromA ? b : a, c);
    assertThat(c.sessions().getActiveSessions()).isEqualTo(4000);
    assertThat(transferred.get()).as("no second full copy").isLessThan(5_500_000);
  }

  @Test
  void repairTrafficFollowsWhatDiffers() {
    SimulatedApplication a = scenario.start(0);
    SimulatedApplication b = scenario.start(1);
    scenario.fill(a, 5000, 1000, Scenario.HALF_HOUR);
    cluster.run(5000);
    scenario.cut(a, b);
    cluster.run(Scenario.SETTLE_MILLIS);
    for (int i = 0; i < 10; i++) {
      scenario.create(a, Scenario.HALF_HOUR);
    }
    AtomicLong all = scenario.countBytes(frame -> true);

    scenario.heal();

    Scenario.assertSameSessions(a, b);
    assertThat(b.count(Counter.REPAIRED_SESSIONS)).isEqualTo(10);
    assertThat(all.get()).as("bytes, with 5 MB of sessions").isLessThan(100_000);
  }

  @Test
  void aTransferDoesNotStarveLiveRequests() {
    SimulatedApplication a = scenario.start(0);
    scenario.fill(a, 2000, 10_000, Scenario.HALF_HOUR);
    SessionHistory session = scenario.create(a, Scenario.HALF_HOUR);
    cluster.network.bytesPerMicro = 10;
    SimulatedApplication b = scenario.join(1, 0);

    List<Long> waits = new ArrayList<>();
    while (!b.replicator().isReady()) {
      Request write = scenario.write(a, session, Scenario.X);
      Request read = scenario.read(b, session);
      assertThat(read.read).containsEntry(Scenario.X, write.writes.get(0).value);
      waits.addAll(List.of(write.waitedMillis, read.waitedMillis));
    }

    // The transfer fills the link for two simulated seconds, and a chunk for 26 ms.
    assertThat(waits).hasSizeGreaterThan(40).allMatch(millis -> millis < 100);
    assertThat(b.sessions().getActiveSessions()).isEqualTo(2001);
  }

  @Test
  void madeUpIdsCostThePeersNothingWhileInSync() {
    SimulatedApplication a = scenario.start(0);
    scenario.start(1);
    AtomicLong asked = scenario.countBytes(Frame.FetchRequest.class::isInstance);

    for (int i = 0; i < 1000; i++) {
      assertThat(a.sessions().finder().fetchIfStale("guess" + i)).isCompleted();
    }
    cluster.run(100);

    assertThat(asked).hasValue(0);
  }

  @Test
  void madeUpIdsCauseBoundedWorkWhileOutOfSync() {
    SimulatedApplication a = scenario.start(0);
    SimulatedApplication b = scenario.start(1);
    SimulatedApplication c = scenario.start(2);
    cluster.freeze(c.node);
    cluster.run(1000);
    cluster.freeze(b.node);
    Set<Long> asked = new HashSet<>();
    scenario.countBytes(
        frame -> frame instanceof Frame.FetchRequest fetch && asked.add(fetch.requestId()));

    assertThat(a.sessions().finder().fetchIfStale("../" + "x".repeat(5000))).isCompleted();
    List<CompletableFuture<SessionFinder.FetchResult>> answers =
        IntStream.range(0, 12_000)
            .mapToObj(i -> a.sessions().finder().fetchIfStale("guess" + i))
            .toList();
    cluster.run(100);

    assertThat(asked).hasSize(256);
    assertThat(answers.stream().filter(CompletableFuture::isCompletedExceptionally))
        .hasSize(12_000 - 10_000 - 256);
    cluster.resume(b.node);
    scenario.await(() -> answers.get(10_255).isDone());
    assertThat(a.sessions().digestIndex().size() + b.sessions().digestIndex().size()).isZero();
  }
}
