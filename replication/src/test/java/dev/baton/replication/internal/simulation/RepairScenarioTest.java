package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.session.SessionFinder;
import dev.baton.core.internal.stats.Counter;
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
  private final Scene scene = new Scene();
  private final World world = scene.world;

  @Test
  void aFullQueueIsDroppedAndRepairCatchesThePeerUp() {
    App a = scene.start(0);
    App b = scene.start(1);
    History early = scene.create(a, Scene.HALF_HOUR);
    History big = scene.create(a, Scene.HALF_HOUR);
    world.freeze(b.node);
    Request dropped = scene.write(a, early, Scene.X);

    for (int i = 0; i < 70; i++) {
      scene.request(
          a, big, request -> request.session().fields().put(Scene.BALLAST, new byte[1 << 20]));
      assertThat(scene.peers(a).get(0).queuedBytes()).isLessThanOrEqualTo(64L << 20);
    }
    world.wake(b.node);

    assertThat(a.node.cluster.counters().get(Counter.DROPPED_QUEUES)).isOne();
    assertThat(world.warnings).anyMatch(line -> line.contains("Its queue is dropped"));
    assertThat(scene.read(b, early).read).containsEntry(Scene.X, dropped.writes.get(0).value);
    scene.await(b.channel()::isInSync);
    Scene.assertSameSessions(a, b);
  }

  @Test
  void anotherPeerCarriesOnWhereADeadDonorStopped() {
    App a = scene.start(0);
    App b = scene.start(1);
    scene.fill(a, 4000, 1000, Scene.HALF_HOUR);
    AtomicLong transferred = scene.countBytes(Frame.Chunk.class::isInstance);
    App c = scene.join(2, 0);

    scene.await(() -> c.sessions().getActiveSessions() > 2000);
    boolean fromA = a.count(Counter.REPAIR_CHUNKS_SENT) > b.count(Counter.REPAIR_CHUNKS_SENT);
    world.powerOff((fromA ? a : b).node);
    assertThat(c.sessions().getActiveSessions()).isLessThan(3000);
    scene.await(c.channel()::isReady);

    Scene.assertSameSessions(fromA ? b : a, c);
    assertThat(c.sessions().getActiveSessions()).isEqualTo(4000);
    assertThat(transferred.get()).as("no second full copy").isLessThan(5_500_000);
  }

  @Test
  void repairTrafficFollowsWhatDiffers() {
    App a = scene.start(0);
    App b = scene.start(1);
    scene.fill(a, 5000, 1000, Scene.HALF_HOUR);
    world.run(5000);
    scene.cut(a, b);
    world.run(Scene.SETTLE_MILLIS);
    for (int i = 0; i < 10; i++) {
      scene.create(a, Scene.HALF_HOUR);
    }
    AtomicLong all = scene.countBytes(frame -> true);

    scene.heal();

    Scene.assertSameSessions(a, b);
    assertThat(b.count(Counter.REPAIRED_SESSIONS)).isEqualTo(10);
    assertThat(all.get()).as("bytes, with 5 MB of sessions").isLessThan(100_000);
  }

  @Test
  void aTransferDoesNotStarveLiveRequests() {
    App a = scene.start(0);
    scene.fill(a, 2000, 10_000, Scene.HALF_HOUR);
    History session = scene.create(a, Scene.HALF_HOUR);
    world.wires.bytesPerMicro = 10;
    App b = scene.join(1, 0);

    List<Long> waits = new ArrayList<>();
    while (!b.channel().isReady()) {
      Request write = scene.write(a, session, Scene.X);
      Request read = scene.read(b, session);
      assertThat(read.read).containsEntry(Scene.X, write.writes.get(0).value);
      waits.addAll(List.of(write.waitedMillis, read.waitedMillis));
    }

    // The transfer fills the link for two simulated seconds, and a chunk for 26 ms.
    assertThat(waits).hasSizeGreaterThan(40).allMatch(millis -> millis < 100);
    assertThat(b.sessions().getActiveSessions()).isEqualTo(2001);
  }

  @Test
  void madeUpIdsCostThePeersNothingWhileInStep() {
    App a = scene.start(0);
    scene.start(1);
    AtomicLong asked = scene.countBytes(Frame.Fetch.class::isInstance);

    for (int i = 0; i < 1000; i++) {
      assertThat(a.sessions().finder().fetchIfStale("guess" + i)).isCompleted();
    }
    world.run(100);

    assertThat(asked).hasValue(0);
  }

  @Test
  void madeUpIdsCauseBoundedWorkWhileOutOfStep() {
    App a = scene.start(0);
    App b = scene.start(1);
    App c = scene.start(2);
    world.freeze(c.node);
    world.run(1000);
    world.freeze(b.node);
    Set<Long> asked = new HashSet<>();
    scene.countBytes(frame -> frame instanceof Frame.Fetch fetch && asked.add(fetch.request()));

    assertThat(a.sessions().finder().fetchIfStale("../" + "x".repeat(5000))).isCompleted();
    List<CompletableFuture<SessionFinder.FetchResult>> answers =
        IntStream.range(0, 12_000)
            .mapToObj(i -> a.sessions().finder().fetchIfStale("guess" + i))
            .toList();
    world.run(100);

    assertThat(asked).hasSize(256);
    assertThat(answers.stream().filter(CompletableFuture::isCompletedExceptionally))
        .hasSize(12_000 - 10_000 - 256);
    world.wake(b.node);
    scene.await(() -> answers.get(10_255).isDone());
    assertThat(a.sessions().digestIndex().size() + b.sessions().digestIndex().size()).isZero();
  }
}
