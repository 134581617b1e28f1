package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PartitionScenarioTest {
  private static final long TIMEOUT = 5000;

  /** Several times the normal life of a tombstone, or of an expired session's bytes. */
  private static final long LONG_PARTITION = 90_000;

  private final Scenario scenario = new Scenario();
  private final SimulatedCluster cluster = scenario.cluster;
  private final SimulatedApplication a = scenario.start(0);
  private final SimulatedApplication b = scenario.start(1);

  @Test
  void aLogoutHoldsThoughTheOtherSideKeptTheSessionBusyForLong() {
    SessionHistory session = scenario.create(a, TIMEOUT);
    scenario.cut(a, b);
    scenario.request(a, session, Request::logOut);
    scenario.keepBusy(b, session, LONG_PARTITION);

    assertLoggedOutOnHealing(session, a);
    cluster.run(LONG_PARTITION);
    assertThat(a.sessions().digestIndex().size() + b.sessions().digestIndex().size()).isZero();
  }

  @Test
  void aLogoutOutlivesTheNodesThatSawThePartitionBegin() {
    SessionHistory session = scenario.create(a, TIMEOUT);
    cluster.cut(List.of(1), List.of(0, 2));
    scenario.request(a, session, Request::logOut);
    scenario.keepBusy(b, session, LONG_PARTITION);
    SimulatedApplication successor = scenario.join(2, 0);
    scenario.await(successor.replicator()::isReady);
    cluster.stop(a.node);
    scenario.keepBusy(b, session, LONG_PARTITION);

    assertLoggedOutOnHealing(session, successor);
  }

  @Test
  void aNodeThatResumesKeepsItsTombstonesUntilItKnowsWhichPeersAreLost() {
    SessionHistory session = scenario.create(a, TIMEOUT);
    scenario.cut(a, b);
    Request.use(a, session, 0, Request::logOut);
    cluster.run(10);
    cluster.freeze(a.node);
    scenario.keepBusy(b, session, LONG_PARTITION);
    // The queued change is lost once the peer is dropped, so only the tombstone can tell it.
    cluster.resume(a.node);
    scenario.keepBusy(b, session, LONG_PARTITION);

    assertLoggedOutOnHealing(session, a);
  }

  private void assertLoggedOutOnHealing(SessionHistory session, SimulatedApplication other) {
    cluster.heal();
    long limit = cluster.now() + Scenario.SETTLE_MILLIS;
    while (scenario.read(b, session).outcome == Request.Outcome.CONFIRMED
        && cluster.now() < limit) {
      cluster.run(100);
    }
    assertThat(b.state(session.id).isTombstone()).isTrue();
    assertThat(scenario.read(other, session).outcome).isEqualTo(Request.Outcome.NO_SESSION);
  }

  @Test
  void aSessionThatWasBusyOnOneSideKeepsTheWritesOfTheIdleSide() {
    SessionHistory session = scenario.create(a, TIMEOUT);
    scenario.cut(a, b);
    Request write = scenario.write(a, session, Scenario.Y);
    scenario.keepBusy(b, session, LONG_PARTITION);
    assertThat(a.sessions().getActiveSessions()).isZero();

    cluster.heal();
    scenario.keepBusy(b, session, Scenario.SETTLE_MILLIS);

    assertThat(scenario.read(a, session).read).containsEntry(Scenario.Y, write.writes.get(0).value);
    assertThat(scenario.read(b, session).read).containsEntry(Scenario.Y, write.writes.get(0).value);
  }

  @Test
  void writesToDifferentAttributesBothSurviveAndAreNoConflict() {
    SessionHistory session = scenario.create(a, Scenario.HALF_HOUR);
    scenario.cut(a, b);
    Request x = scenario.write(a, session, Scenario.X);
    Request y = scenario.write(b, session, Scenario.Y);
    cluster.run(Scenario.SETTLE_MILLIS);
    scenario.heal();

    Scenario.assertSameSessions(a, b);
    assertThat(scenario.read(a, session).read)
        .containsEntry(Scenario.X, x.writes.get(0).value)
        .containsEntry(Scenario.Y, y.writes.get(0).value);
    assertThat(a.count(Counter.CONFLICTS) + b.count(Counter.CONFLICTS)).isZero();
  }

  @ParameterizedTest
  @ValueSource(longs = {-600_000, 600_000})
  void theLaterWriteWinsWhateverTheClocksSayAndTheConflictIsCounted(long skewMillis) {
    SimulatedApplication skewed = scenario.join(2, skewMillis);
    cluster.run(Scenario.SETTLE_MILLIS);
    SessionHistory one = scenario.create(a, Scenario.HALF_HOUR);
    SessionHistory other = scenario.create(a, Scenario.HALF_HOUR);
    scenario.cut(skewed, a, b);
    scenario.write(a, one, Scenario.X);
    scenario.write(skewed, other, Scenario.X);
    cluster.run(Scenario.SETTLE_MILLIS);
    Request laterOnSkewed = scenario.write(skewed, one, Scenario.X);
    Request laterOnA = scenario.write(a, other, Scenario.X);
    scenario.heal();

    assertThat(scenario.read(b, one).read)
        .containsEntry(Scenario.X, laterOnSkewed.writes.get(0).value);
    assertThat(scenario.read(b, other).read)
        .containsEntry(Scenario.X, laterOnA.writes.get(0).value);
    assertThat(Stream.of(a, b, skewed).mapToLong(app -> app.count(Counter.CONFLICTS)).sum())
        .isGreaterThanOrEqualTo(2);
  }

  @Test
  void aSessionCreatedOnASilentPeerIsUnavailableAndNotAbsent() {
    scenario.cut(a, b);
    SessionHistory session = scenario.create(b, Scenario.HALF_HOUR);

    assertThat(scenario.read(a, session).outcome).isEqualTo(Request.Outcome.UNAVAILABLE);
    scenario.heal();
    assertThat(scenario.read(a, session).outcome).isEqualTo(Request.Outcome.CONFIRMED);
  }

  @Test
  void aPeerThatCanSendButNotReceiveDelaysOneRequestByUnderASecond() {
    SessionHistory session = scenario.create(a, Scenario.HALF_HOUR);
    // A third node that is silent already makes each lookup fetch.
    cluster.freeze(scenario.start(2).node);
    cluster.run(1500);
    cluster.cutOneWay(List.of(0), List.of(1));

    assertThat(scenario.write(a, session, Scenario.X).waitedMillis).isBetween(500L, 999L);
    for (int i = 0; i < 100; i++, cluster.run(200)) {
      assertThat(scenario.write(a, session, Scenario.X).waitedMillis).isLessThan(10);
    }
  }

  @Test
  void minCopiesRejectsAChangeBeforeApplyingIt() {
    Scenario strict = new Scenario();
    strict.cluster.policy = new ReplicationPolicy(true, 2);
    SimulatedApplication first = strict.start(0);
    SimulatedApplication second = strict.start(1);
    SessionHistory session = strict.create(first, Scenario.HALF_HOUR);
    Request before = strict.read(first, session);
    strict.cut(first, second);
    strict.cluster.run(1000);

    assertThat(strict.write(first, session, Scenario.X).outcome)
        .isEqualTo(Request.Outcome.UNAVAILABLE);
    assertThat(strict.read(first, session).read).isEqualTo(before.read);
    strict.heal();
    assertThat(strict.read(second, session).read).isEqualTo(before.read);
    assertThat(strict.write(first, session, Scenario.X).outcome)
        .isEqualTo(Request.Outcome.CONFIRMED);
  }
}
