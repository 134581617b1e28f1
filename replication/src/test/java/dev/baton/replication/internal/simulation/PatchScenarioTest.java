package dev.baton.replication.internal.simulation;

import static dev.baton.replication.internal.simulation.Request.CART;
import static dev.baton.replication.internal.simulation.Scene.BALLAST;
import static dev.baton.replication.internal.simulation.Scene.HALF_HOUR;
import static dev.baton.replication.internal.simulation.Scene.X;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.simulation.Request.Outcome;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Large values that travel as patches, and what happens when a peer cannot apply one. */
class PatchScenarioTest {
  private final Scene scene = new Scene();
  private final World world = scene.world;
  private final App a = scene.start(0);
  private final App b = scene.start(1);
  private final History session = scene.create(a, HALF_HOUR);

  @Test
  void editsInFlightTogetherAllTravelAsPatches() {
    scene.fill(a, 1, 100_000, HALF_HOUR);
    AtomicLong bytes =
        scene.countBytes(f -> f instanceof Frame.Patched || f instanceof Frame.Change);

    edit(a, 10);
    scene.await(edit(a, 99_000)::isDone);
    scene.await(edit(b, 50_000)::isDone);

    assertThat(bytes.get()).isLessThan(300);
    assertThat(count(a, Counter.PATCHES_SENT)).isEqualTo(2);
    assertThat(count(b, Counter.PATCHES_SENT)).isOne();
    assertThat(count(a, Counter.PATCHES_REFUSED) + count(b, Counter.PATCHES_REFUSED)).isZero();
    assertThat(ballast(a)).isEqualTo(ballast(b));
    assertThat(ballast(a)[50_000]).isOne();
  }

  @Test
  void nothingFromARefusedPatchOnIsConfirmedUntilThePeerHasItWhole() {
    History other = scene.create(a, HALF_HOUR);
    scene.write(a, session, CART);
    damagePatchesAndLoseRefusals();

    List<Request> requests = List.of(begin(session, CART, 0), begin(other, X, 1));
    world.run(300);
    assertThat(requests).allMatch(request -> request.outcome == Outcome.PENDING);

    world.reset(a.node.sockets.get(0));
    scene.await(() -> requests.stream().allMatch(request -> request.outcome == Outcome.CONFIRMED));
    Scene.assertSameSessions(a, b);
  }

  @Test
  void aWriterMayDieTheMomentThatARefusedPatchIsConfirmed() {
    scene.write(a, session, CART);
    damagePatches();

    List<Request> requests = Stream.of(0, 0, 0).map(wait -> begin(session, CART, wait)).toList();
    scene.await(() -> requests.stream().allMatch(request -> request.outcome == Outcome.CONFIRMED));
    world.powerOff(a.node);

    assertThat(count(a, Counter.PATCHES_REFUSED)).isPositive();
    assertThat(requests).allMatch(request -> request.waitedMillis < 20);
    assertThat(b.state(session.id)).isEqualTo(a.state(session.id));
  }

  @Test
  void aPeerThatHasRefusedAConfirmedChangeTakesNoLease() {
    scene.start(2);
    scene.write(a, session, CART);
    // The peer runs and is in touch, but seems silent: the writer confirms without it.
    world.wires.tap =
        (from, to, frame) ->
            from == b.node && to == a.node && Wires.decode(frame) instanceof Frame.Pong
                ? List.of()
                : List.of(frame);
    world.run(2000);
    damagePatchesAndLoseRefusals();
    LiveSession live = Objects.requireNonNull(a.sessions().finder().peek(session.id));
    SessionHandle handle = live.open();
    ((List<?>) Objects.requireNonNull(live.fields().get(CART))).remove(0);
    CompletableFuture<Void> confirmed = handle.commit(CommitScope.ALL);
    handle.close();
    assertThat(world.runUntil(confirmed::isDone, 50)).isTrue();

    assertThat(world.runUntil(b.channel()::isInSync, 1000))
        .as("in step without the change")
        .isFalse();
    assertThat(b.state(session.id)).isNotEqualTo(a.state(session.id));
  }

  @Test
  void writesThatCrossAreBothSentWholeAndTheLaterWins() {
    scene.fill(a, 1, 10_000, HALF_HOUR);

    scene.await(CompletableFuture.allOf(edit(a, 1), edit(b, 2))::isDone);

    assertThat(count(a, Counter.PATCHES_REFUSED) + count(b, Counter.PATCHES_REFUSED)).isEqualTo(2);
    assertThat(a.count(Counter.CONFLICTS)).isPositive();
    assertThat(ballast(a)).isEqualTo(ballast(b));
  }

  @Test
  void aRepeatedPatchIsNotRefused() {
    scene.write(a, session, CART);
    world.wires.tap =
        (from, to, frame) -> Wires.isPatched(frame) ? List.of(frame, frame) : List.of(frame);

    assertThat(scene.write(a, session, CART).outcome).isEqualTo(Outcome.CONFIRMED);

    assertThat(count(a, Counter.PATCHES_SENT)).isOne();
    assertThat(count(a, Counter.PATCHES_REFUSED)).isZero();
  }

  @Test
  void theWholeValuesBehindQueuedPatchesCountTowardsTheQueuesLimit() {
    scene.fill(a, 1, 4 << 20, HALF_HOUR);
    world.freeze(b.node);

    for (int i = 0; i < 17; i++) {
      edit(a, i);
    }
    world.run(100);
    assertThat(count(a, Counter.DROPPED_QUEUES)).isOne();

    world.wake(b.node);
    world.run(Scene.SETTLE_MILLIS);
    assertThat(ballast(b)).isEqualTo(ballast(a));
  }

  private void damagePatches() {
    world.wires.tap =
        (from, to, frame) ->
            List.of(to == b.node && Wires.isPatched(frame) ? Wires.damaged(frame) : frame);
  }

  /** Draws out the time between a refusal and the whole value. */
  private void damagePatchesAndLoseRefusals() {
    damagePatches();
    Wires.Tap next = world.wires.tap;
    world.wires.tap =
        (from, to, frame) ->
            Wires.decode(frame) instanceof Frame.Refused ? List.of() : next.carry(from, to, frame);
  }

  private Request begin(History history, Field field, long thinkMillis) {
    return Request.use(a, history, thinkMillis, request -> request.put(field));
  }

  /** Changes one byte of the first session that {@link Scene#fill} made. */
  private static CompletableFuture<Void> edit(App app, int index) {
    LiveSession live = Objects.requireNonNull(app.sessions().finder().peek("bulk0"));
    SessionHandle handle = live.open();
    ((byte[]) Objects.requireNonNull(live.fields().get(BALLAST)))[index]++;
    CompletableFuture<Void> confirmed = handle.commit(CommitScope.ALL);
    handle.close();
    return confirmed;
  }

  private static byte[] ballast(App app) {
    LiveSession live = Objects.requireNonNull(app.sessions().finder().peek("bulk0"));
    return (byte[]) Objects.requireNonNull(live.fields().peek(BALLAST));
  }

  private static long count(App app, Counter counter) {
    return app.node.cluster.counters().get(counter);
  }
}
