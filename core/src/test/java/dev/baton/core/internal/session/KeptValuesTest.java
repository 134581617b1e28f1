package dev.baton.core.internal.session;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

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
import java.util.ConcurrentModificationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import org.junit.jupiter.api.Test;

/** Values that code changes after its request, and values that cannot be encoded for a while. */
class KeptValuesTest {
  private final PairedNode a =
      PairedNode.pair(true).withStore(new MemoryStore(), false, new PersistencePolicy());
  private final PairedNode b = a.other;
  private final HookedValue kept = new HookedValue();
  private final String id = a.create("value", kept);
  private final LiveSession session = a.sessions.finder().find(id);

  private int numberOnB() {
    return ((HookedValue) b.read(id, "value")).number;
  }

  private void runBackgroundFor(int seconds) {
    for (int i = 0; i < seconds; i++) {
      a.advance(Duration.ofSeconds(1));
      a.sessions.checkBackgroundChanges();
    }
  }

  @Test
  void aStopSendsTheChange() {
    kept.number = 1;

    a.sessions.flushBackgroundChanges();

    assertThat(numberOnB()).isOne();
  }

  @Test
  void aSwapSendsAndStoresTheChange() throws IOException {
    kept.number = 1;

    a.sessions.persistence().unload();

    assertThat(a.sessions.queries().isResident(id)).isFalse();
    assertThat(((HookedValue) a.read(id, "value")).number).isOne();
    assertThat(numberOnB()).isOne();
  }

  @Test
  void anOutdatedValueNeverOverwritesAnotherNodesWrite() {
    b.request(id, other -> ((HookedValue) other.getAttribute("value")).number = 2);
    a.deliver();
    kept.number = 1;

    a.sessions.flushBackgroundChanges();

    assertThat(numberOnB()).isEqualTo(2);
  }

  @Test
  void changesAreSentWhileASocketIsOpenAndOnceAfterItCloses() {
    AtomicBoolean open = new AtomicBoolean(true);
    a.sessions.openConnections().addSocket(session, open::get);
    runBackgroundFor(20);

    kept.number = 1;
    runBackgroundFor(3);
    assertThat(numberOnB()).isOne();

    kept.number = 2;
    open.set(false);
    runBackgroundFor(3);
    assertThat(numberOnB()).isEqualTo(2);

    kept.writtenOn.clear();
    runBackgroundFor(20);
    assertThat(kept.writtenOn).isEmpty();
  }

  @Test
  void aBackgroundCheckSendsNothingWhileTheSessionsLockAttributeIsHeld() {
    ReentrantLock lock = new ReentrantLock();
    a.request(id, own -> own.setAttribute("lock", lock));
    a.sessions.openConnections().addSocket(session, () -> true);

    lock.lock();
    kept.number = 1;
    CompletableFuture.runAsync(() -> runBackgroundFor(3)).join();
    assertThat(numberOnB()).isZero();

    lock.unlock();
    runBackgroundFor(3);
    assertThat(numberOnB()).isOne();
  }

  @Test
  void aHookThatFailsForAMinuteRemovesNothingAndIsTriedAgain() {
    kept.onWrite =
        () -> {
          throw new IllegalStateException("busy");
        };
    a.request(id, own -> ((HookedValue) own.getAttribute("value")).number = 1);
    runBackgroundFor(60);
    assertThat(numberOnB()).isZero();
    assertThat(a.sessions.counters().get(Counter.ENCODING_FAILURES)).isOne();

    kept.onWrite = null;
    runBackgroundFor(60);

    assertThat(numberOnB()).isOne();
    assertThat(session.isIdle()).isTrue();
  }

  @Test
  void thePeersKeepAReplacedValueUntilItsSuccessorHasFailedForFiveMinutes() {
    HookedValue next = new HookedValue();
    next.onWrite =
        () -> {
          throw new IllegalStateException("broken");
        };
    a.request(id, own -> own.setAttribute("value", next));
    runBackgroundFor(290);
    assertThat(b.read(id, "value")).isNotNull();

    runBackgroundFor(40);

    assertThat(b.read(id, "value")).isNull();
    assertThat(a.read(id, "value")).isSameAs(next);
  }

  @Test
  void aValueThatNeverStopsFailingDoesNotKeepItsSessionInMemory() {
    kept.onWrite =
        () -> {
          throw new IllegalStateException("broken");
        };
    a.request(id, own -> own.setAttribute("value", own.getAttribute("value")));
    assertThat(session.isIdle()).isFalse();

    runBackgroundFor(400);

    assertThat(session.isIdle()).isTrue();
  }

  @Test
  void aBusyValueFailsNoRequestThatDoesNotUseIt() {
    kept.onWrite =
        () -> {
          throw new ConcurrentModificationException();
        };
    session.getAttribute("value");
    runBackgroundFor(1);

    a.request(id, own -> own.setAttribute("x", 1));

    assertThat(b.read(id, "x")).isEqualTo(1);
    assertThat(numberOnB()).isZero();
  }

  @Test
  void aSetThatFailedNeverOverwritesALaterWriteOfAnotherNode() {
    HookedValue busy = new HookedValue();
    busy.number = 1;
    busy.onWrite =
        () -> {
          throw new ConcurrentModificationException();
        };
    assertThatThrownBy(() -> a.request(id, own -> own.setAttribute("value", busy)))
        .isInstanceOf(SessionUnavailableException.class);
    a.advance(Duration.ofMillis(1));
    b.request(id, other -> ((HookedValue) other.getAttribute("value")).number = 2);

    busy.onWrite = null;
    runBackgroundFor(3);

    assertThat(((HookedValue) a.read(id, "value")).number).isEqualTo(2);
    assertThat(numberOnB()).isEqualTo(2);
  }

  @Test
  void theEndOfAStreamDoesNotSendAnotherThreadsOutdatedValue() {
    SessionHandle stream = a.open(id);
    stream.markAsync();
    session.fields().get(Field.attribute("value"));
    b.request(id, other -> ((HookedValue) other.getAttribute("value")).number = 2);
    a.deliver();
    kept.number = 1;

    stream.commit(CommitScope.ALL).join();

    assertThat(numberOnB()).isEqualTo(2);
    assertThat(a.sessions.counters().get(Counter.CONFLICTS)).isOne();
  }

  @Test
  void aListenerThatOnlyReadsTheValueDoesNotCostItsChange() {
    a.wantsChanges = true;
    a.onChange = live -> live.fields().get(Field.attribute("value"));
    kept.number = 1;
    b.request(id, other -> other.setAttribute("x", 1));
    a.deliver();

    a.sessions.flushBackgroundChanges();

    assertThat(numberOnB()).isOne();
  }

  @Test
  void aListenersOwnChangeIsDiscarded() {
    a.wantsChanges = true;
    a.onChange = live -> ((HookedValue) live.fields().get(Field.attribute("value"))).number = 1;
    b.request(id, other -> other.setAttribute("x", 1));
    a.deliver();

    a.sessions.flushBackgroundChanges();

    assertThat(numberOnB()).isZero();
  }

  @Test
  void aRequestThatLacksCopiesIsUndoneEvenWhereAHookFailed() {
    a.enoughCopies = false;
    kept.onWrite =
        () -> {
          throw new IllegalStateException("busy");
        };
    assertThatThrownBy(
            () ->
                a.request(
                    id,
                    own -> {
                      ((HookedValue) own.getAttribute("value")).number = 1;
                      own.setAttribute("x", 1);
                    }))
        .isInstanceOf(SessionUnavailableException.class);

    a.enoughCopies = true;
    kept.onWrite = null;
    runBackgroundFor(3);

    assertThat(numberOnB()).isZero();
  }
}
