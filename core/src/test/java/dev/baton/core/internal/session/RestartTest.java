package dev.baton.core.internal.session;

import static java.time.Duration.ofDays;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.DeltaSession;
import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What is written and when, and what a node makes of it after a stop or a crash. */
class RestartTest {
  private final MemoryStore store = new MemoryStore();
  private final PersistencePolicy policy = new PersistencePolicy();
  private PairedNode a = PairedNode.pair(true).withStore(store, false, policy);
  private PairedNode b = a.other;
  private final String id = a.create("x", 1);

  private void stop() {
    a.sessions.persistence().stopping();
    a.sessions.persistence().close();
  }

  private void start() {
    a = a.restart().withStore(store, false, policy);
  }

  private void crashBoth() {
    b = b.restart();
    start();
  }

  private void restartBoth() {
    stop();
    crashBoth();
  }

  /** A node that has just started asks its peers. */
  private DeltaSession findAfterReturn() {
    start();
    a.inSync = false;
    return a.manager.findSession(id);
  }

  @Test
  void byDefaultNothingIsWrittenUntilTheStop() {
    a.work();
    assertThat(store.records).isEmpty();

    restartBoth();

    assertThat(a.read(id, "x")).isEqualTo(1);
    assertThat(a.events).isEmpty();
  }

  @Test
  void theTimeOfTheStopCountsAsIdleAndListenersAreNotifiedOfTheEndOnce() {
    stop();
    a.advance(ofMinutes(31));
    crashBoth();
    a.hasLostPeer = true;
    a.sweep();
    assertThat(a.events).containsExactly("ended [x]");

    restartBoth();
    a.sweep();

    assertThat(a.events).isEmpty();
    assertThat(a.manager.findSession(id)).isNull();
  }

  @Test
  void aLoadedSessionThatEndsIsWrittenAtOnceAndStaysEndedAfterACrash() {
    restartBoth();
    a.request(id, DeltaSession::invalidate);
    a.deliver();

    crashBoth();

    assertThat(a.manager.findSession(id)).isNull();
  }

  @Test
  void aLoadedSessionIsKeptCurrentThoughBackupsAreOff() {
    restartBoth();
    a.request(id, session -> session.removeAttribute("x"));
    a.work();

    crashBoth();

    assertThat(a.read(id, "x")).isNull();
  }

  @Test
  void anIdChangeOfAStoredSessionMovesItsRecord() {
    restartBoth();
    LiveSession session = a.sessions.finder().find(id);
    session.changeId("renamed");
    a.deliver();

    crashBoth();

    assertThat(a.manager.findSession(id)).isNull();
    assertThat(a.read("renamed", "x")).isEqualTo(1);
  }

  @Test
  void aTombstoneIsWrittenEvenIfItsSessionNeverWas() {
    MemoryStore other = new MemoryStore();
    b.withStore(other, false, new PersistencePolicy());
    stop();
    b.request(id, DeltaSession::invalidate);
    b.work();

    b = b.restart().withStore(other, false, new PersistencePolicy());

    assertThat(findAfterReturn()).isNull();
  }

  @Test
  void aSessionWithoutATimeoutStaysEndedHoweverLongItsOldStoreWasAway() {
    a.request(id, session -> session.setTimeout(Duration.ZERO));
    stop();
    b.request(id, DeltaSession::invalidate);
    b.advance(ofDays(1000));
    b.sweep();

    assertThat(findAfterReturn()).isNull();
  }

  @Test
  void aLogoutIsRememberedForTheLongestTimeoutThatTheSessionHad() {
    a.request(id, session -> session.setTimeout(ofDays(7)));
    stop();
    b.request(id, session -> session.setTimeout(ofMinutes(1)));
    b.request(id, DeltaSession::invalidate);
    b.advance(ofDays(6));
    b.sweep();
    assertThat(findAfterReturn()).isNull();

    b.advance(ofDays(2));
    b.sweep();
    assertThat(b.sessions.digestIndex().size()).isZero();
  }

  @Test
  void aSessionThatExpiredUnderALoweredTimeoutLeavesOnlyItsTimeouts() {
    a.request(id, session -> session.setTimeout(ofDays(7)));
    stop();
    b.request(id, session -> session.setTimeout(ofMinutes(1)));
    b.advance(ofDays(6));
    b.sweep();
    b.sweep();

    assertThat(b.sessions.digestIndex().difference(id, 0).ready().get(0).state().registers())
        .hasSize(2);
    assertThat(findAfterReturn()).isNull();
  }

  @Test
  void unlimitedTombstonesBeyondAHundredThousandAreEvictedOldestFirst() {
    for (int i = 0; i < 100_500; i++) {
      SessionHandle session = b.sessions.create("s" + i, 0);
      session.commit(CommitScope.SET);
      session.session().invalidateAsync();
      b.advance(Duration.ofMillis(1));
      b.sent.clear();
      a.loseMessages();
    }
    b.sweep();
    b.sweep();
    assertThat(b.sessions.digestIndex().size()).isEqualTo(100_500);

    b.advance(ofDays(2));
    b.sweep();

    assertThat(b.sessions.queries().tombstones())
        .hasSize(100_000)
        .contains("s500")
        .doesNotContain("s499");
  }

  @Test
  void aBackupWaitsUntilTheSessionHasBeenIdleForMaxIdleBackup() {
    policy.maxIdleBackup = 10;
    a.advance(ofSeconds(9));
    a.work();
    assertThat(store.records).isEmpty();

    a.advance(ofSeconds(2));
    a.work();
    assertThat(store.records).containsOnlyKeys(id);
    assertThat(a.sessions.queries().isResident(id)).isTrue();
  }

  @Test
  void changesAreWrittenInOneBatchAndARequestTouchesNoStore() {
    policy.maxIdleBackup = 0;
    for (int i = 0; i < 100; i++) {
      a.request(a.create("x", i), session -> session.setAttribute("y", 2));
    }
    assertThat(store.updates + store.reads).isZero();

    a.work();
    a.work();

    assertThat(store.updates).isEqualTo(1);
    assertThat(store.records).hasSize(101);
    assertThat(a.sessions.persistence().pendingWrites()).isZero();
  }

  @Test
  void readsAloneKeepABackupAliveAndCostFewWrites() {
    policy.maxIdleBackup = 0;
    for (int seconds = 0; seconds < 3600; seconds += 10) {
      a.advance(ofSeconds(10));
      a.read(id, "x");
      a.work();
    }
    assertThat(store.updates).isBetween(30, 41);

    crashBoth();
    a.advance(ofMinutes(28));

    assertThat(a.read(id, "x")).isEqualTo(1);
  }

  @Test
  void theRecordOfAnEndedSessionIsRemovedWithItsReplica() {
    restartBoth();
    a.advance(ofMinutes(31));
    a.sweep();
    a.sweep();
    a.work();

    assertThat(store.records).isEmpty();
  }

  @Test
  void withoutSaveOnRestartAStopLeavesNoBackup() {
    policy.saveOnRestart = false;
    policy.maxIdleBackup = 0;
    a.work();
    assertThat(store.records).hasSize(1);

    stop();

    assertThat(store.records).isEmpty();
  }

  @Test
  void aNodeThatIsBehindDoesNotSetASharedRecordBack() {
    policy.maxIdleBackup = 0;
    b.withStore(store, true, policy);
    b.request(id, session -> session.setAttribute("x", 2));
    b.work();
    a.loseMessages();
    a.request(id, session -> session.setAttribute("y", 3));
    a.work();

    crashBoth();

    assertThat(List.of(a.read(id, "x"), a.read(id, "y"))).containsExactly(2, 3);
  }

  @Test
  void whatCouldNotBeWrittenIsWrittenWhenThereIsRoomAgain() {
    policy.maxIdleBackup = 0;
    store.full = true;
    a.work();
    assertThat(a.sessions.counters().get(Counter.STORE_FAILURES)).isEqualTo(1);
    assertThat(a.sessions.persistence().isHealthy()).isFalse();
    assertThat(b.read(id, "x")).isEqualTo(1);

    store.full = false;
    a.advance(ofSeconds(3));
    a.work();

    assertThat(store.records).containsOnlyKeys(id);
    assertThat(a.sessions.persistence().isHealthy()).isTrue();
  }

  @Test
  void aDatabaseThatIsDownAtTheStartIsNoReasonToReplaceACookieAndIsLoadedLater() {
    stop();
    store.down = true;
    b = b.restart();
    a = a.restart().withStore(store, true, policy);
    assertThatThrownBy(() -> a.manager.findSession(id))
        .isInstanceOf(SessionUnavailableException.class);
    a.advance(ofSeconds(31));
    assertThat(a.manager.findSession("unknown")).isNull();

    store.down = false;
    a.work();

    assertThat(a.read(id, "x")).isEqualTo(1);
    assertThat(a.announcements).isEqualTo(1);
  }

  @Test
  void corruptionAffectsOnlyOneRecord() {
    List<String> others = new ArrayList<>();
    for (int i = 0; i < 10; i++) {
      others.add(a.create("x", i));
    }
    stop();
    store.records.computeIfPresent(id, (key, record) -> Arrays.copyOf(record, 40));
    crashBoth();

    assertThat(a.sessions.queries().active()).containsExactlyInAnyOrderElementsOf(others);
    assertThat(a.sessions.counters().get(Counter.UNREADABLE_RECORDS)).isEqualTo(1);
  }

  @Test
  void twoImportsOfASessionAgreeAndLoseToWhatHappenedSince() throws IOException {
    long now = a.sessions.finder().find(id).fields().number(Field.CREATED);
    Map<Field, Object> values = Map.of(Field.attribute("x"), "old", Field.attribute("y"), "old");
    a.sessions.persistence().importSession("moved", now - 9000, now - 1000, 60_000, values);
    a.sessions.persistence().mark("import");
    a.request("moved", session -> session.setAttribute("x", "new"));
    b.withStore(new MemoryStore(), false, policy).deliver();
    b.sessions.persistence().importSession("moved", now - 9000, now - 1000, 60_000, values);

    assertThat(List.of(b.read("moved", "x"), b.read("moved", "y"))).containsExactly("new", "old");
    assertThat(a.sessions.persistence().hasMark("import")).isTrue();
    assertThat(b.sessions.persistence().hasMark("import")).isFalse();
    assertThat(store.records).containsKey("moved");
  }

  @Test
  void theEndOfALoginIsWrittenThoughTheSessionNeverWas() {
    LiveSession session = a.sessions.finder().find(id);
    session.fields().put(Field.USER, "ada");
    a.work();
    assertThat(store.records).isEmpty();

    session.fields().put(Field.USER, null);
    a.deliver();

    assertThat(store.records).containsOnlyKeys(id);
  }

  @Test
  void aStopWritesAgainWhatTheStoreHasLost() {
    restartBoth();
    store.records.clear();

    restartBoth();

    assertThat(a.read(id, "x")).isEqualTo(1);
  }

  @Test
  void theBackupOfASessionThatIsNeverIdleAgainIsStillRenewed() {
    policy.maxIdleBackup = 60;
    a.advance(ofSeconds(61));
    a.work();
    for (int i = 0; i < 80; i++) {
      a.advance(ofSeconds(30));
      int value = i;
      a.request(id, session -> session.setAttribute("x", value));
      a.work();
    }

    crashBoth();

    assertThat((Integer) a.read(id, "x")).isGreaterThanOrEqualTo(77);
  }

  @Test
  void nothingPilesUpForAStoreThatNeverOpens() {
    store.down = true;
    start();
    for (int i = 0; i < 100; i++) {
      a.request(a.create("x", i), DeltaSession::invalidate);
    }
    assertThat(a.sessions.persistence().pendingWrites()).isEqualTo(100);

    a.advance(ofMinutes(31));
    a.sweep();
    a.work();

    assertThat(a.sessions.persistence().pendingWrites()).isZero();
  }
}
