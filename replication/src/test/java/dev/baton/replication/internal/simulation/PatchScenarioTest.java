package dev.baton.replication.internal.simulation;

import static dev.baton.replication.internal.simulation.Scenario.HALF_HOUR;
import static dev.baton.replication.internal.simulation.Scenario.PADDING;
import static dev.baton.replication.internal.simulation.Scenario.X;
import static dev.baton.replication.internal.simulation.client.Request.CART;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.Request.Outcome;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedNetwork;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Large values that travel as patches, and what happens when a peer cannot apply one. */
class PatchScenarioTest {
  private final Scenario scenario = new Scenario();
  private final SimulatedCluster cluster = scenario.cluster;
  private final SimulatedApplication a = scenario.start(0);
  private final SimulatedApplication b = scenario.start(1);
  private final SessionHistory session = scenario.create(a, HALF_HOUR);

  @Test
  void editsInFlightTogetherAllTravelAsPatches() {
    scenario.fill(a, 1, 100_000, HALF_HOUR);
    AtomicLong bytes =
        scenario.countBytes(
            f ->
                f instanceof Frame.PatchedChange
                    || (f instanceof Frame.Change change && !isHandover(change)));

    edit(a, 10);
    scenario.await(edit(a, 99_000)::isDone);
    scenario.await(edit(b, 50_000)::isDone);

    assertThat(bytes.get()).isLessThan(300);
    assertThat(count(a, Counter.PATCHES_SENT)).isEqualTo(2);
    assertThat(count(b, Counter.PATCHES_SENT)).isOne();
    assertThat(count(a, Counter.PATCHES_REFUSED) + count(b, Counter.PATCHES_REFUSED)).isZero();
    assertThat(padding(a)).isEqualTo(padding(b));
    assertThat(padding(a)[50_000]).isOne();
  }

  @Test
  void nothingFromARejectedPatchOnIsConfirmedUntilItHasBeenResent() {
    SessionHistory other = scenario.create(a, HALF_HOUR);
    scenario.write(a, session, CART);
    corruptPatchesAndDropRejections();

    List<Request> requests = List.of(begin(session, CART, 0), begin(other, X, 1));
    cluster.run(300);
    assertThat(requests).allMatch(request -> request.outcome == Outcome.PENDING);

    cluster.reset(a.node.links.get(0));
    scenario.await(
        () -> requests.stream().allMatch(request -> request.outcome == Outcome.CONFIRMED));
    Scenario.assertSameSessions(a, b);
  }

  @Test
  void aWriterMayDieAsSoonAsARejectedPatchIsConfirmed() {
    scenario.write(a, session, CART);
    corruptPatches();

    List<Request> requests = Stream.of(0, 0, 0).map(wait -> begin(session, CART, wait)).toList();
    scenario.await(
        () -> requests.stream().allMatch(request -> request.outcome == Outcome.CONFIRMED));
    cluster.powerOff(a.node);

    assertThat(count(a, Counter.PATCHES_REFUSED)).isPositive();
    assertThat(requests).allMatch(request -> request.waitedMillis < 20);
    assertThat(b.state(session.id)).isEqualTo(a.state(session.id));
  }

  @Test
  void aPeerThatHasRejectedAConfirmedChangeAcceptsNoLease() {
    scenario.start(2);
    scenario.write(a, session, CART);
    // The peer runs and is reachable, but seems silent: the writer confirms without it.
    cluster.network.interceptor =
        (from, to, frame) ->
            from == b.node && to == a.node && SimulatedNetwork.decode(frame) instanceof Frame.Pong
                ? List.of()
                : List.of(frame);
    cluster.run(2000);
    corruptPatchesAndDropRejections();
    LiveSession live = Objects.requireNonNull(a.sessions().finder().peek(session.id));
    SessionHandle handle = live.open();
    ((List<?>) Objects.requireNonNull(live.fields().get(CART))).remove(0);
    CompletableFuture<Void> confirmed = handle.commit(CommitScope.ALL);
    handle.close();
    assertThat(cluster.runUntil(confirmed::isDone, 50)).isTrue();

    assertThat(cluster.runUntil(b.replicator()::isInSync, 1000))
        .as("in sync without the change")
        .isFalse();
    assertThat(b.state(session.id)).isNotEqualTo(a.state(session.id));
  }

  @Test
  void withoutOwnershipConcurrentWritesAreBothResentWholeAndTheLaterWins() {
    Scenario unowned = new Scenario();
    unowned.cluster.policy = unowned.cluster.policy.withoutOwnership();
    SimulatedApplication one = unowned.start(0);
    SimulatedApplication other = unowned.start(1);
    unowned.fill(one, 1, 10_000, HALF_HOUR);

    unowned.await(CompletableFuture.allOf(edit(one, 1), edit(other, 2))::isDone);

    assertThat(unowned.cluster.count(Counter.PATCHES_REFUSED)).isEqualTo(2);
    assertThat(one.count(Counter.CONFLICTS)).isPositive();
    assertThat(padding(one)).isEqualTo(padding(other));
  }

  @Test
  void aRepeatedPatchIsNotRejected() {
    scenario.write(a, session, CART);
    cluster.network.interceptor =
        (from, to, frame) ->
            SimulatedNetwork.isPatched(frame) ? List.of(frame, frame) : List.of(frame);

    assertThat(scenario.write(a, session, CART).outcome).isEqualTo(Outcome.CONFIRMED);

    assertThat(count(a, Counter.PATCHES_SENT)).isOne();
    assertThat(count(a, Counter.PATCHES_REFUSED)).isZero();
  }

  @Test
  void theWholeValuesBehindQueuedPatchesCountTowardsTheQueuesLimit() {
    scenario.fill(a, 17, 4 << 20, HALF_HOUR);
    cluster.run(Scenario.SETTLE_MILLIS);
    long dropped = count(a, Counter.DROPPED_QUEUES);
    cluster.freeze(b.node);

    for (int i = 0; i < 17; i++) {
      edit(a, "bulk" + i, 0);
    }
    cluster.run(100);
    assertThat(count(a, Counter.DROPPED_QUEUES)).isEqualTo(dropped + 1);

    cluster.resume(b.node);
    cluster.run(Scenario.SETTLE_MILLIS);
    assertThat(padding(b)).isEqualTo(padding(a));
  }

  private static boolean isHandover(Frame.Change change) {
    return change.message() instanceof ClusterMessage.Delta delta
        && delta.change().state().isChangeOfOwner();
  }

  private void corruptPatches() {
    cluster.network.interceptor =
        (from, to, frame) ->
            List.of(
                to == b.node && SimulatedNetwork.isPatched(frame)
                    ? SimulatedNetwork.corrupt(frame)
                    : frame);
  }

  /** Prolongs the time between a rejection and the resent value. */
  private void corruptPatchesAndDropRejections() {
    corruptPatches();
    SimulatedNetwork.Interceptor next = cluster.network.interceptor;
    cluster.network.interceptor =
        (from, to, frame) ->
            SimulatedNetwork.decode(frame) instanceof Frame.PatchRejected
                ? List.of()
                : next.intercept(from, to, frame);
  }

  private Request begin(SessionHistory history, Field field, long thinkMillis) {
    return Request.use(a, history, thinkMillis, request -> request.put(field));
  }

  /** Changes one byte of the first session that {@link Scenario#fill} made. */
  private static CompletableFuture<Void> edit(SimulatedApplication app, int index) {
    return edit(app, "bulk0", index);
  }

  private static CompletableFuture<Void> edit(SimulatedApplication app, String id, int index) {
    LiveSession live = Objects.requireNonNull(app.sessions().finder().peek(id));
    SessionHandle handle = live.open();
    ((byte[]) Objects.requireNonNull(live.fields().get(PADDING)))[index]++;
    CompletableFuture<Void> confirmed = handle.commit(CommitScope.ALL);
    handle.close();
    return confirmed;
  }

  private static byte[] padding(SimulatedApplication app) {
    LiveSession live = Objects.requireNonNull(app.sessions().finder().peek("bulk0"));
    return (byte[]) Objects.requireNonNull(live.fields().peek(PADDING));
  }

  private static long count(SimulatedApplication app, Counter counter) {
    return app.node.engine.counters().get(counter);
  }
}
