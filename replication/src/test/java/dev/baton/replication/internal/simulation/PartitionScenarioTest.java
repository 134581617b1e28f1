package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.stats.Counter;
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

  private final Scene scene = new Scene();
  private final World world = scene.world;
  private final App a = scene.start(0);
  private final App b = scene.start(1);

  @Test
  void aLogoutHoldsThoughTheOtherSideKeptTheSessionBusyForLong() {
    History session = scene.create(a, TIMEOUT);
    scene.cut(a, b);
    scene.request(a, session, Request::logOut);
    scene.keepBusy(b, session, LONG_PARTITION);

    assertLoggedOutOnHealing(session, a);
    world.run(LONG_PARTITION);
    assertThat(a.sessions().digestIndex().size() + b.sessions().digestIndex().size()).isZero();
  }

  @Test
  void aLogoutOutlivesTheNodesThatSawThePartitionBegin() {
    History session = scene.create(a, TIMEOUT);
    world.cut(List.of(1), List.of(0, 2));
    scene.request(a, session, Request::logOut);
    scene.keepBusy(b, session, LONG_PARTITION);
    App successor = scene.join(2, 0);
    scene.await(successor.channel()::isReady);
    world.stop(a.node);
    scene.keepBusy(b, session, LONG_PARTITION);

    assertLoggedOutOnHealing(session, successor);
  }

  @Test
  void aNodeThatWakesKeepsItsTombstonesUntilItKnowsWhoIsMissing() {
    History session = scene.create(a, TIMEOUT);
    scene.cut(a, b);
    Request.use(a, session, 0, Request::logOut);
    world.run(10);
    world.freeze(a.node);
    scene.keepBusy(b, session, LONG_PARTITION);
    // The queued change is lost once the peer is dropped, so only the tombstone can tell it.
    world.wake(a.node);
    scene.keepBusy(b, session, LONG_PARTITION);

    assertLoggedOutOnHealing(session, a);
  }

  private void assertLoggedOutOnHealing(History session, App witness) {
    world.heal();
    long limit = world.now() + Scene.SETTLE_MILLIS;
    while (scene.read(b, session).outcome == Request.Outcome.CONFIRMED && world.now() < limit) {
      world.run(100);
    }
    assertThat(b.state(session.id).isTombstone()).isTrue();
    assertThat(scene.read(witness, session).outcome).isEqualTo(Request.Outcome.NO_SESSION);
  }

  @Test
  void aSessionThatWasBusyOnOneSideKeepsTheWritesOfTheIdleSide() {
    History session = scene.create(a, TIMEOUT);
    scene.cut(a, b);
    Request write = scene.write(a, session, Scene.Y);
    scene.keepBusy(b, session, LONG_PARTITION);
    assertThat(a.sessions().getActiveSessions()).isZero();

    world.heal();
    scene.keepBusy(b, session, Scene.SETTLE_MILLIS);

    assertThat(scene.read(a, session).read).containsEntry(Scene.Y, write.writes.get(0).value);
    assertThat(scene.read(b, session).read).containsEntry(Scene.Y, write.writes.get(0).value);
  }

  @Test
  void writesToDifferentAttributesBothSurviveAndAreNoConflict() {
    History session = scene.create(a, Scene.HALF_HOUR);
    scene.cut(a, b);
    Request x = scene.write(a, session, Scene.X);
    Request y = scene.write(b, session, Scene.Y);
    world.run(Scene.SETTLE_MILLIS);
    scene.heal();

    Scene.assertSameSessions(a, b);
    assertThat(scene.read(a, session).read)
        .containsEntry(Scene.X, x.writes.get(0).value)
        .containsEntry(Scene.Y, y.writes.get(0).value);
    assertThat(a.count(Counter.CONFLICTS) + b.count(Counter.CONFLICTS)).isZero();
  }

  @ParameterizedTest
  @ValueSource(longs = {-600_000, 600_000})
  void theLaterWriteWinsWhateverTheClocksSayAndTheConflictIsCounted(long skewMillis) {
    App skewed = scene.join(2, skewMillis);
    world.run(Scene.SETTLE_MILLIS);
    History one = scene.create(a, Scene.HALF_HOUR);
    History other = scene.create(a, Scene.HALF_HOUR);
    scene.cut(skewed, a, b);
    scene.write(a, one, Scene.X);
    scene.write(skewed, other, Scene.X);
    world.run(Scene.SETTLE_MILLIS);
    Request laterOnSkewed = scene.write(skewed, one, Scene.X);
    Request laterOnA = scene.write(a, other, Scene.X);
    scene.heal();

    assertThat(scene.read(b, one).read).containsEntry(Scene.X, laterOnSkewed.writes.get(0).value);
    assertThat(scene.read(b, other).read).containsEntry(Scene.X, laterOnA.writes.get(0).value);
    assertThat(Stream.of(a, b, skewed).mapToLong(app -> app.count(Counter.CONFLICTS)).sum())
        .isGreaterThanOrEqualTo(2);
  }

  @Test
  void aSessionMadeBeyondASilentPeerIsUnknownAndNotAbsent() {
    scene.cut(a, b);
    History session = scene.create(b, Scene.HALF_HOUR);

    assertThat(scene.read(a, session).outcome).isEqualTo(Request.Outcome.UNAVAILABLE);
    scene.heal();
    assertThat(scene.read(a, session).outcome).isEqualTo(Request.Outcome.CONFIRMED);
  }

  @Test
  void aPeerThatIsHeardButCannotHearDelaysOneRequestByUnderASecond() {
    History session = scene.create(a, Scene.HALF_HOUR);
    // A third node that is silent already makes each lookup ask.
    world.freeze(scene.start(2).node);
    world.run(1500);
    world.cutOneWay(List.of(0), List.of(1));

    assertThat(scene.write(a, session, Scene.X).waitedMillis).isBetween(500L, 999L);
    for (int i = 0; i < 100; i++, world.run(200)) {
      assertThat(scene.write(a, session, Scene.X).waitedMillis).isLessThan(10);
    }
  }

  @Test
  void minCopiesRefusesAChangeBeforeApplyingIt() {
    Scene strict = new Scene();
    strict.world.policy = new ReplicationPolicy(true, 2);
    App first = strict.start(0);
    App second = strict.start(1);
    History session = strict.create(first, Scene.HALF_HOUR);
    Request before = strict.read(first, session);
    strict.cut(first, second);
    strict.world.run(1000);

    assertThat(strict.write(first, session, Scene.X).outcome)
        .isEqualTo(Request.Outcome.UNAVAILABLE);
    assertThat(strict.read(first, session).read).isEqualTo(before.read);
    strict.heal();
    assertThat(strict.read(second, session).read).isEqualTo(before.read);
    assertThat(strict.write(first, session, Scene.X).outcome).isEqualTo(Request.Outcome.CONFIRMED);
  }
}
