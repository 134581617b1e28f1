package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.session.SessionFinder;
import dev.baton.core.internal.state.Field;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/**
 * Id changes and shared ids across a partition. These tests choose the ids, so they use the
 * sessions directly.
 */
class IdChangeScenarioTest {

  private static final long SHORT_TIMEOUT = 5000;

  /** Several times the normal life of a tombstone. */
  private static final long LONG_PARTITION = 60_000;

  private final Scenario scenario = new Scenario();
  private final SimulatedApplication a = scenario.start(0);
  private final SimulatedApplication b = scenario.start(1);

  private <T> T await(CompletableFuture<T> future) {
    scenario.await(future::isDone);
    return future.join();
  }

  private void create(SimulatedApplication app, String id, long timeoutMillis, Field field) {
    try (SessionHandle handle = app.sessions().create(id, timeoutMillis)) {
      handle.fields().put(field, 1);
      await(handle.commit(CommitScope.ALL));
    }
  }

  private LiveSession find(SimulatedApplication app, String id) {
    SessionFinder finder = app.sessions().finder();
    return finder.find(id, await(finder.fetchIfStale(id)));
  }

  private void changeId(SimulatedApplication app, String id, String newId) {
    try (SessionHandle handle = find(app, id).openForRequest()) {
      await(handle.session().changeIdAsync(newId));
      await(handle.commit(CommitScope.ALL));
    }
  }

  private void write(SimulatedApplication app, String id, Field field) {
    try (SessionHandle handle = find(app, id).openForRequest()) {
      await(handle.acquire());
      handle.fields().put(field, 2);
      await(handle.commit(CommitScope.ALL));
    }
  }

  /** A request that stays open keeps its session from expiring. */
  private void keepAlive(SimulatedApplication app, String id) {
    find(app, id).openForRequest();
  }

  private void assertActiveAfterHealing(String... ids) {
    scenario.heal();
    Scenario.assertSameSessions(a, b);
    assertThat(a.sessions().queries().active()).containsExactly(ids);
    assertThat(b.sessions().queries().active()).containsExactly(ids);
  }

  @Test
  void aLogoutOnOneSideEndsTheNewIdOnTheOther() {
    create(a, "first", Scenario.HALF_HOUR, Scenario.X);
    scenario.cut(a, b);
    await(find(a, "first").invalidateAsync());
    changeId(b, "first", "second");

    assertActiveAfterHealing();
  }

  @Test
  void aLogoutUnderAnIdThatThePeerNeverSawIsKeptForIt() {
    create(a, "first", SHORT_TIMEOUT, Scenario.X);
    scenario.cut(a, b);
    changeId(b, "first", "onB");
    keepAlive(b, "onB");
    keepAlive(a, "first");
    scenario.cluster.run(Scenario.SETTLE_MILLIS);
    changeId(a, "first", "onA");
    await(find(a, "onA").invalidateAsync());
    scenario.cluster.run(LONG_PARTITION);

    scenario.heal();

    assertThat(b.sessions().queries().active()).isEmpty();
  }

  @Test
  void anIdChangeOnEachSideLeavesTheLaterOne() {
    create(a, "first", Scenario.HALF_HOUR, Scenario.X);
    scenario.cut(a, b);
    changeId(a, "first", "earlier");
    changeId(b, "first", "later");

    assertActiveAfterHealing("later");
  }

  @Test
  void aWriteOnOneSideFollowsTheIdChangesOnTheOther() {
    create(a, "first", Scenario.HALF_HOUR, Scenario.X);
    scenario.cut(a, b);
    write(b, "first", Scenario.Y);
    changeId(a, "first", "second");
    changeId(a, "second", "third");
    scenario.cluster.run(Scenario.SETTLE_MILLIS);

    assertActiveAfterHealing("third");
    assertThat(find(a, "third").fields().peek(Scenario.Y)).isEqualTo(2);
  }

  @Test
  void anIdThatBothSidesCreateKeepsTheWritesOfBoth() {
    scenario.cut(a, b);
    create(a, "shared", Scenario.HALF_HOUR, Scenario.X);
    create(b, "shared", Scenario.HALF_HOUR, Scenario.Y);
    scenario.cluster.run(Scenario.SETTLE_MILLIS);

    assertActiveAfterHealing("shared");
    assertThat(find(a, "shared").getAttributeNames())
        .containsOnly(Scenario.X.name(), Scenario.Y.name());
  }
}
