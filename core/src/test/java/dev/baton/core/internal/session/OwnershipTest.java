package dev.baton.core.internal.session;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.baton.core.DeltaSession;
import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.ownership.Verification;
import dev.baton.core.internal.state.ClusterMessage.Delta;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class OwnershipTest {
  private static final Field COUNT = Field.attribute("count");
  private static final Field CART = Field.attribute("cart");

  private final PairedNode a = PairedNode.owningPair();
  private final PairedNode b = a.other;
  private final String id = a.create("count", 0);

  @Test
  void requestsOnTheCreatingNodeSendNothingButTheirChanges() {
    a.request(id, session -> session.setAttribute("count", 1));

    assertThat(a.sent).hasSize(2);
    assertThat(a.fetches).isEmpty();
    assertThat(a.sessions.finder().find(id).state().get(Field.OWNER)).isNull();
  }

  @Test
  void aHandoverWaitsForRunningRequestsAndHoldsBackNewOnes() {
    SessionHandle running = a.openOwning(id);
    SessionHandle onB = b.open(id);
    CompletableFuture<Boolean> granted = onB.acquire();
    a.settle();
    CompletableFuture<Boolean> later = a.open(id).acquire();
    a.settle();
    assertThat(granted).isNotDone();
    assertThat(later).isNotDone();

    running.fields().put(COUNT, 1);
    a.finish(running);
    assertThat(granted).isCompletedWithValue(true);
    assertThat(onB.fields().get(COUNT)).isEqualTo(1);
    assertThat(later).isNotDone();

    b.finish(onB);
    assertThat(later).isCompletedWithValue(true);
    assertThat(a.sessions.counters().get(Counter.HANDOVERS)).isEqualTo(1);
    assertThat(b.sessions.counters().get(Counter.OWNERSHIP_WAITS)).isEqualTo(1);
  }

  @Test
  void aLongRequestYieldsWithinTheWait() {
    SessionHandle slow = a.openOwning(id);
    CompletableFuture<Boolean> granted = b.open(id).acquire();
    a.run(Duration.ofMillis(400));
    assertThat(granted).isNotDone();

    a.run(Duration.ofMillis(100));
    assertThat(granted).isCompletedWithValue(true);
    assertThat(slow.isOwning()).isFalse();
    assertThat(b.sessions.counters().get(Counter.TAKEOVERS)).isZero();
  }

  @Test
  void aHandoverWaitsForTheConfirmationOfTheLastWrite() {
    a.confirmation = new CompletableFuture<>();
    try (SessionHandle unawaited = a.openOwning(id)) {
      unawaited.fields().put(COUNT, 1);
      assertThat(unawaited.commit(CommitScope.ALL)).isNotDone();
    }
    CompletableFuture<Boolean> granted = b.open(id).acquire();
    a.settle();
    assertThat(granted).isNotDone();

    a.confirmation.complete(null);
    a.settle();
    assertThat(granted).isCompletedWithValue(true);
  }

  @Test
  void aRequestThatNeedsAFetchToCommitIsNotHeldBehindTheHandoverThatWaitsForIt() {
    SessionHandle running = a.openOwning(id);
    running.fields().put(COUNT, 1);
    CompletableFuture<Boolean> granted = b.open(id).acquire();
    a.settle();
    a.inSync = false;

    assertThat(running.commit(CommitScope.ALL)).isCompleted();
    assertThat(a.fetches).hasSize(1);
    assertThat(granted).isNotDone();
  }

  @Test
  void aKeptValueIsCheckedBeforeAHandover() {
    List<String> cart = new ArrayList<>();
    a.request(id, session -> session.setAttribute("cart", cart));
    cart.add("kept");

    assertThat(b.openOwning(id).fields().get(CART)).isEqualTo(List.of("kept"));
  }

  @Test
  void aSilentOwnerIsTakenOverAndItsLateWriteIsFencedAndLoses() {
    SessionHandle paused = a.openOwning(id);
    b.reachable = false;
    SessionHandle onB = b.open(id);
    assertThat(onB.acquire()).isCompletedWithValue(true);
    a.leaseEndTime = b.time();
    onB.fields().put(COUNT, 3);
    onB.commit(CommitScope.ALL);

    // The check of the lease has passed, and the pause comes before the write.
    a.sessions
        .finder()
        .find(id)
        .ownership()
        .verified(
            new Verification(paused.session().state().owner(), a.leaseEndTime, Long.MAX_VALUE / 2));
    a.advance(Duration.ofSeconds(5));
    paused.fields().put(COUNT, 1);
    paused.commit(CommitScope.ALL);

    Delta late = (Delta) a.sent.get(a.sent.size() - 1);
    assertThat(b.sessions.ownershipMessages().isFenced(late)).isTrue();
    a.settle();
    assertThat(b.open(id).fields().get(COUNT)).isEqualTo(3);
    assertThat(a.open(id).fields().get(COUNT)).isEqualTo(3);
    assertThat(b.sessions.counters().get(Counter.TAKEOVERS)).isEqualTo(1);
  }

  @Test
  void aLateWriteIsFencedAlsoIfTheNewOwnerHasSwappedTheSessionOut() {
    PersistencePolicy policy = new PersistencePolicy();
    policy.maxIdleSwap = 0;
    b.withStore(new MemoryStore(), false, policy);
    SessionHandle paused = a.openOwning(id);
    b.reachable = false;
    try (SessionHandle onB = b.open(id)) {
      assertThat(onB.acquire()).isCompletedWithValue(true);
    }
    b.advance(Duration.ofSeconds(2));
    b.work();
    assertThat(b.sessions.resident()).isZero();

    paused.fields().put(COUNT, 1);
    paused.commit(CommitScope.ALL);
    assertThat(b.sessions.ownershipMessages().isFenced(a.sent.get(a.sent.size() - 1))).isTrue();
  }

  @Test
  void aMinorityDoesNotTakeOver() {
    b.reachable = false;
    b.enoughCopies = false;

    assertThat(b.open(id).acquire()).isCompletedWithValue(false);
    assertThat(b.sent).isEmpty();
  }

  @Test
  void aRequestThatWaitsFollowsAnIdChange() {
    SessionHandle login = a.openOwning(id);
    SessionHandle waiting = b.open(id);
    CompletableFuture<Boolean> granted = waiting.acquire();
    a.settle();
    login.session().changeId("renamed");
    a.finish(login);

    assertThat(granted).isCompletedWithValue(true);
    assertThat(waiting.session().getId()).isEqualTo("renamed");
  }

  @Test
  void aProgramThatWaitsDuringALoginDoesNotGetTheSessionByItsFormerId() {
    SessionHandle login = a.openOwning(id);
    b.deliver();
    LiveSession onB = b.sessions.finder().find(id);
    CompletableFuture<DeltaSession> found =
        CompletableFuture.supplyAsync(
            () -> b.manager.findSession(id), task -> new Thread(task).start());
    await().until(onB.ownership()::isContended);
    login.session().changeId("renamed");
    a.finish(login);
    a.run(Duration.ofMillis(200));

    assertThatThrownBy(found::join).hasCauseInstanceOf(SessionUnavailableException.class);
    assertThat(onB.inUse()).isFalse();
  }

  @Test
  void logoutsNeedNoOwnership() {
    SessionHandle busy = a.openOwning(id);
    busy.fields().put(Field.USER, "ada");
    busy.commit(CommitScope.ALL);
    SessionHandle onB = b.open(id);

    onB.fields().put(Field.USER, null);
    onB.session().loggingOut();
    assertThat(onB.commit(CommitScope.ALL)).isCompleted();
    assertThat(a.open(id).fields().has(Field.USER)).isFalse();

    assertThat(onB.session().invalidateAsync()).isCompleted();
    assertThat(a.sessions.counters().get(Counter.HANDOVERS)).isZero();
  }

  @Test
  void closingEndsTheWaits() {
    a.openOwning(id);
    CompletableFuture<Boolean> granted = b.open(id).acquire();

    b.sessions.ownership().close();
    assertThat(granted).isCompletedWithValue(false);
  }
}
