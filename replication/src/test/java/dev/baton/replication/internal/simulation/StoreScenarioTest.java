package dev.baton.replication.internal.simulation;

import static dev.baton.replication.internal.simulation.Scene.HALF_HOUR;
import static dev.baton.replication.internal.simulation.Scene.SETTLE_MILLIS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.StoreConfig;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Stores and swapping, as the protocol meets them. */
class StoreScenarioTest {
  private final Scene scene = new Scene();
  private final World world = scene.world;
  private final List<MemoryStore> disks = List.of(new MemoryStore(), new MemoryStore());
  private final PersistencePolicy policy = new PersistencePolicy();

  StoreScenarioTest() {
    world.stores = host -> new StoreConfig(disks.get(host), "memory", false, policy);
  }

  private void stop(App app) {
    world.stop(app.node);
    scene.await(() -> !app.node.isAlive());
  }

  @Test
  void aJoinerGetsSwappedSessionsAndNeitherNodeHoldsThemAllInMemory() {
    policy.maxActiveSessions = 100;
    policy.minIdleSwap = 0;
    App a = scene.start(0);
    scene.fill(a, 10_000, 1000, HALF_HOUR);
    world.run(1000);

    App b = scene.join(1, 0);
    int[] most = {0};
    scene.await(
        () -> {
          most[0] = Math.max(most[0], a.sessions().resident() + b.sessions().resident());
          return b.channel().isReady();
        });

    Scene.assertSameSessions(a, b);
    assertThat(b.sessions().getActiveSessions()).isEqualTo(10_000);
    assertThat(most[0]).isLessThan(1500);
  }

  @Test
  void whileADonorsStoreIsDownAJoinerDoesNotTakeItsSilenceForNoSession() {
    policy.maxIdleSwap = 0;
    App a = scene.start(0);
    scene.fill(a, 10, 10, HALF_HOUR);
    world.run(1000);
    disks.get(0).down = true;
    world.expectedError = "cannot be read";

    App b = scene.start(1);
    var answer = b.sessions().finder().fetchIfStale("bulk0");
    scene.await(answer::isDone);
    assertThat(answer.join().complete()).isFalse();
    assertThat(b.channel().isReady()).isFalse();

    disks.get(0).down = false;
    world.run(SETTLE_MILLIS);
    assertThat(b.channel().isInSync()).isTrue();
    Scene.assertSameSessions(a, b);
  }

  @Test
  void aNodeWithAnOlderStoreLearnsOfTheReadsThatItMissed() {
    App a = scene.start(0);
    App b = scene.start(1);
    History session = scene.create(a, 60_000);
    stop(a);
    scene.keepBusy(b, session, 25_000);
    stop(b);

    a = scene.join(0, 0);
    world.run(5000);
    b = scene.start(1);
    world.kill(b.node);
    world.run(30_000);

    assertThat(scene.read(a, session).outcome).isEqualTo(Request.Outcome.CONFIRMED);
  }

  @Test
  void aLogoutThatOnlyTheNewerStoreKnowsWinsWhenItsNodeStartsLast() {
    App a = scene.start(0);
    App b = scene.start(1);
    History session = scene.create(a, HALF_HOUR);
    stop(a);
    scene.request(b, session, Request::logOut);
    world.run(1000);
    world.kill(b.node);

    a = scene.start(0);
    assertThat(a.sessions().getActiveSessions()).isEqualTo(1);
    b = scene.start(1);

    assertThat(a.sessions().getActiveSessions() + b.sessions().getActiveSessions()).isZero();
  }

  @Test
  void whatALateLoadBringsReachesThePeersAtOnce() {
    App a = scene.start(0);
    scene.fill(a, 10, 10, HALF_HOUR);
    stop(a);
    disks.get(0).down = true;
    world.expectedError = "cannot be read";
    scene.start(0);
    App b = scene.start(1);

    disks.get(0).down = false;
    world.run(3000);

    assertThat(b.sessions().getActiveSessions()).isEqualTo(10);
  }
}
