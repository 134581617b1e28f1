package dev.baton.replication.internal.simulation;

import static dev.baton.replication.internal.simulation.Scenario.HALF_HOUR;
import static dev.baton.replication.internal.simulation.Scenario.SETTLE_MILLIS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Stores and swapping, as the protocol meets them. */
class StoreScenarioTest {
  private final Scenario scenario = new Scenario();
  private final SimulatedCluster cluster = scenario.cluster;
  private final List<MemoryStore> disks = List.of(new MemoryStore(), new MemoryStore());
  private final PersistencePolicy policy = new PersistencePolicy();

  StoreScenarioTest() {
    cluster.stores = host -> new StoreConfig(disks.get(host), "memory", false, policy);
  }

  private void stop(SimulatedApplication app) {
    cluster.stop(app.node);
    scenario.await(() -> !app.node.isAlive());
  }

  @Test
  void aJoinerGetsSwappedSessionsAndNeitherNodeHoldsThemAllInMemory() {
    policy.maxActiveSessions = 100;
    policy.minIdleSwap = 0;
    SimulatedApplication a = scenario.start(0);
    scenario.fill(a, 10_000, 1000, HALF_HOUR);
    cluster.run(1000);

    SimulatedApplication b = scenario.join(1, 0);
    int[] most = {0};
    scenario.await(
        () -> {
          most[0] = Math.max(most[0], a.sessions().resident() + b.sessions().resident());
          return b.replicator().isReady();
        });

    Scenario.assertSameSessions(a, b);
    assertThat(b.sessions().getActiveSessions()).isEqualTo(10_000);
    assertThat(most[0]).isLessThan(1500);
  }

  @Test
  void whileAPeersStoreIsDownAJoinerDoesNotConcludeThatThereIsNoSession() {
    policy.maxIdleSwap = 0;
    SimulatedApplication a = scenario.start(0);
    scenario.fill(a, 10, 10, HALF_HOUR);
    cluster.run(1000);
    disks.get(0).down = true;
    cluster.expectedError = "cannot be read";

    SimulatedApplication b = scenario.start(1);
    var answer = b.sessions().finder().fetchIfStale("bulk0");
    scenario.await(answer::isDone);
    assertThat(answer.join().complete()).isFalse();
    assertThat(b.replicator().isReady()).isFalse();

    disks.get(0).down = false;
    cluster.run(SETTLE_MILLIS);
    assertThat(b.replicator().isInSync()).isTrue();
    Scenario.assertSameSessions(a, b);
  }

  @Test
  void aNodeWithAnOlderStoreLearnsOfTheReadsThatItMissed() {
    SimulatedApplication a = scenario.start(0);
    SimulatedApplication b = scenario.start(1);
    SessionHistory session = scenario.create(a, 60_000);
    stop(a);
    scenario.keepBusy(b, session, 25_000);
    stop(b);

    a = scenario.join(0, 0);
    cluster.run(5000);
    b = scenario.start(1);
    cluster.kill(b.node);
    cluster.run(30_000);

    assertThat(scenario.read(a, session).outcome).isEqualTo(Request.Outcome.CONFIRMED);
  }

  @Test
  void aLogoutThatOnlyTheNewerStoreKnowsWinsWhenItsNodeStartsLast() {
    SimulatedApplication a = scenario.start(0);
    SimulatedApplication b = scenario.start(1);
    SessionHistory session = scenario.create(a, HALF_HOUR);
    stop(a);
    scenario.request(b, session, Request::logOut);
    cluster.run(1000);
    cluster.kill(b.node);

    a = scenario.start(0);
    assertThat(a.sessions().getActiveSessions()).isEqualTo(1);
    b = scenario.start(1);

    assertThat(a.sessions().getActiveSessions() + b.sessions().getActiveSessions()).isZero();
  }

  @Test
  void whatALateLoadBringsReachesThePeersAtOnce() {
    SimulatedApplication a = scenario.start(0);
    scenario.fill(a, 10, 10, HALF_HOUR);
    stop(a);
    disks.get(0).down = true;
    cluster.expectedError = "cannot be read";
    scenario.start(0);
    SimulatedApplication b = scenario.start(1);

    disks.get(0).down = false;
    cluster.run(3000);

    assertThat(b.sessions().getActiveSessions()).isEqualTo(10);
  }
}
