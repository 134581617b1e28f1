package dev.baton.core.internal.session;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.baton.core.DeltaSession;
import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.stats.Counter;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Vector;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

@SuppressWarnings("unchecked")
class DirtyCheckingTest {
  private final PairedNode a = PairedNode.pair(true);
  private final PairedNode b = a.other;

  private static String create(PairedNode node, String name, Object value) {
    DeltaSession session = node.manager.createSession();
    session.setAttribute(name, value);
    node.manager.requestCompleted(session);
    node.sent.clear();
    return session.getId();
  }

  private static void request(PairedNode node, String id, Consumer<DeltaSession> work) {
    DeltaSession session = node.deliver().findSession(id);
    work.accept(session);
    node.manager.requestCompleted(session);
  }

  private static List<Object> cart(DeltaSession session) {
    return (List<Object>) session.getAttribute("cart");
  }

  @Test
  void aRequestSendsOneMessageWithTheLastActionOnEachChangedName() {
    String id = create(a, "untouched", 0);
    request(
        a,
        id,
        session -> {
          IntStream.rangeClosed(1, 100).forEach(i -> session.setAttribute("x", i));
          session.setAttribute("y", "brief");
          session.removeAttribute("y");
          session.removeAttribute("never set");
        });

    assertThat(a.sent).hasSize(1);
    assertThat(((ClusterMessage.Delta) a.sent.get(0)).change().state().registers())
        .extracting(register -> register.field().name())
        .containsExactly("x");
    assertThat(b.read(id, "x")).isEqualTo(100);
  }

  @Test
  void aLargeValueThatIsReadAgainAndAgainSendsEachChangeAndNothingElse() {
    String id = create(a, "cart", new ArrayList<>(List.of("x".repeat(200), new AtomicInteger())));
    List<Consumer<List<Object>>> changes =
        List.of(
            items -> ((AtomicInteger) items.get(1)).set(1),
            items -> ((AtomicInteger) items.get(1)).set(0),
            items -> ((AtomicInteger) items.get(1)).set(100_000),
            items -> items.set(0, "y".repeat(200)),
            items -> items.add("tea"));

    for (Consumer<List<Object>> change : changes) {
      for (PairedNode node : List.of(a, b)) {
        node.sent.clear();
        IntStream.range(0, 3).forEach(i -> request(node, id, session -> cart(session).size()));
        assertThat(node.sent).isEmpty();
      }
      request(a, id, session -> change.accept(cart(session)));

      assertThat(a.sent).hasSize(1);
      assertThat(b.read(id, "cart")).hasToString(a.read(id, "cart").toString());
    }
  }

  @Test
  void anInPlaceChangeIsSentFromEitherNode() {
    String id = create(a, "cart", new ArrayList<>());
    request(a, id, session -> cart(session).add("tea"));
    request(b, id, session -> cart(session).add("milk"));

    assertThat(a.read(id, "cart")).isEqualTo(List.of("tea", "milk"));
  }

  @Test
  void anInPlaceChangeIsNotLookedForWhenThatIsTurnedOff() {
    PairedNode blind = PairedNode.pair(false);
    String id = create(blind, "cart", new ArrayList<>());
    request(blind, id, session -> cart(session).add("tea"));

    assertThat(blind.sent).isEmpty();
  }

  @Test
  void readingAValueThatEncodesDifferentlyAfterDecodingSendsNothing() {
    Map<Integer, Integer> shrunk = new HashMap<>(4096);
    IntStream.of(1000, 17, 3000).forEach(i -> shrunk.put(i, i));
    String id = create(a, "map", shrunk);

    assertThat(b.read(id, "map")).isEqualTo(shrunk);
    assertThat(b.sent).isEmpty();
  }

  @Test
  void settingTheSameUnchangedObjectAgainSendsNothing() {
    String id = create(a, "cart", new ArrayList<>());
    request(a, id, session -> session.setAttribute("cart", cart(session)));
    assertThat(a.sent).isEmpty();

    request(
        a,
        id,
        session -> {
          cart(session).add("tea");
          session.setAttribute("cart", cart(session));
        });
    assertThat(b.read(id, "cart")).isEqualTo(List.of("tea"));
  }

  @Test
  void aValueThatIsSetAgainForListenersDoesNotUndoAnEarlierChangeElsewhere() {
    b.wantsChanges = true;
    String id = create(a, "cart", new ArrayList<>());
    DeltaSession viewed = b.deliver().findSession(id);
    request(a, id, session -> cart(session).add("tea"));

    viewed.setAttribute("cart", cart(viewed));
    b.manager.requestCompleted(viewed);

    assertThat(b.sent).hasSize(1);
    assertThat(a.read(id, "cart")).isEqualTo(List.of("tea"));
    assertThat(b.read(id, "cart")).isEqualTo(List.of("tea"));
  }

  @Test
  void aValueThatIsSetAgainIsNotSentOverAChangeThatHasArrivedSince() {
    b.wantsChanges = true;
    String id = create(a, "cart", new ArrayList<>());
    DeltaSession viewed = b.deliver().findSession(id);
    viewed.setAttribute("cart", cart(viewed));
    request(a, id, session -> cart(session).add("tea"));

    b.deliver().requestCompleted(viewed);

    assertThat(b.sent).isEmpty();
    assertThat(b.read(id, "cart")).isEqualTo(List.of("tea"));
  }

  @Test
  void aValueThatCannotBeEncodedJustNowIsNotRemovedAndIsSentLater() {
    Stalling value = new Stalling();
    String id = create(a, "value", value);
    value.outOfMemory = true;

    assertThatThrownBy(
            () -> request(a, id, session -> ((Stalling) session.getAttribute("value")).number = 1))
        .isInstanceOf(SessionUnavailableException.class);
    assertThat(((Stalling) b.read(id, "value")).number).isZero();

    value.outOfMemory = false;
    a.sessions.checkBackgroundChanges();
    assertThat(((Stalling) b.read(id, "value")).number).isEqualTo(1);
  }

  @Test
  void aChangeThatOtherCodeMakesDuringActivationIsSent() {
    String id = create(a, "value", new PairedNode.ActivationAwareValue());
    PairedNode.ActivationAwareValue value =
        (PairedNode.ActivationAwareValue) a.sessions.finder().find(id).getAttribute("value");
    value.onActivation = () -> value.number = 2;
    request(
        a,
        id,
        session -> ((PairedNode.ActivationAwareValue) session.getAttribute("value")).number = 1);
    assertThat(value.number).isEqualTo(2);
    a.sessions.checkBackgroundChanges();

    assertThat(((PairedNode.ActivationAwareValue) b.read(id, "value")).number).isEqualTo(2);
  }

  @Test
  void aLogoutIsSentEvenIfCopiesAreShort() {
    String id = create(a, "user", "name");
    a.enoughCopies = false;
    request(
        a,
        id,
        session -> {
          session.removeAttribute("user");
          a.sessions.finder().peek(id).loggingOut();
        });

    assertThat(b.read(id, "user")).isNull();
  }

  @Test
  void aReplicaDecodesOnlyWhatIsAskedForAndOnlyOnce() {
    Counted.decodings.set(0);
    String id = create(a, "counted", new Counted());
    request(a, id, session -> session.setAttribute("x", 1));

    b.read(id, "x");
    assertThat(Counted.decodings).hasValue(0);
    assertThat(b.read(id, "counted")).isSameAs(b.read(id, "counted"));
    assertThat(Counted.decodings).hasValue(1);
  }

  @Test
  void aValueStaysWatchedUntilTheLastParallelRequestEnds() {
    String id = create(a, "cart", new ArrayList<>());
    DeltaSession slow = a.manager.findSession(id);
    List<Object> held = cart(slow);
    request(a, id, session -> cart(session).add("quick"));
    held.add("slow");
    a.manager.requestCompleted(slow);

    assertThat(b.read(id, "cart")).isEqualTo(List.of("quick", "slow"));
  }

  @Test
  void aRequestWaitsForItsChangeEvenIfAParallelRequestSentIt() {
    String id = create(a, "x", 0);
    LiveSession live = a.sessions.finder().find(id);
    DeltaSession first = a.manager.findSession(id);
    a.manager.findSession(id).setAttribute("y", 2);
    first.setAttribute("x", 1);
    a.confirmation = new CompletableFuture<>();

    assertThat(live.commit(CommitScope.SET)).isNotDone();
    assertThat(live.commit(CommitScope.SET)).isNotDone();
    assertThat(a.sent).hasSize(1);
  }

  @Test
  void anOlderEncodingThatFinishesLastDoesNotOverwriteANewerOne() throws Exception {
    Stalling value = new Stalling();
    String id = create(a, "value", value);
    DeltaSession slow = a.manager.findSession(id);
    ((Stalling) slow.getAttribute("value")).number = 1;
    CountDownLatch resume = new CountDownLatch(1);
    value.stallOn = resume;
    CompletableFuture<Void> slowEnd =
        CompletableFuture.runAsync(() -> a.manager.requestCompleted(slow));
    await().until(() -> value.stallOn == null);

    request(a, id, session -> ((Stalling) session.getAttribute("value")).number = 2);
    resume.countDown();
    slowEnd.join();

    assertThat(((Stalling) b.read(id, "value")).number).isEqualTo(2);
  }

  @Test
  void manyThreadsLoseNoChange() {
    String id = create(a, "cart", new Vector<>());
    List<CompletableFuture<Void>> threads = new ArrayList<>();
    for (int thread = 0; thread < 8; thread++) {
      threads.add(
          CompletableFuture.runAsync(
              () ->
                  IntStream.range(0, 100)
                      .forEach(i -> request(a, id, session -> cart(session).add(i))),
              task -> new Thread(task).start()));
    }
    threads.forEach(CompletableFuture::join);

    assertThat((List<Object>) b.read(id, "cart")).hasSize(800);
  }

  @Test
  void aValueThatIsNotSerializableIsRejectedByName() {
    DeltaSession session = a.manager.createSession();

    assertThatThrownBy(() -> session.setAttribute("lock\nforged", new Object()))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContainingAll("lock\\u000aforged", "java.lang.Object");
  }

  @Test
  void aValueThatFailsDeeperStaysOnItsNodeAndLeavesNoOlderOneElsewhere() {
    String id = create(a, "cart", new ArrayList<>(List.of("old")));
    request(
        a,
        id,
        session -> {
          cart(session).add(Thread.currentThread());
          session.setAttribute("x", 1);
        });

    assertThat((List<Object>) a.read(id, "cart")).hasSize(2);
    assertThat(b.read(id, "cart")).isNull();
    assertThat(b.read(id, "x")).isEqualTo(1);
    assertThat(a.sessions.counters().get(Counter.ENCODING_FAILURES)).isEqualTo(1);

    request(a, id, session -> cart(session).remove(1));
    assertThat(b.read(id, "cart")).isEqualTo(List.of("old"));
  }

  @Test
  void aValueThatCannotBeReadIsAbsentHereAndIntactElsewhere() {
    String id = create(a, "bad", new Unreadable());
    request(
        b,
        id,
        session -> {
          assertThat(session.getAttribute("bad")).isNull();
          assertThat(session.getAttributeNames()).isEmpty();
          session.setAttribute("x", 1);
        });

    assertThat(a.read(id, "bad")).isInstanceOf(Unreadable.class);
    assertThat(b.sessions.counters().get(Counter.DECODING_FAILURES)).isEqualTo(1);
  }

  @Test
  void aFilteredValueIsUsableOnItsNodeAlone() {
    String id = create(a, "localCache", new ArrayList<>(List.of(1)));

    assertThat(a.read(id, "localCache")).isEqualTo(List.of(1));
    assertThat(b.read(id, "localCache")).isNull();
    assertThat(a.sessions.counters().get(Counter.ENCODING_FAILURES)).isZero();
  }

  @Test
  void theValueThatWouldOverfillASessionStaysOnItsNode() {
    String id = create(a, "first", new byte[12 << 20]);
    request(a, id, session -> session.setAttribute("second", new byte[12 << 20]));
    request(a, id, session -> session.setAttribute("third", new byte[12 << 20]));

    assertThat(b.read(id, "second")).isNotNull();
    assertThat(b.read(id, "third")).isNull();
    assertThat(a.read(id, "third")).isNotNull();
    assertThat(a.sessions.counters().get(Counter.ENCODING_FAILURES)).isEqualTo(1);
  }

  @Test
  void changesOutsideAnyRequestAreSent() {
    DeltaSession held = a.manager.createSession();
    held.setAttribute("cart", new ArrayList<>());
    a.manager.requestCompleted(held);

    held.setAttribute("x", 1);
    assertThat(b.read(held.getId(), "x")).isEqualTo(1);

    List<Object> cart = cart(held);
    a.sessions.checkBackgroundChanges();
    cart.add("late");
    a.advance(Duration.ofSeconds(1));
    a.sessions.checkBackgroundChanges();
    assertThat(b.read(held.getId(), "cart")).isEqualTo(List.of("late"));
  }

  @Test
  void changesThatLackCopiesAreUndone() {
    String id = create(a, "cart", new ArrayList<>());
    a.enoughCopies = false;

    assertThatThrownBy(
            () ->
                request(
                    a,
                    id,
                    session -> {
                      cart(session).add("tea");
                      session.setAttribute("x", 1);
                    }))
        .isInstanceOf(SessionUnavailableException.class)
        .hasMessageContaining("minCopies");
    assertThatThrownBy(() -> create(a, "x", 1)).isInstanceOf(SessionUnavailableException.class);

    assertThat(a.read(id, "cart")).isEqualTo(List.of());
    assertThat(a.read(id, "x")).isNull();
    assertThat(a.manager.getActiveSessions()).isEqualTo(1);
    assertThat(a.sent).isEmpty();
  }

  static final class Counted implements Serializable {
    private static final long serialVersionUID = 1;
    static final AtomicInteger decodings = new AtomicInteger();

    private void readObject(ObjectInputStream in) {
      decodings.incrementAndGet();
    }
  }

  static final class Unreadable implements Serializable {
    private static final long serialVersionUID = 1;

    private void readObject(ObjectInputStream in) throws IOException {
      throw new IOException("not here");
    }
  }

  /** Can be made to stop once, just after it has written itself. */
  static final class Stalling implements Serializable {
    private static final long serialVersionUID = 1;
    volatile int number;
    transient volatile CountDownLatch stallOn;
    transient volatile boolean outOfMemory;

    private void writeObject(ObjectOutputStream out) throws IOException {
      if (outOfMemory) {
        throw new OutOfMemoryError("simulated");
      }
      out.defaultWriteObject();
      CountDownLatch latch = stallOn;
      stallOn = null;
      if (latch != null) {
        await().until(() -> latch.getCount() == 0);
      }
    }
  }
}
