package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.replication.internal.sync.ReplicationPolicy;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LifecycleScenarioTest {
  private final Scene scene = new Scene();
  private final World world = scene.world;
  private final App a = scene.start(0);

  @Test
  void aGracefulStopHandsOverToANodeThatHasOnlyJustConnected() {
    scene.fill(a, 3000, 1000, Scene.HALF_HOUR);
    App b = scene.join(1, 0);
    scene.await(() -> b.sessions().getActiveSessions() > 0);
    assertThat(b.sessions().getActiveSessions()).isLessThan(1000);

    world.stop(a.node);
    scene.await(() -> !a.node.isAlive());

    assertThat(b.sessions().getActiveSessions()).isEqualTo(3000);
    assertThat(world.warnings).isEmpty();
  }

  @Test
  void aHandoverEndsPromptlyThoughThePeerRedeploysMeanwhile() {
    App b = scene.start(1);
    scene.fill(a, 10, 10, Scene.HALF_HOUR);
    // B must close without waiting for A, and A must then see B's two announcements together.
    world.freeze(a.node);
    world.run(1000);
    world.close(b, () -> {});
    scene.await(() -> b.closed);
    world.cutOneWay(List.of(1), List.of(0));
    world.wake(a.node);
    world.close(a, () -> {});
    world.run(100);
    App redeployed = world.open(b.node);
    world.heal();

    assertThat(world.runUntil(() -> a.closed, 3000)).isTrue();
    assertThat(redeployed.sessions().getActiveSessions()).isEqualTo(10);
  }

  @Test
  void aNodeIsReadyOnceItHoldsAllAndItsPeerIsSafeToStopOnlyThen() {
    assertThat(a.channel().isSafeToStop()).as("with no sessions").isTrue();
    scene.fill(a, 3000, 1000, Scene.HALF_HOUR);
    assertThat(a.channel().isSafeToStop()).as("with the only copy").isFalse();

    App b = scene.join(1, 0);
    scene.await(() -> b.channel().isReady() || a.channel().isSafeToStop());
    assertThat(b.sessions().getActiveSessions()).isEqualTo(3000);
    world.run(100);
    assertThat(b.channel().isReady()).isTrue();
    assertThat(a.channel().isSafeToStop()).isTrue();

    world.freeze(b.node);
    world.run(1000);
    assertThat(a.channel().isSafeToStop()).as("with its peer frozen").isFalse();
    assertThat(a.channel().isReady()).isTrue();
  }

  @Test
  void aRollingRestartLosesNothing() {
    List<App> apps = new ArrayList<>(List.of(a, scene.start(1), scene.start(2)));
    scene.fill(a, 1000, 100, Scene.HALF_HOUR);

    for (int host = 0; host < apps.size(); host++) {
      Node old = apps.get(host).node;
      world.stop(old);
      scene.await(() -> !old.isAlive());
      apps.set(host, scene.join(host, 0));
      scene.await(apps.get(host).channel()::isReady);
    }

    assertThat(apps)
        .allMatch(app -> app.sessions().getActiveSessions() == 1000 && app.endings == 0);
  }

  /** The pauses differ so that the node wakes at various points of its peers' dialling. */
  @ParameterizedTest
  @ValueSource(longs = {0, 1000, 2000, 3000, 4000, 5000, 6000})
  void aWriteOfANodeThatWakesIsSeenAtOnceOnANodeThatJoinedMeanwhile(long pauseMillis) {
    scene.start(1);
    History session = scene.create(a, Scene.HALF_HOUR);
    Request write = Request.use(a, session, 100, request -> request.put(Scene.X));
    world.run(50);
    world.freeze(a.node);
    world.run(Scene.SETTLE_MILLIS);
    App c = scene.start(2);
    world.run(pauseMillis);
    // B's news of A is slow to reach C, well within C's lease.
    world.cutOneWay(List.of(1), List.of(2));
    world.wake(a.node);
    scene.await(() -> write.outcome == Request.Outcome.CONFIRMED);

    assertThat(scene.read(c, session).read).containsEntry(Scene.X, write.writes.get(0).value);
  }

  @Test
  void aDeadNodesSessionsExpireAndAreCollected() {
    App b = scene.start(1);
    scene.fill(a, 100, 100, 5000);
    world.kill(a.node);

    world.run(4500);
    assertThat(b.endings).isZero();
    world.run(2000);
    assertThat(b.endings).isEqualTo(100);
    world.run(20_000);
    assertThat(b.sessions().digestIndex().size()).isZero();
  }

  @Test
  void asynchronousReplicationDoesNotWaitForAFrozenPeerAndCatchesItUp() {
    Scene hasty = new Scene();
    hasty.world.policy = new ReplicationPolicy(false, 1);
    App first = hasty.start(0);
    App second = hasty.start(1);
    History session = hasty.create(first, Scene.HALF_HOUR);
    hasty.world.freeze(second.node);

    assertThat(hasty.write(first, session, Scene.X).waitedMillis).isLessThan(5);
    hasty.world.wake(second.node);
    hasty.world.run(100);
    Scene.assertSameSessions(first, second);
  }

  @Test
  void aSkewedClockIsReportedOnce() {
    scene.join(1, 600_000);
    world.run(Scene.SETTLE_MILLIS);

    assertThat(scene.peers(a).get(0).skewMillis()).isBetween(599_900L, 600_100L);
    assertThat(world.warnings)
        .hasSize(2)
        .anyMatch(line -> line.contains("7001 is 600 s ahead of this node's"))
        .anyMatch(line -> line.contains("7000 is 600 s behind this node's"));
  }

  @Test
  void aPeerOfAnotherWireVersionIsRefusedWithTheReason() {
    History session = scene.create(a, Scene.HALF_HOUR);
    world.wires.tap =
        (from, to, frame) -> {
          byte[] changed = frame.clone();
          if (Wires.decode(frame) instanceof Frame.Hello) {
            // The oldest and the newest version follow the type and the magic number.
            changed[9] = 7;
            changed[10] = 8;
          }
          return List.of(changed);
        };

    App stranger = scene.start(1);

    assertThat(world.warnings)
        .filteredOn(line -> line.contains("wire versions"))
        .hasSizeBetween(2, 4)
        .allMatch(line -> line.contains("it speaks wire versions 7 to 8, and this node 1 to 1"));
    assertThat(stranger.sessions().getActiveSessions()).isZero();
    assertThat(scene.read(a, session).waitedMillis).isLessThan(5);
  }
}
