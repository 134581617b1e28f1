package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedNetwork;
import dev.baton.replication.internal.simulation.cluster.SimulatedNode;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LifecycleScenarioTest {
  private final Scenario scenario = new Scenario();
  private final SimulatedCluster cluster = scenario.cluster;
  private final SimulatedApplication a = scenario.start(0);

  @Test
  void aGracefulStopHandsOverToANodeThatHasOnlyJustConnected() {
    scenario.fill(a, 3000, 1000, Scenario.HALF_HOUR);
    SimulatedApplication b = scenario.join(1, 0);
    scenario.await(() -> b.sessions().getActiveSessions() > 0);
    assertThat(b.sessions().getActiveSessions()).isLessThan(1000);

    cluster.stop(a.node);
    scenario.await(() -> !a.node.isAlive());

    assertThat(b.sessions().getActiveSessions()).isEqualTo(3000);
    assertThat(cluster.warnings).isEmpty();
  }

  @Test
  void aHandoverEndsPromptlyThoughThePeerRedeploysMeanwhile() {
    SimulatedApplication b = scenario.start(1);
    scenario.fill(a, 10, 10, Scenario.HALF_HOUR);
    // B must close without waiting for A, and A must then see B's two announcements together.
    cluster.freeze(a.node);
    cluster.run(1000);
    cluster.close(b, () -> {});
    scenario.await(() -> b.closed);
    cluster.cutOneWay(List.of(1), List.of(0));
    cluster.resume(a.node);
    cluster.close(a, () -> {});
    cluster.run(100);
    SimulatedApplication redeployed = cluster.open(b.node);
    cluster.heal();

    assertThat(cluster.runUntil(() -> a.closed, 3000)).isTrue();
    assertThat(redeployed.sessions().getActiveSessions()).isEqualTo(10);
  }

  @Test
  void aNodeIsReadyOnceItHoldsAllAndItsPeerIsSafeToStopOnlyThen() {
    assertThat(a.replicator().isSafeToStop()).as("with no sessions").isTrue();
    scenario.fill(a, 3000, 1000, Scenario.HALF_HOUR);
    assertThat(a.replicator().isSafeToStop()).as("with the only copy").isFalse();

    SimulatedApplication b = scenario.join(1, 0);
    scenario.await(() -> b.replicator().isReady() || a.replicator().isSafeToStop());
    assertThat(b.sessions().getActiveSessions()).isEqualTo(3000);
    cluster.run(100);
    assertThat(b.replicator().isReady()).isTrue();
    assertThat(a.replicator().isSafeToStop()).isTrue();

    cluster.freeze(b.node);
    cluster.run(1000);
    assertThat(a.replicator().isSafeToStop()).as("with its peer frozen").isFalse();
    assertThat(a.replicator().isReady()).isTrue();
  }

  @Test
  void aRollingRestartLosesNothing() {
    List<SimulatedApplication> apps =
        new ArrayList<>(List.of(a, scenario.start(1), scenario.start(2)));
    scenario.fill(a, 1000, 100, Scenario.HALF_HOUR);

    for (int host = 0; host < apps.size(); host++) {
      SimulatedNode old = apps.get(host).node;
      cluster.stop(old);
      scenario.await(() -> !old.isAlive());
      apps.set(host, scenario.join(host, 0));
      scenario.await(apps.get(host).replicator()::isReady);
    }

    assertThat(apps)
        .allMatch(app -> app.sessions().getActiveSessions() == 1000 && app.endEvents == 0);
  }

  /** The pauses differ so that the node resumes at various points of its peers' dialing. */
  @ParameterizedTest
  @ValueSource(longs = {0, 1000, 2000, 3000, 4000, 5000, 6000})
  void aWriteOfANodeThatResumesIsSeenAtOnceOnANodeThatJoinedMeanwhile(long pauseMillis) {
    scenario.start(1);
    SessionHistory session = scenario.create(a, Scenario.HALF_HOUR);
    Request write = Request.use(a, session, 100, request -> request.put(Scenario.X));
    cluster.run(50);
    cluster.freeze(a.node);
    cluster.run(Scenario.SETTLE_MILLIS);
    SimulatedApplication c = scenario.start(2);
    cluster.run(pauseMillis);
    // B's news of A is slow to reach C, well within C's lease.
    cluster.cutOneWay(List.of(1), List.of(2));
    cluster.resume(a.node);
    scenario.await(() -> write.outcome == Request.Outcome.CONFIRMED);

    assertThat(scenario.read(c, session).read).containsEntry(Scenario.X, write.writes.get(0).value);
  }

  @Test
  void aDeadNodesSessionsExpireAndAreCollected() {
    SimulatedApplication b = scenario.start(1);
    scenario.fill(a, 100, 100, 5000);
    cluster.kill(a.node);

    cluster.run(4500);
    assertThat(b.endEvents).isZero();
    cluster.run(2000);
    assertThat(b.endEvents).isEqualTo(100);
    cluster.run(20_000);
    assertThat(b.sessions().digestIndex().size()).isZero();
  }

  @Test
  void asynchronousReplicationDoesNotWaitForAFrozenPeerWhichConvergesLater() {
    Scenario async = new Scenario();
    async.cluster.policy = new ReplicationPolicy(false, 1);
    SimulatedApplication first = async.start(0);
    SimulatedApplication second = async.start(1);
    SessionHistory session = async.create(first, Scenario.HALF_HOUR);
    async.cluster.freeze(second.node);

    assertThat(async.write(first, session, Scenario.X).waitedMillis).isLessThan(5);
    async.cluster.resume(second.node);
    async.cluster.run(100);
    Scenario.assertSameSessions(first, second);
  }

  @Test
  void aSkewedClockIsReportedOnce() {
    scenario.join(1, 600_000);
    cluster.run(Scenario.SETTLE_MILLIS);

    assertThat(scenario.peers(a).get(0).skewMillis()).isBetween(599_900L, 600_100L);
    assertThat(cluster.warnings)
        .hasSize(2)
        .anyMatch(line -> line.contains("7001 is 600 s ahead of this node's"))
        .anyMatch(line -> line.contains("7000 is 600 s behind this node's"));
  }

  @Test
  void aPeerOfAnotherWireVersionIsRejectedWithTheReason() {
    SessionHistory session = scenario.create(a, Scenario.HALF_HOUR);
    cluster.network.interceptor =
        (from, to, frame) -> {
          byte[] changed = frame.clone();
          if (SimulatedNetwork.decode(frame) instanceof Frame.Hello) {
            // The oldest and the newest version follow the type and the magic number.
            changed[9] = 7;
            changed[10] = 8;
          }
          return List.of(changed);
        };

    SimulatedApplication incompatible = scenario.start(1);

    assertThat(cluster.warnings)
        .filteredOn(line -> line.contains("wire versions"))
        .hasSizeBetween(2, 4)
        .allMatch(line -> line.contains("it speaks wire versions 7 to 8, and this node 1 to 2"));
    assertThat(incompatible.sessions().getActiveSessions()).isZero();
    assertThat(scenario.read(a, session).waitedMillis).isLessThan(5);
  }
}
