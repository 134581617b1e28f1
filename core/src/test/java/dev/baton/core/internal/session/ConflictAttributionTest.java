package dev.baton.core.internal.session;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.baton.core.DeltaSession;
import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionFields;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.ownership.RequestEffect;
import dev.baton.core.internal.state.Field;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Whose read a set depends on, and which request a conflict is reported to. */
@SuppressWarnings("unchecked")
class ConflictAttributionTest {
  private static final Field COUNT = Field.attribute("count");
  private static final Field CART = Field.attribute("cart");
  private static final Field OTHER = Field.attribute("other");

  private final PairedNode a = PairedNode.owningPair();
  private final PairedNode b = a.other;
  private final String id = a.create("count", 0);

  @BeforeEach
  void addACart() {
    a.request(id, session -> session.setAttribute("cart", new ArrayList<>()));
  }

  private static List<String> cartOf(SessionFields fields) {
    return (List<String>) fields.get(CART);
  }

  private void on(PairedNode node, Consumer<SessionFields> change) {
    SessionHandle handle = node.open(id);
    CompletableFuture<Boolean> granted = handle.acquire();
    node.run(Duration.ofMillis(600));
    assertThat(granted).isCompletedWithValue(true);
    change.accept(handle.fields());
    assertThat(node.finish(handle)).isCompleted();
  }

  private Object valueOf(Field field) {
    a.settle();
    try (SessionHandle handle = b.open(id)) {
      return handle.fields().get(field);
    }
  }

  private static <T> T onNewThread(Supplier<T> task) {
    return CompletableFuture.supplyAsync(task, work -> new Thread(work).start()).join();
  }

  @Test
  void aWorkersReadIsMatchedWithTheSetInTheDispatch() {
    SessionHandle request = a.open(id);
    request.markAsync();
    int read = onNewThread(() -> (Integer) request.session().fields().get(COUNT));
    on(b, fields -> fields.put(COUNT, 10));
    request.acquire();
    a.settle();
    request.fields().put(COUNT, read + 1);
    a.finish(request);

    assertThat(valueOf(COUNT)).isEqualTo(10);
  }

  @Test
  void aWorkersReadIsMatchedWithAnotherWorkersSet() {
    SessionHandle request = a.open(id);
    request.markAsync();
    SessionFields unnamed = request.session().fields();
    int read = onNewThread(() -> (Integer) unnamed.get(COUNT));
    on(b, fields -> fields.put(COUNT, 10));
    assertThatThrownBy(() -> onNewThread(() -> unnamed.stage(COUNT, read + 1)))
        .hasCauseInstanceOf(SessionUnavailableException.class);
    assertThat(a.finish(request)).isCompletedExceptionally();

    assertThat(valueOf(COUNT)).isEqualTo(10);
  }

  @Test
  void aSynchronousRequestsReadIsMatchedWithItsHelpersSet() {
    SessionHandle request = a.open(id);
    int read = (Integer) request.fields().get(COUNT);
    on(b, fields -> fields.put(COUNT, 10));
    catchThrowable(() -> onNewThread(() -> request.session().fields().stage(COUNT, read + 1)));
    a.finish(request);

    assertThat(valueOf(COUNT)).isEqualTo(10);
  }

  @Test
  void aProgramsRequestIsNotConfirmedIfItsChangeWasDropped() {
    DeltaSession first = a.manager.findSession(id);
    List<String> cart = (List<String>) first.getAttribute("cart");
    on(b, fields -> cartOf(fields).add("b"));
    on(a, fields -> {});
    cart.add("first");
    DeltaSession second = a.manager.findSession(id);
    Throwable ofSecond = catchThrowable(() -> a.manager.requestCompleted(second));
    Throwable ofFirst = catchThrowable(() -> a.manager.requestCompleted(first));

    Object stored = valueOf(CART);
    assertThat(ofFirst != null || ((List<String>) stored).contains("first"))
        .as("first: %s, second: %s, cart: %s", ofFirst, ofSecond, stored)
        .isTrue();
  }

  @Test
  void aProgramsOwningRequestIsNotRefusedOverAnotherRequestsChange() {
    DeltaSession slow = onNewThread(() -> a.manager.findSession(id));
    onNewThread(() -> ((List<String>) slow.getAttribute("cart")).add("slow"));
    SessionHandle onB = b.open(id);
    onB.acquire();
    b.run(Duration.ofMillis(600));
    // The two steps of findSession.
    SessionHandle next = ((LiveSession) slow).open();
    CompletableFuture<Boolean> granted = next.acquire();
    cartOf(onB.fields()).add("b");
    b.finish(onB);
    assertThat(granted).isCompletedWithValue(true);
    slow.setAttribute("other", 1);

    assertThat(a.finish(next)).isCompleted();
  }

  @Test
  void aDispatchThatOwnsTheSessionSeesConfirmedWrites() {
    SessionHandle poll = a.openOwning(id);
    cartOf(poll.fields());
    poll.markAsync();
    poll.yieldOwnership();
    on(b, fields -> cartOf(fields).add("b"));
    CompletableFuture<Boolean> granted = poll.acquire();
    a.settle();
    assertThat(granted).isCompletedWithValue(true);

    List<String> seen = List.copyOf(cartOf(poll.fields()));
    cartOf(poll.fields()).add("a");
    assertThat(a.finish(poll).isCompletedExceptionally()).as("refused; saw %s", seen).isFalse();
  }

  @Test
  void aChangeToASharedValueCountsForNeitherRequestsRoute() {
    SessionHandle reader = a.open(id);
    SessionHandle writer = a.openOwning(id);
    cartOf(reader.fields());
    cartOf(writer.fields()).add("a");
    a.finish(reader);
    a.finish(writer);

    assertThat(List.of(reader.effect(), writer.effect())).containsOnly(RequestEffect.UNKNOWN);
  }

  @Test
  void anUnchangedSetOnAnotherNodeRefusesNothing() {
    a.wantsChanges = true;
    b.wantsChanges = true;
    Map<String, String> map = new HashMap<>(1024);
    for (int i = 0; i < 6; i++) {
      map.put("key" + i * 37, "v");
    }
    on(a, fields -> fields.put(OTHER, map));
    SessionHandle slow = a.open(id);
    ((Map<String, String>) slow.fields().get(OTHER)).put("a", "a");
    on(b, fields -> fields.put(OTHER, fields.get(OTHER)));

    assertThat(a.finish(slow)).isCompleted();
  }

  @Test
  void aWaitingCommitIsRefusedAlthoughAParallelRequestHasSetTheValueSince() {
    SessionHandle onB = b.openOwning(id);
    SessionHandle first = a.open(id);
    SessionHandle second = a.open(id);
    first.fields().put(COUNT, (Integer) first.fields().get(COUNT) + 1);
    CompletableFuture<Void> commit = first.commit(CommitScope.ALL);
    second.fields().put(COUNT, (Integer) second.fields().get(COUNT) + 1);
    onB.fields().put(COUNT, (Integer) onB.fields().get(COUNT) + 10);
    b.finish(onB);

    assertThat(valueOf(COUNT)).isEqualTo(10);
    assertThat(commit).isDone();
    assertThat(commit.isCompletedExceptionally()).as("refused").isTrue();
  }

  @Test
  void aBackgroundSetFailsAtMostOnceOverAParkedRequestsOldRead() {
    SessionHandle stream = a.open(id);
    stream.fields().get(COUNT);
    stream.markAsync();
    on(b, fields -> fields.put(COUNT, 10));
    SessionFields unnamed = stream.session().fields();

    assertThatThrownBy(() -> unnamed.stage(COUNT, 77))
        .isInstanceOf(SessionUnavailableException.class);
    unnamed.stage(COUNT, 77);
    a.sessions.flushBackgroundChanges();
    assertThat(valueOf(COUNT)).isEqualTo(77);
  }

  @Test
  void aBackgroundSetIsNotDroppedSilentlyOverAnUnrelatedRequestsRead() {
    SessionHandle poll = a.open(id);
    poll.fields().get(COUNT);
    on(b, fields -> fields.put(COUNT, 10));
    SessionFields unnamed = poll.session().fields();

    assertThatThrownBy(() -> unnamed.stage(COUNT, 0))
        .isInstanceOf(SessionUnavailableException.class);
    unnamed.stage(COUNT, 0);
    assertThat(a.finish(poll)).isCompleted();
    assertThat(valueOf(COUNT)).isEqualTo(0);
  }

  @Test
  void aSetCanBeCheckedBeforeTheContainerReadsTheAttributeAgain() {
    SessionHandle request = a.open(id);
    assertThat(request.fields().get(OTHER)).isNull();
    on(b, fields -> fields.put(OTHER, new ArrayList<>(List.of("b"))));

    assertThat(request.fields().rejects(OTHER, new ArrayList<>())).isTrue();
    assertThat(a.finish(request)).isCompletedExceptionally();
  }

  @Test
  void aDispatchThatSetsItsOldInstanceAgainDoesNotUndoAnotherNodesChange() {
    SessionHandle poll = a.open(id);
    List<String> old = cartOf(poll.fields());
    on(b, fields -> cartOf(fields).add("b"));
    poll.acquire();
    a.settle();
    cartOf(poll.fields()).add("a");
    poll.fields().put(CART, old);

    assertThat(a.finish(poll)).isCompleted();
    assertThat(valueOf(CART)).isEqualTo(List.of("b", "a"));
  }
}
