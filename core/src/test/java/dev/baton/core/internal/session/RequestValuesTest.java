package dev.baton.core.internal.session;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.session.PairedNode.ActivationAwareValue;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.stats.Counter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.ReentrantLock;
import org.junit.jupiter.api.Test;

/** What a container's request checks, and which instances it sees. */
@SuppressWarnings("unchecked")
class RequestValuesTest {
  private static final Field CART = Field.attribute("cart");
  private static final Field VALUE = Field.attribute("value");

  private final PairedNode a = PairedNode.pair(true);
  private final PairedNode b = a.other;
  private final String id = a.create("cart", new ArrayList<>());

  private static List<String> cart(SessionHandle request) {
    return (List<String>) request.fields().get(CART);
  }

  private static void end(SessionHandle request) {
    request.commit(CommitScope.ALL).join();
    request.close();
  }

  private void addOnB(String item) {
    b.request(id, session -> ((List<String>) session.getAttribute("cart")).add(item));
    a.deliver();
  }

  private <T> T store(T value) {
    a.request(id, session -> session.setAttribute("value", value));
    return value;
  }

  @Test
  void aRequestSendsNothingOfWhatAParallelOneIsHalfwayThrough() {
    SessionHandle slow = a.open(id);
    cart(slow).add("half");
    slow.fields().put(Field.attribute("step"), 1);
    a.sent.clear();

    end(a.open(id));
    slow.session().commit(CommitScope.KEPT);
    assertThat(a.sent).isEmpty();

    end(slow);
    assertThat(a.sent).hasSize(1);
    assertThat(b.read(id, "cart")).isEqualTo(List.of("half"));
  }

  @Test
  void aStopSendsWhatARequestHasNotCommittedYet() {
    SessionHandle request = a.open(id);
    cart(request).add("tea");

    a.sessions.flushBackgroundChanges();
    assertThat(b.read(id, "cart")).isEqualTo(List.of("tea"));

    a.enoughCopies = false;
    assertThat(request.commit(CommitScope.ALL)).isCompleted();
  }

  @Test
  void aRequestKeepsItsInstanceWhileLaterOnesSeeAnotherNodesWrite() {
    SessionHandle early = a.open(id);
    List<String> held = cart(early);
    addOnB("tea");

    assertThat(cart(a.open(id))).containsExactly("tea");
    assertThat(cart(early)).isSameAs(held);
  }

  @Test
  void settingAnOutdatedInstanceAgainUnchangedDoesNotUndoAnotherNodesWrite() {
    SessionHandle early = a.open(id);
    List<String> held = cart(early);
    addOnB("tea");

    early.fields().put(CART, held);
    assertThat(a.read(id, "cart")).isEqualTo(List.of("tea"));
    end(early);

    assertThat(b.read(id, "cart")).isEqualTo(List.of("tea"));
  }

  @Test
  void aValueThatIsSetOnThisNodeReplacesEveryRequestsInstance() {
    SessionHandle early = a.open(id);
    cart(early);
    addOnB("tea");
    SessionHandle later = a.open(id);
    cart(later);
    List<String> replacement = new ArrayList<>(List.of("new"));

    later.fields().put(CART, replacement);

    assertThat(cart(early)).isSameAs(replacement);
  }

  @Test
  void parallelRequestsGoOnSharingAValueThatAnotherNodeSetsAgainUnchanged() {
    b.wantsChanges = true;
    SessionHandle first = a.open(id);
    cart(first).add("tea");
    b.sent.clear();
    b.request(id, session -> session.setAttribute("cart", session.getAttribute("cart")));
    assertThat(b.sent).hasSize(1);

    SessionHandle second = a.open(id);
    cart(second).add("milk");
    end(first);
    end(second);

    assertThat(b.read(id, "cart")).isEqualTo(List.of("tea", "milk"));
  }

  @Test
  void aChangeAfterTheReplyLosesToAWriteThatHasArrived() {
    SessionHandle replied = a.open(id);
    List<String> held = cart(replied);
    replied.markReplied();
    addOnB("confirmed");

    held.add("late");
    end(replied);

    assertThat(b.read(id, "cart")).isEqualTo(List.of("confirmed"));
    assertThat(a.sessions.counters().get(Counter.CONFLICTS)).isOne();
  }

  @Test
  void aChangeAfterTheReplyLosesToAWriteThatIsStillOnItsWay() {
    SessionHandle replied = a.open(id);
    List<String> held = cart(replied);
    replied.markReplied();
    a.advance(Duration.ofMillis(1));
    b.request(id, session -> ((List<String>) session.getAttribute("cart")).add("confirmed"));

    a.advance(Duration.ofMillis(1));
    held.add("late");
    end(replied);

    assertThat(a.read(id, "cart")).isEqualTo(List.of("confirmed"));
    assertThat(b.read(id, "cart")).isEqualTo(List.of("confirmed"));
  }

  @Test
  void anEqualValueIsSentOnlyForAListener() {
    store("same");
    a.sent.clear();

    store(new String("same"));
    a.request(id, session -> session.setAttribute("cart", new ArrayList<>()));
    assertThat(a.sent).isEmpty();

    a.wantsChanges = true;
    store(new String("same"));
    assertThat(a.sent).hasSize(1);
  }

  @Test
  void whatAnotherThreadFetchesDuringARequestIsSentWithIt() {
    SessionHandle request = a.open(id);
    CompletableFuture.runAsync(
            () -> ((List<String>) request.session().fields().get(CART)).add("tea"))
        .join();

    end(request);

    assertThat(b.read(id, "cart")).isEqualTo(List.of("tea"));
  }

  @Test
  void hooksRunOnTheRequestsThreadOnlyAfterTheApplicationHasReturned() {
    store(new HookedValue());
    SessionHandle request = b.open(id);

    HookedValue value = (HookedValue) request.fields().get(VALUE);
    value.number = 1;
    request.commitWhileRunning(CommitScope.ALL).join();
    assertThat(value.readOn).isNotSameAs(Thread.currentThread());
    assertThat(value.writtenOn).isNotEmpty().doesNotContain(Thread.currentThread());
    assertThat(((HookedValue) a.read(id, "value")).number).isOne();

    value.writtenOn.clear();
    end(request);
    assertThat(value.writtenOn).containsExactly(Thread.currentThread());
  }

  @Test
  void aValueThatIsLockedDuringAFlushIsSentAtTheEndAndHoldsUpNoOther() {
    HookedValue value = store(new HookedValue());
    SessionHandle request = a.open(id);
    request.fields().get(VALUE);
    cart(request).add("tea");

    synchronized (value) {
      value.number = 1;
      request.commitWhileRunning(CommitScope.ALL).join();
      assertThat(b.read(id, "cart")).isEqualTo(List.of("tea"));
      assertThat(((HookedValue) b.read(id, "value")).number).isZero();
    }
    end(request);

    assertThat(((HookedValue) b.read(id, "value")).number).isOne();
  }

  @Test
  void aValueIsPassivatedOnlyByItsLastUser() {
    ActivationAwareValue value = store(new ActivationAwareValue());
    value.changesOnPassivation = true;
    SessionHandle slow = a.open(id);
    slow.fields().get(VALUE);
    SessionHandle quick = a.open(id);
    ((ActivationAwareValue) quick.fields().get(VALUE)).number = 1;
    a.activationEvents.clear();

    end(quick);
    assertThat(a.activationEvents).isEmpty();
    assertThat(((ActivationAwareValue) b.read(id, "value")).number).isOne();

    end(slow);
    assertThat(((ActivationAwareValue) b.read(id, "value")).passivated).isTrue();
  }

  @Test
  void takingALockThatIsAnAttributeIsNoChange() {
    store(new ReentrantLock());
    SessionHandle request = a.open(id);
    a.sent.clear();

    ((ReentrantLock) request.fields().get(VALUE)).lock();
    end(request);

    assertThat(a.sent).isEmpty();
  }

  @Test
  void aRunningRequestKeepsItsSessionAliveOnlyIfItMust() {
    SessionHandle request = a.open(id);
    a.advance(Duration.ofHours(1));
    a.sweep();
    assertThat(request.session().hasEnded()).isFalse();

    request.allowExpiry();
    a.advance(Duration.ofHours(1));
    a.sweep();
    assertThat(request.session().hasTimedOut()).isTrue();
  }
}
