package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedLink;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A graceful stop while the node that is to take the sessions does not answer. */
class HandoverScenarioTest {
  private static final int SESSIONS = 3000;
  private static final String WARNING = "did not finish the handover";

  private final Scenario scenario = new Scenario();
  private final SimulatedCluster cluster = scenario.cluster;
  private final SimulatedApplication a = scenario.start(0);

  private SimulatedApplication joinAndFreezeDuringTheTransfer(int host) {
    scenario.fill(a, SESSIONS, 1000, Scenario.HALF_HOUR);
    SimulatedApplication joiner = scenario.join(host, 0);
    scenario.await(() -> joiner.sessions().getActiveSessions() > 0);
    cluster.freeze(joiner.node);
    return joiner;
  }

  private long millisToStop(SimulatedApplication app) {
    long start = cluster.now();
    cluster.stop(app.node);
    scenario.await(() -> !app.node.isAlive());
    return cluster.now() - start;
  }

  /** The longer pause also removes the joiner from the view. */
  @ParameterizedTest
  @ValueSource(longs = {1500, 12_000})
  void theOnlyHolderWaitsForAJoinerThatPauses(long pauseMillis) {
    SimulatedApplication b = joinAndFreezeDuringTheTransfer(1);
    cluster.after(pauseMillis, () -> cluster.resume(b.node));

    millisToStop(a);

    assertThat(b.sessions().getActiveSessions()).isEqualTo(SESSIONS);
    assertThat(cluster.warnings).noneMatch(line -> line.contains(WARNING));
  }

  @Test
  void theOnlyHolderWaitsForAJoinerThatHasNotConnectedYet() {
    scenario.fill(a, SESSIONS, 10, Scenario.HALF_HOUR);
    cluster.network.interceptor = (from, to, frame) -> List.of();
    SimulatedApplication b = scenario.join(1, 0);
    cluster.run(200);
    cluster.after(1500, () -> cluster.network.interceptor = (from, to, frame) -> List.of(frame));
    cluster.after(1501, () -> List.copyOf(b.node.links).forEach(SimulatedLink::close));

    millisToStop(a);

    assertThat(b.sessions().getActiveSessions()).isEqualTo(SESSIONS);
  }

  @Test
  void theOnlyHolderGivesUpAtItsLimitAndWarns() {
    joinAndFreezeDuringTheTransfer(1);

    assertThat(millisToStop(a)).isBetween(29_900L, 31_000L);
    assertThat(cluster.warnings).anyMatch(line -> line.contains(WARNING) && line.contains("7001"));
  }

  @Test
  void aPeerThatHeldTheSessionsIsGivenUpWithAWarningOnceItHasBeenRemoved() {
    SimulatedApplication b = scenario.start(1);
    scenario.fill(a, 10, 10, Scenario.HALF_HOUR);
    cluster.kill(b.node);

    assertThat(millisToStop(a)).isLessThan(2000);
    assertThat(cluster.warnings).anyMatch(line -> line.contains(WARNING));
  }

  @Test
  void aSilentPeerIsNotWaitedForOnceAnotherHasTheSessions() {
    scenario.start(1);
    joinAndFreezeDuringTheTransfer(2);

    assertThat(millisToStop(a)).isLessThan(1000);
    assertThat(cluster.warnings).noneMatch(line -> line.contains(WARNING));
  }

  @Test
  void twoNodesThatStopTogetherDoNotRelyOnEachOther() {
    SimulatedApplication b = scenario.start(1);
    SimulatedApplication c = joinAndFreezeDuringTheTransfer(2);
    cluster.after(1500, () -> cluster.resume(c.node));

    cluster.stop(b.node);
    millisToStop(a);
    scenario.await(() -> !b.node.isAlive());

    assertThat(c.sessions().getActiveSessions()).isEqualTo(SESSIONS);
  }

  @Test
  void aNodeWithoutSessionsDoesNotWaitForASilentPeer() {
    cluster.freeze(scenario.start(1).node);

    assertThat(millisToStop(a)).isLessThan(1000);
  }
}
