package dev.baton.replication.internal.simulation;

import static dev.baton.replication.internal.simulation.Scenario.HALF_HOUR;
import static dev.baton.replication.internal.simulation.Scenario.SETTLE_MILLIS;
import static dev.baton.replication.internal.simulation.Scenario.X;
import static dev.baton.replication.internal.simulation.client.Request.CART;
import static dev.baton.replication.internal.simulation.client.Request.Outcome.CONFIRMED;
import static dev.baton.replication.internal.simulation.client.Request.Outcome.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.simulation.client.Plan;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.client.Write;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedNetwork;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How a session is taken from an owner that does not answer, and how that owner is fenced. */
class TakeoverScenarioTest {
  private final Scenario scenario = new Scenario();
  private final SimulatedCluster cluster = scenario.cluster;
  private final SimulatedApplication a = scenario.start(0);
  private final SimulatedApplication b = scenario.start(1);
  private final SimulatedApplication c = scenario.start(2);
  private final SessionHistory session = scenario.create(a, HALF_HOUR);

  @ParameterizedTest
  @ValueSource(strings = {"kill", "powerOff", "freeze", "cut", "stop"})
  void theLossOfTheOwnerDelaysOneRequestByLessThanASecond(String fault) {
    scenario.post(a, session, X);
    switch (fault) {
      case "kill" -> cluster.kill(a.node);
      case "powerOff" -> cluster.powerOff(a.node);
      case "freeze" -> cluster.freeze(a.node);
      case "cut" -> scenario.cut(a, b, c);
      default -> cluster.stop(a.node);
    }

    Request first = scenario.post(b, session, X);

    assertThat(first.outcome).isEqualTo(CONFIRMED);
    assertThat(first.ownedAt).isEqualTo(first.readAt);
    assertThat(first.waitedMillis).isLessThan(1000);
    cluster.run(200);
    assertThat(scenario.post(b, session, X).waitedMillis).isLessThan(30);
    assertThat(scenario.post(c, session, X).waitedMillis).isLessThan(30);
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 3000, 20_000})
  void aFrozenOwnerThatWakesAndWritesIsRefusedAndTheConfirmedItemsStay(long pauseMillis) {
    scenario.post(a, session, CART);
    Request late = scenario.begin(a, session, Plan.owning(100), CART);
    cluster.freeze(a.node);
    List<Request> added = Stream.of(b, b, b).map(app -> scenario.post(app, session, CART)).toList();
    cluster.run(pauseMillis);
    cluster.resume(a.node);

    assertThat(scenario.finish(late).outcome).isEqualTo(UNAVAILABLE);
    assertThat(added).allMatch(request -> request.outcome == CONFIRMED);
    assertThatEveryNodeServes(added.get(2).writes.get(0));
  }

  @Test
  void aFrozenOwnerThatWakesTakesTheSessionBackToWriteAFieldThatNobodyElseHasChanged() {
    Request late = scenario.begin(a, session, Plan.owning(100), Scenario.Y);
    cluster.freeze(a.node);
    scenario.post(b, session, X);

    // It commits before it has heard of the takeover.
    cluster.cutOneWay(List.of(1, 2), List.of(0));
    cluster.resume(a.node);
    cluster.run(10);
    cluster.heal();

    assertThat(scenario.finish(late).outcome).isEqualTo(CONFIRMED);
    assertThatEveryNodeServes(late.writes.get(0));
  }

  @Test
  void aFreezeAtAnyPointBetweenTheCheckAndTheWriteLosesNothing() {
    int reading = 0;
    while (freezeWithinCommit(reading)) {
      reading++;
    }
    assertThat(reading).as("the points at which a commit was frozen").isGreaterThan(2);
  }

  /** Returns false if a commit reads the clock less often than that. */
  private boolean freezeWithinCommit(int reading) {
    List<Request> meanwhile = new ArrayList<>();
    a.node.interruptCommit(
        reading,
        () -> {
          cluster.freeze(a.node);
          meanwhile.add(scenario.post(b, session, X));
          cluster.resume(a.node);
        });
    Request interrupted = scenario.post(a, session, X);
    a.node.interruptCommit(0, null);
    if (meanwhile.isEmpty()) {
      return false;
    }
    assertThat(interrupted.outcome).isEqualTo(UNAVAILABLE);
    assertThatEveryNodeServes(meanwhile.get(0).writes.get(0));
    return true;
  }

  @Test
  void aWriteThatNeverLeftLosesToTheNextOwnersThoughItsClusterClockHadJumped() {
    Request unsent =
        Request.use(
            a,
            session,
            Plan.owning(1),
            request -> {
              a.node.jumpClusterClock(600_000);
              request.put(X);
              scenario.cut(a, b, c);
            });
    cluster.run(5);
    cluster.freeze(a.node);
    Request confirmed = scenario.post(b, session, X);
    cluster.heal();
    cluster.resume(a.node);

    assertThat(scenario.finish(unsent).outcome).isEqualTo(UNAVAILABLE);
    assertThatEveryNodeServes(confirmed.writes.get(0));
  }

  @Test
  void aWriteThatNeverLeftLosesThoughItFollowedAFetchAndAJumpOfTheClock() {
    // The jump ends the owner's leases, so it fetches. Pings would tell the peers the time too.
    cluster.network.interceptor =
        (from, to, frame) ->
            from == a.node && SimulatedNetwork.decode(frame) instanceof Frame.Ping
                ? List.of()
                : List.of(frame);
    a.node.jumpClusterClock(600_000);
    Request unsent = scenario.begin(a, session, Plan.owning(1), X);
    scenario.await(() -> !unsent.writes.isEmpty());
    cluster.freeze(a.node);
    Request confirmed = scenario.post(b, session, X);
    cluster.network.interceptor = (from, to, frame) -> List.of(frame);
    cluster.resume(a.node);

    assertThat(unsent.writes.get(0).appliedAt).isLessThan(confirmed.writes.get(0).madeAt);
    assertThat(scenario.finish(unsent).outcome).isEqualTo(UNAVAILABLE);
    assertThatEveryNodeServes(confirmed.writes.get(0));
  }

  @Test
  void aJumpOfTheClusterClockBetweenTheCheckAndTheWriteDoesNotLetTheWriteWin() {
    int reading = 0;
    while (jumpWithinCommitAndFreeze(reading)) {
      reading++;
    }
    assertThat(reading).as("the points at which the clock jumped").isGreaterThan(2);
  }

  private boolean jumpWithinCommitAndFreeze(int reading) {
    a.node.interruptCommit(
        reading,
        () -> {
          a.node.jumpClusterClock(600_000);
          a.node.after(0, () -> cluster.freeze(a.node));
        });
    Request unsent = Request.use(a, session, Plan.owning(0), request -> request.put(X));
    scenario.await(() -> a.node.frozen || unsent.outcome == CONFIRMED);
    if (!a.node.frozen) {
      return false;
    }
    Request confirmed = scenario.post(b, session, X);
    cluster.resume(a.node);

    assertThat(scenario.finish(unsent).outcome).isEqualTo(UNAVAILABLE);
    assertThatEveryNodeServes(confirmed.writes.get(0));
    return true;
  }

  @Test
  void aHandoverByAnOwnerThatWakesLosesToTheTakeoverThatItHasMissed() {
    scenario.begin(a, session, Plan.owning(200), Scenario.Y);
    Request asking = Request.use(c, session, Plan.owning(0), request -> request.put(X));
    cluster.run(20);
    cluster.freeze(a.node);
    scenario.finish(asking);
    Request running = scenario.begin(b, session, Plan.owning(5000), X);

    // The old owner acts on the request for ownership before it hears anything else.
    cluster.cutOneWay(List.of(1, 2), List.of(0));
    cluster.resume(a.node);
    scenario.await(() -> a.count(Counter.HANDOVERS) == 1 || running.endedAt != Write.NEVER);
    cluster.run(20);
    assertThat(a.count(Counter.HANDOVERS)).isOne();
    assertThat(running.isOwning()).as("still the owner").isTrue();
  }

  @Test
  void ofTwoNodesThatTakeOverAtOnceOneWaitsForTheOther() {
    cluster.freeze(a.node);
    cluster.run(1000);

    List<Request> requests =
        Stream.of(b, c)
            .map(app -> Request.use(app, session, Plan.owning(20), request -> request.put(X)))
            .toList();
    requests.forEach(scenario::finish);

    assertThat(cluster.count(Counter.TAKEOVERS)).isEqualTo(2);
    Write last = scenario.current(b, session, X);
    assertThat(requests).allMatch(r -> r.outcome == CONFIRMED && last.buildsOn(r.writes.get(0)));
  }

  @Test
  void eachSideOfAPartitionHasAnOwnerAndOneRemainsAfterwards() {
    scenario.cut(a, b, c);
    assertThat(scenario.post(b, session, X).outcome).isEqualTo(CONFIRMED);
    cluster.run(SETTLE_MILLIS);
    Request later = scenario.post(a, session, X);
    assertThat(later.outcome).isEqualTo(CONFIRMED);

    cluster.heal();
    assertThatEveryNodeServes(later.writes.get(0));

    long takeovers = cluster.count(Counter.TAKEOVERS);
    assertThat(Stream.of(a, b, c))
        .allMatch(app -> scenario.post(app, session, X).outcome == CONFIRMED);
    assertThat(cluster.count(Counter.TAKEOVERS)).isEqualTo(takeovers);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void withMinCopiesTheMinorityNeitherWritesNorTakesOverWhetherOrNotItWasTheOwner(int isolated) {
    Scenario strict = new Scenario();
    strict.cluster.policy = new ReplicationPolicy(true, 2);
    List<SimulatedApplication> apps = List.of(strict.start(0), strict.start(1), strict.start(2));
    SessionHistory shared = strict.create(apps.get(0), HALF_HOUR);
    SimulatedApplication alone = apps.get(isolated);
    strict.cut(alone, apps.get(1 - isolated), apps.get(2));
    Request majority = strict.post(apps.get(2), shared, X);
    strict.cluster.run(1000);

    Request minority = strict.post(alone, shared, X);

    assertThat(majority.outcome).isEqualTo(CONFIRMED);
    assertThat(minority.outcome).isEqualTo(UNAVAILABLE);
    assertThat(minority.waitedMillis).isLessThan(1000);
    assertThat(alone.count(Counter.TAKEOVERS)).isZero();
    strict.heal();
    assertThat(strict.current(alone, shared, X)).isSameAs(majority.writes.get(0));
  }

  private void assertThatEveryNodeServes(Write write) {
    cluster.run(2 * SETTLE_MILLIS);
    for (SimulatedApplication app : List.of(a, b, c)) {
      assertThat(scenario.current(app, session, write.field)).as("on %s", app).isSameAs(write);
    }
  }
}
