package dev.baton.core.internal.session;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.DeltaSession;
import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.session.PairedNode.ActivationAwareValue;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A swaps. The session that B made has never been used on A, so only A's store has it there. */
class SwappingTest {
  private final MemoryStore store = new MemoryStore();
  private final PersistencePolicy policy = new PersistencePolicy();
  private final PairedNode a = PairedNode.pair(true).withStore(store, false, policy);
  private final PairedNode b = a.other;
  private final String id = b.create("x", 1);

  @BeforeEach
  void swapOut() throws IOException {
    a.wantsCreations = false;
    a.deliver();
    a.sessions.persistence().unload();
    assertThat(a.sessions.queries().isResident(id)).isFalse();
  }

  private void assertAgreement() {
    a.work();
    b.deliver();
    assertThat(a.sessions.digestIndex().digests()).isEqualTo(b.sessions.digestIndex().digests());
  }

  private List<String> createInTurn(int count) {
    List<String> ids = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      ids.add(a.create("x", i));
      a.advance(ofMillis(5));
    }
    return ids;
  }

  @Test
  void aSwappedSessionStillCountsAndComesBackOnDemand() {
    assertAgreement();
    assertThat(a.sessions.getActiveSessions()).isEqualTo(1);
    assertThat(a.sessions.resident()).isZero();

    assertThat(a.read(id, "x")).isEqualTo(1);

    assertThat(store.reads).isEqualTo(1);
    assertThat(a.sessions.resident()).isEqualTo(1);
    assertThat(a.fetches).isEmpty();
  }

  @Test
  void aSessionLeavesAfterBothMaxIdleSwapAndMinIdleSwap() {
    policy.maxIdleSwap = 10;
    policy.minIdleSwap = 20;
    a.read(id, "x");
    a.advance(ofSeconds(19));
    a.work();
    assertThat(a.sessions.queries().isResident(id)).isTrue();

    a.advance(ofSeconds(2));
    a.work();
    assertThat(a.sessions.queries().isResident(id)).isFalse();
  }

  @Test
  void theLeastRecentlyUsedMakeRoomAndABusyOneNever() {
    DeltaSession busy = a.manager.findSession(id);
    List<String> ids = createInTurn(20);
    a.read(ids.get(0), "x");
    policy.maxActiveSessions = 10;
    policy.minIdleSwap = 0;
    a.work();

    List<String> expected = new ArrayList<>(ids.subList(13, 20));
    expected.addAll(List.of(ids.get(0), busy.getId()));
    assertThat(a.sessions.queries().resident()).containsExactlyInAnyOrderElementsOf(expected);
  }

  @Test
  void aNewSessionIsAdmittedPastTheLimitOnlyWhileSwappingCanMakeRoom() {
    policy.maxActiveSessions = 10;
    createInTurn(10);
    assertThat(a.sessions.hasRoom(10)).as("with swapping off").isFalse();

    policy.minIdleSwap = 0;
    assertThat(a.sessions.hasRoom(10)).isTrue();

    policy.minIdleSwap = 60;
    a.work();
    assertThat(a.sessions.hasRoom(10)).as("with no session idle enough").isFalse();
  }

  @Test
  void aDeltaIsTakenWithoutTheStoreAndMergedInTheBackground() {
    b.request(id, session -> session.setAttribute("y", 2));
    a.sessions.messageReceived(b.sent.get(b.sent.size() - 1));
    assertThat(store.reads).isZero();

    assertAgreement();
    assertThat(List.of(a.read(id, "x"), a.read(id, "y"))).containsExactly(1, 2);
    assertThat(a.fetches).isEmpty();
  }

  @Test
  void aDeltaAfterAGapStillLeadsToAFetch() {
    b.request(id, session -> session.setAttribute("y", 2));
    a.loseMessages();
    b.request(id, session -> session.setAttribute("z", 3));

    assertThat(a.read(id, "y")).isEqualTo(2);
  }

  @Test
  void anAccessElsewhereKeepsItAliveAndSwappedOut() {
    b.advance(ofMinutes(20));
    b.read(id, "x");
    b.sessions.flushAccesses();
    a.work();
    a.advance(ofMinutes(20));
    a.sweep();

    assertThat(a.sessions.getActiveSessions()).isEqualTo(1);
    assertThat(store.reads).isZero();
  }

  @Test
  void itExpiresOnTimeWithoutBeingRead() {
    a.readsValuesAtEnd = false;
    a.advance(ofMinutes(29));
    a.sweep();
    assertThat(a.events).isEmpty();

    a.advance(ofMinutes(2));
    a.sweep();
    a.sweep();
    a.work();

    assertThat(a.events).containsExactly("ended []");
    assertThat(store.reads).isZero();
    assertThat(store.records).isEmpty();
  }

  @Test
  void listenersCanReadItsAttributesAtItsExpiry() {
    a.advance(ofMinutes(31));
    a.sweep();

    assertThat(a.events).containsExactly("ended [x]");
  }

  @Test
  void aLogoutElsewhereEndsItAtOnceAndListenersStillSeeItsAttributes() {
    b.request(id, DeltaSession::invalidate);
    a.sessions.messageReceived(b.sent.get(b.sent.size() - 1));
    assertThat(a.manager.findSession(id)).isNull();

    assertAgreement();
    assertThat(a.events).containsExactly("ended [x]");
  }

  @Test
  void anIdChangeElsewhereCarriesItOver() {
    b.sessions.finder().find(id).changeId("renamed");

    assertAgreement();
    assertThat(a.manager.findSession(id)).isNull();
    assertThat(a.read("renamed", "x")).isEqualTo(1);
  }

  @Test
  void aLaterAccessRevivesOneThatExpiredInTheStore() {
    a.advance(ofMinutes(29));
    b.read(id, "x");
    PairedNode cutOff = b.restart();
    a.advance(ofSeconds(65));
    a.sweep();
    assertThat(a.sessions.getActiveSessions() + cutOff.sessions.getActiveSessions()).isZero();

    a.other = b;

    assertThat(a.read(id, "x")).isEqualTo(1);
  }

  @Test
  void aPeerGetsItFromTheStoreAndItStaysThere() {
    PairedNode joiner = b.restart();
    joiner.inSync = false;

    assertThat(joiner.read(id, "x")).isEqualTo(1);
    assertThat(a.sessions.queries().isResident(id)).isFalse();
  }

  @Test
  void aSessionThatTheApplicationHasKeptGoesOnWorking() throws IOException {
    LiveSession kept = a.sessions.finder().find(id);
    a.sessions.persistence().unload();
    b.request(id, session -> session.setAttribute("y", 2));
    store.down = true;
    a.deliver();

    kept.fields().put(Field.attribute("z"), 3);

    assertThat(a.sessions.finder().find(id)).isSameAs(kept);
    assertThat(kept.fields().names(Field.Kind.ATTRIBUTE)).containsExactlyInAnyOrder("x", "y", "z");
    assertAgreement();
  }

  @Test
  void valuesArePassivatedAndWhatTheyThenChangeIsKept() throws IOException {
    a.alone = true;
    ActivationAwareValue listener = new ActivationAwareValue();
    listener.changesOnPassivation = true;
    a.request(id, session -> session.setAttribute("listener", listener));
    a.request(id, session -> session.setAttribute("localThing", "here"));
    a.sessions.persistence().unload();
    assertThat(a.activationEvents).containsExactly("passivated", "dropped localThing");

    PairedNode restarted = a.restart().withStore(store, false, policy);

    assertThat(((ActivationAwareValue) restarted.read(id, "listener")).passivated).isTrue();
    assertThat(restarted.activationEvents).startsWith("activated");
  }

  @Test
  void aValueThatIsReplacedDuringASlowPassivationIsNotSavedOverItsReplacement() throws IOException {
    a.alone = true;
    ActivationAwareValue slow = new ActivationAwareValue();
    ActivationAwareValue replaced = new ActivationAwareValue();
    replaced.changesOnPassivation = true;
    a.request(id, session -> session.setAttribute("slow", slow));
    a.request(id, session -> session.setAttribute("other", replaced));
    Runnable request = () -> a.request(id, session -> session.setAttribute("other", "new"));
    slow.onPassivation = () -> CompletableFuture.runAsync(request).join();

    a.sessions.persistence().unload();

    assertThat(a.read(id, "other")).isEqualTo("new");
  }

  @Test
  void whileTheStoreIsDownAPeerSuppliesTheSession() {
    store.down = true;
    b.request(id, session -> session.setAttribute("y", 2));

    assertThat(List.of(a.read(id, "x"), a.read(id, "y"))).containsExactly(1, 2);
  }

  @Test
  void withNeitherStoreNorPeerTheAnswerIsUnknownUntilOneReturns() {
    store.down = true;
    b.restart();
    assertThatThrownBy(() -> a.manager.findSession(id))
        .isInstanceOf(SessionUnavailableException.class);

    store.down = false;
    assertThat(a.read(id, "x")).isEqualTo(1);
  }

  @Test
  void aCorruptRecordIsRestoredFromAPeer() {
    store.records.get(id)[30] ^= 1;

    assertThat(a.read(id, "x")).isEqualTo(1);

    assertThat(a.sessions.counters().get(Counter.UNREADABLE_RECORDS)).isEqualTo(1);
    assertAgreement();
    assertThat(a.restart().withStore(store, false, policy).sessions.queries().active())
        .containsExactly(id);
  }

  @Test
  void nothingLeavesMemoryWhileTheStoreCannotTakeIt() {
    String other = a.create("x", 2);
    policy.maxIdleSwap = 0;
    store.full = true;
    a.work();

    assertThat(a.sessions.queries().isResident(other)).isTrue();
  }

  @Test
  void aSearchFindsSwappedSessions() {
    String other = a.create("x", 1);
    a.create("x", 2);

    assertThat(a.sessions.queries().having(Field.attribute("x"), 1))
        .containsExactlyInAnyOrder(id, other);
  }

  @Test
  void loadBringsAllBackAndClearLeavesSwappedOnesToThePeers() throws IOException {
    a.sessions.persistence().load();
    assertThat(a.sessions.queries().isResident(id)).isTrue();
    a.sessions.persistence().unload();

    a.sessions.persistence().clear();

    assertThat(store.records).isEmpty();
    assertThat(a.sessions.getActiveSessions()).isZero();
    assertThat(a.read(id, "x")).isEqualTo(1);
  }

  @Test
  void noWriteIsLostWhileSessionsAreSwappedOutAsFastAsTheyAreUsed() {
    policy.maxIdleSwap = 0;
    CompletableFuture<Void> writes =
        CompletableFuture.runAsync(
            () -> {
              for (int i = 0; i < 20_000; i++) {
                DeltaSession session = a.manager.findSession(id);
                session.setAttribute("x", (Integer) session.getAttribute("x") + 1);
                a.manager.requestCompleted(session);
                if (i % 100 == 0) {
                  a.sessions.persistence().work();
                }
              }
            });
    while (!writes.isDone()) {
      a.sessions.persistence().work();
    }
    writes.join();
    a.work();

    assertThat(a.sessions.counters().get(Counter.SWAPPED_OUT)).isGreaterThan(100);
    assertThat(a.restart().withStore(store, false, policy).read(id, "x")).isEqualTo(20_001);
  }

  @Test
  void aSessionDoesNotLeaveMemoryIfItsRecordHasGone() throws IOException {
    a.read(id, "x");
    store.records.clear();

    a.sessions.persistence().unload();

    assertThat(store.records).containsOnlyKeys(id);
  }

  @Test
  void anOlderAndShorterTimeoutFromAPeerDoesNotEndIt() throws IOException {
    Snapshot old = b.sessions.digestIndex().difference(id, 0).ready().get(0);
    b.request(id, session -> session.setTimeout(ofMinutes(90)));
    a.work();
    a.sessions.persistence().unload();
    a.advance(ofMinutes(60));

    a.sessions.merge(old);
    a.sweep();

    assertThat(a.sessions.getActiveSessions()).isEqualTo(1);
  }

  @Test
  void aQuietNodeNoticesThatItsStoreIsBack() {
    store.down = true;
    a.read(id, "x");
    store.down = false;
    a.advance(ofSeconds(3));

    a.work();

    assertThat(a.sessions.persistence().isHealthy()).isTrue();
  }

  @Test
  void aSessionThatIsBusyForAMomentDoesNotKeepTheNextOneOut() {
    policy.maxActiveSessions = 1;
    policy.minIdleSwap = 0;
    a.manager.createSession();

    a.work();

    assertThat(a.sessions.hasRoom(1)).isTrue();
  }
}
