package dev.baton.replication.internal.simulation;

import static dev.baton.replication.internal.simulation.Scenario.HALF_HOUR;
import static dev.baton.replication.internal.simulation.Scenario.X;
import static dev.baton.replication.internal.simulation.Scenario.Y;
import static dev.baton.replication.internal.simulation.client.Request.CART;
import static dev.baton.replication.internal.simulation.client.Request.Outcome.CONFIRMED;
import static dev.baton.replication.internal.simulation.client.Request.Outcome.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.simulation.client.Plan;
import dev.baton.replication.internal.simulation.client.Plan.Mode;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.client.Write;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** How a session moves between healthy nodes, and what becomes of the requests that overlap. */
class OwnershipScenarioTest {
  private static final long WAIT = 500;

  /** A few round trips. */
  private static final long HANDOVER = 30;

  private final Scenario scenario = new Scenario();
  private final SimulatedCluster cluster = scenario.cluster;
  private final SimulatedApplication a = scenario.start(0);
  private final SimulatedApplication b = scenario.start(1);
  private final SimulatedApplication c = scenario.start(2);
  private final SessionHistory session = scenario.create(a, HALF_HOUR);

  @Test
  void sixClientsOnThreeNodesFillOneCartAndNothingIsLostOrRefused() {
    List<Request> requests = new ArrayList<>();
    Stream.of(a, a, b, b, c, c).forEach(app -> keepAdding(app, 50, 3, requests));
    scenario.await(() -> requests.size() == 300);

    Write cart = scenario.current(b, session, CART);
    assertThat(requests).allMatch(r -> r.outcome == CONFIRMED && cart.buildsOn(r.writes.get(0)));
    assertThat(cluster.count(Counter.TAKEOVERS) + cluster.count(Counter.REFUSED_CHANGES)).isZero();
  }

  @Test
  void aNodeWithOneClientIsNotStarvedByTwoBusyNodes() {
    List<Request> busy = new ArrayList<>();
    Stream.of(a, a, a, a, b, b, b, b).forEach(app -> keepAdding(app, 200, 10, busy));
    List<Request> requests = new ArrayList<>();
    keepAdding(c, 20, 3, requests);
    scenario.await(() -> requests.size() == 20);

    assertThat(busy).as("finished meanwhile").hasSizeLessThan(800);
    assertThat(requests).allMatch(r -> r.outcome == CONFIRMED && r.waitedMillis < 3 * HANDOVER);
  }

  private void keepAdding(
      SimulatedApplication app, int items, long workMillis, List<Request> finished) {
    Plan plan =
        new Plan(
            Mode.OWNING, cluster.random.nextLong(workMillis), cluster.random.nextLong(workMillis));
    Request request = Request.use(app, session, plan, running -> running.put(CART));
    request.onReply =
        () -> {
          finished.add(request);
          if (items > 1) {
            keepAdding(app, items - 1, workMillis, finished);
          }
        };
  }

  @Test
  void nodesGetTheSessionInTheOrderInWhichTheyBeganToWait() {
    scenario.begin(a, session, Plan.owning(200), X);
    Request first = Request.use(c, session, Plan.owning(10), request -> request.put(X));
    cluster.run(50);

    Request second = scenario.post(b, session, X);

    assertThat(first.endedAt).as("the first to wait").isLessThanOrEqualTo(second.ownedAt);
  }

  @Test
  void aShortRequestFinishesBeforeTheSessionMoves() {
    Request first = scenario.begin(a, session, Plan.owning(300), X);

    Request second = scenario.post(b, session, X);

    assertThat(List.of(first.outcome, second.outcome)).containsOnly(CONFIRMED);
    assertThat(second.writes.get(0).replaced).isSameAs(first.writes.get(0));
  }

  @Test
  void aLongRequestDelaysAnotherNodeOnceAndByAtMostTheWaitLimit() {
    Request upload = scenario.begin(a, session, Plan.owning(20_000), Y);

    assertThat(scenario.post(b, session, X).waitedMillis).isBetween(WAIT - 100, WAIT + HANDOVER);
    for (SimulatedApplication app : List.of(a, b, c, a, c)) {
      assertThat(scenario.post(app, session, X).waitedMillis).isLessThan(HANDOVER);
    }

    assertThat(scenario.finish(upload).outcome).as("with a field of its own").isEqualTo(CONFIRMED);
    assertThat(scenario.current(c, session, Y)).isSameAs(upload.writes.get(0));
  }

  @Test
  void theSessionDoesNotMoveWhileAWriteOfItsOwnerIsUnconfirmed() {
    cluster.cutOneWay(List.of(0), List.of(2));
    Request write = scenario.begin(a, session, Plan.of(Mode.UNOWNED, 0), Y);

    Request next = scenario.post(b, session, X);

    assertThat(next.ownedAt)
        .as("the handover")
        .isGreaterThanOrEqualTo(scenario.finish(write).endedAt);
    assertThat(write.outcome).isEqualTo(CONFIRMED);
  }

  @Test
  void aParkedRequestDelaysNobody() {
    scenario.begin(a, session, Plan.of(Mode.PARKED, 20_000), Y);

    assertThat(scenario.post(b, session, X).waitedMillis).isLessThan(HANDOVER);
  }

  @ParameterizedTest
  @EnumSource(names = {"OWNING", "PARKED", "UNOWNED"})
  void aChangeToACartThatAnotherNodeHasChangedMeanwhileIsRefused(Mode mode) {
    scenario.post(a, session, CART);
    Request late = scenario.begin(a, session, Plan.of(mode, 2000), CART);
    Request confirmed = scenario.post(b, session, CART);

    assertThat(scenario.finish(late).outcome).isEqualTo(UNAVAILABLE);

    assertThat(a.count(Counter.REFUSED_CHANGES)).isOne();
    assertThat(scenario.current(a, session, CART)).isSameAs(confirmed.writes.get(0));
  }

  @Test
  void aSetThatWasComputedFromAnOutdatedReadIsRefused() {
    Request late = Request.use(a, session, 100, request -> request.set(X));
    Request confirmed = scenario.post(b, session, X);

    assertThat(scenario.finish(late).outcome).isEqualTo(UNAVAILABLE);
    assertThat(scenario.current(a, session, X)).isSameAs(confirmed.writes.get(0));
  }

  @Test
  void anotherThreadsReadDoesNotMakeAParkedRequestsOutdatedReadCurrent() {
    Request late = Request.use(a, session, Plan.of(Mode.PARKED, 100), request -> request.set(X));
    Request confirmed = scenario.post(b, session, X);
    Request.use(a, session, Plan.of(Mode.OUTSIDE, 0), thread -> {});

    assertThat(scenario.finish(late).outcome).isEqualTo(UNAVAILABLE);
    assertThat(scenario.current(a, session, X)).isSameAs(confirmed.writes.get(0));
  }

  @Test
  void aRefusedSetDoesNotComeBackWhenTheValueThatItReadDoes() {
    Request late = scenario.finish(setLateWhileAnotherNodeSets());
    scenario.request(b, session, request -> request.remove(Y));

    assertThat(late.outcome).isEqualTo(UNAVAILABLE);
    assertThat(scenario.read(a, session).read).containsEntry(Y, null);
  }

  /** The set is made before the other node's, and committed after it. */
  private Request setLateWhileAnotherNodeSets() {
    Request late = scenario.begin(a, session, new Plan(Mode.UNOWNED, 0, 100), Y);
    scenario.post(b, session, Y);
    return late;
  }

  @Test
  void aSetThatFollowsNoReadIsNeverAConflict() {
    Request blind = scenario.begin(a, session, Plan.of(Mode.BLIND, 100), X);
    scenario.post(b, session, X);

    assertThat(scenario.finish(blind).outcome).isEqualTo(CONFIRMED);
    assertThat(scenario.current(b, session, X)).isSameAs(blind.writes.get(0));
  }

  @Test
  void readsWithoutOwnershipRunInParallelOnAllNodes() {
    scenario.begin(a, session, Plan.owning(300), X);

    List<Request> reads =
        Stream.of(a, a, b, b, c, c).map(app -> Request.use(app, session, 300, r -> {})).toList();
    reads.forEach(scenario::finish);

    assertThat(reads).allMatch(read -> read.outcome == CONFIRMED && read.waitedMillis < 5);
    assertThat(cluster.count(Counter.HANDOVERS)).isZero();
  }

  @Test
  void aChangeFromOutsideRequestsTakesOwnershipAndArrives() {
    scenario.post(a, session, CART);

    Request pushed = scenario.begin(b, session, Plan.of(Mode.OUTSIDE, 0), CART);
    cluster.run(2000);

    assertThat(scenario.current(c, session, CART)).isSameAs(pushed.writes.get(0));
    assertThat(a.count(Counter.HANDOVERS)).isOne();
  }

  @Test
  void aChangeFromOutsideRequestsLeavesBeforeItsNodeHandsTheSessionOver() {
    scenario.post(a, session, CART);
    Request pushed = scenario.finish(scenario.begin(a, session, Plan.of(Mode.OUTSIDE, 0), CART));

    Request next = scenario.post(b, session, CART);

    assertThat(next.writes.get(0).replaced).isSameAs(pushed.writes.get(0));
  }

  @Test
  void aConflictOutsideRequestsIsCountedAndLogged() {
    scenario.post(a, session, CART);
    Request.use(a, session, Plan.of(Mode.OUTSIDE, 100), thread -> thread.putKept(false));
    cluster.run(10);
    Request confirmed = scenario.post(b, session, CART);
    cluster.run(7000);

    assertThat(scenario.current(a, session, CART)).isSameAs(confirmed.writes.get(0));
    assertThat(a.count(Counter.CONFLICTS) + a.count(Counter.REFUSED_CHANGES)).isOne();
    assertThat(cluster.warnings).singleElement().asString().contains("cart");
  }

  @Test
  void aCircleOfWaitsEndsAtTheWaitLimit() {
    SessionHistory other = scenario.create(b, HALF_HOUR);

    // Each owns one session, and then sends a request that needs the other.
    List<Request> requests = List.of(call(a, session, other), call(b, other, session));
    requests.forEach(scenario::finish);

    assertThat(requests).allMatch(request -> request.outcome == CONFIRMED);
    assertThat(requests).allMatch(r -> r.endedAt - r.startedAt < WAIT + 2 * HANDOVER);
  }

  private Request call(SimulatedApplication app, SessionHistory own, SessionHistory needed) {
    return Request.use(
        app,
        own,
        Plan.owning(1),
        outer -> {
          outer.put(Y);
          outer.waitFor(Request.use(app, needed, Plan.owning(0), inner -> inner.put(X)));
        });
  }

  @Test
  void aLogoutDoesNotWaitForTheOwner() {
    scenario.begin(a, session, Plan.owning(400), X);

    assertThat(scenario.request(b, session, Request::logOut).waitedMillis).isLessThan(HANDOVER);
  }

  @Test
  void aNodeThatWaitsDuringAnIdChangeGetsTheSessionUnderItsNewId() {
    Request login =
        Request.use(
            a,
            session,
            Plan.owning(200),
            request -> {
              request.changeId();
              request.put(X);
            });
    cluster.run(10);

    Request waiting = scenario.post(b, session, X);

    assertThat(List.of(login.outcome, waiting.outcome)).containsOnly(CONFIRMED);
    assertThat(waiting.waitedMillis).isLessThan(200 + 2 * HANDOVER);
    assertThat(waiting.history).isSameAs(login.history).isNotSameAs(session);
    Write last = scenario.current(c, login.history, X);
    assertThat(last).isSameAs(waiting.writes.get(0));
    assertThat(last.replaced).isSameAs(login.writes.get(login.writes.size() - 1));
    assertThat(cluster.count(Counter.TAKEOVERS)).isZero();
  }
}
