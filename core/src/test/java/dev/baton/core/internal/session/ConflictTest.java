package dev.baton.core.internal.session;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionFields;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.stats.Counter;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Code on node A that runs without ownership, while node B writes. */
class ConflictTest {
  private static final Field COUNT = Field.attribute("count");
  private static final Field CART = Field.attribute("cart");
  private static final Field OTHER = Field.attribute("other");

  private final PairedNode a = PairedNode.owningPair();
  private final PairedNode b = a.other;
  private final String id = a.create("count", 0);
  private SessionHandle slow;

  @BeforeEach
  void startARequest() {
    a.request(id, session -> session.setAttribute("cart", new ArrayList<>()));
    slow = a.open(id);
  }

  @SuppressWarnings("unchecked")
  private static List<String> cartOf(SessionFields fields) {
    return (List<String>) fields.get(CART);
  }

  private void onB(Consumer<SessionFields> change) {
    SessionHandle handle = b.openOwning(id);
    change.accept(handle.fields());
    assertThat(b.finish(handle)).isCompleted();
  }

  private void assertEverywhere(Field field, Object value) {
    for (PairedNode node : List.of(a, b)) {
      try (SessionHandle handle = node.open(id)) {
        assertThat(handle.fields().get(field)).isEqualTo(value);
      }
    }
  }

  private void assertRefused(CompletableFuture<Void> commit) {
    assertThatThrownBy(() -> commit.getNow(null))
        .hasCauseInstanceOf(SessionUnavailableException.class)
        .hasMessageContaining("was changed by another node");
    assertThat(a.sessions.counters().get(Counter.REFUSED_CHANGES)).isEqualTo(1);
  }

  @Test
  void anInPlaceChangeToAnOutdatedValueIsRefusedWithTheRequestsOtherChanges() {
    List<String> cart = cartOf(slow.fields());
    onB(fields -> cartOf(fields).add("b"));
    cart.add("a");
    slow.fields().put(OTHER, 1);

    assertRefused(a.finish(slow));
    a.sessions.flushBackgroundChanges();
    a.settle();
    assertEverywhere(CART, List.of("b"));
    assertEverywhere(OTHER, null);
  }

  @Test
  void anIncrementIsRefusedEvenIfBothNodesComputedTheSameValue() {
    slow.fields().get(COUNT);
    onB(fields -> fields.put(COUNT, 1));
    slow.fields().put(COUNT, 1);

    assertRefused(a.finish(slow));
  }

  @Test
  void aSetThatIsOvertakenBeforeItsCommitIsHiddenFromLaterRequestsAndRefused() {
    slow.fields().get(COUNT);
    slow.fields().put(COUNT, 1);
    onB(fields -> fields.put(COUNT, 10));
    SessionHandle later = a.openOwning(id);
    later.fields().put(COUNT, (Integer) later.fields().get(COUNT) + 1);

    assertThat(a.finish(later)).isCompleted();
    assertRefused(a.finish(slow));
    assertEverywhere(COUNT, 11);
  }

  @Test
  void aLaterRequestsSetDoesNotHideAConflict() {
    cartOf(slow.fields()).add("a");
    onB(fields -> cartOf(fields).add("b"));
    SessionHandle later = a.openOwning(id);
    later.fields().put(CART, new ArrayList<>(cartOf(later.fields())));
    a.finish(later);

    assertRefused(a.finish(slow));
  }

  @Test
  void creatingAnAttributeThatWasReadAsAbsentConflicts() {
    assertThat(slow.fields().get(OTHER)).isNull();
    onB(fields -> fields.put(OTHER, "b"));
    slow.fields().put(OTHER, "a");

    assertRefused(a.finish(slow));
    assertEverywhere(OTHER, "b");
  }

  @Test
  void aWriteToAnAttributeThatWasNotReadOrHasNotChangedSucceeds() {
    cartOf(slow.fields());
    onB(fields -> fields.put(COUNT, 10));
    cartOf(slow.fields()).add("a");
    slow.fields().put(COUNT, 1);

    assertThat(a.finish(slow)).isCompleted();
    assertEverywhere(COUNT, 1);
    assertEverywhere(CART, List.of("a"));
  }

  @Test
  void settingAgainWhatWasReadNeitherWritesNorConflicts() {
    Object count = slow.fields().get(COUNT);
    Object cart = slow.fields().get(CART);
    onB(
        fields -> {
          fields.put(COUNT, 10);
          cartOf(fields).add("b");
        });
    slow.fields().put(COUNT, count);
    slow.fields().put(CART, cart);

    assertThat(a.finish(slow)).isCompleted();
    assertEverywhere(COUNT, 10);
    assertEverywhere(CART, List.of("b"));
    assertThat(b.sessions.queries().isOwnedHere(id)).isTrue();
  }

  @Test
  void anAsynchronousThreadsInstanceIsStillCheckedAfterAnotherThreadHasReadANewOne() {
    slow.markAsync();
    SessionFields unnamed = slow.session().fields();
    List<String> cart = cartOf(unnamed);
    onB(fields -> cartOf(fields).add("b"));
    assertThat(cartOf(unnamed)).containsExactly("b");
    cart.add("a");

    assertRefused(a.finish(slow));
  }

  @Test
  void anotherThreadsSetIsMatchedWithTheAsynchronousRequestsRead() {
    slow.fields().get(COUNT);
    slow.markAsync();
    onB(fields -> fields.put(COUNT, 10));
    assertThatThrownBy(() -> slow.session().fields().put(COUNT, 1))
        .isInstanceOf(SessionUnavailableException.class);

    assertThat(a.finish(slow)).isCompletedExceptionally();
    assertEverywhere(COUNT, 10);
  }

  @Test
  void aRequestThatSharedAFailedWriteFailsTooAlthoughALaterWriteSucceeds() {
    cartOf(slow.fields()).add("a");
    SessionHandle parallel = a.open(id);
    cartOf(parallel.fields());
    a.confirmation = CompletableFuture.failedFuture(new SessionUnavailableException("fenced"));
    a.finish(parallel);
    a.confirmation = CompletableFuture.completedFuture(null);
    a.request(id, session -> session.setAttribute("other", 1));

    assertThat(a.finish(slow)).isCompletedExceptionally();
  }

  @Test
  void outsideARequestAnOutdatedSetThrows() {
    LiveSession kept = slow.session();
    slow.close();
    kept.getAttribute("count");
    onB(fields -> fields.put(COUNT, 10));

    assertThatThrownBy(() -> kept.setAttribute("count", 1))
        .isInstanceOf(SessionUnavailableException.class);
    assertEverywhere(COUNT, 10);
  }

  @Test
  void outsideARequestAnOutdatedChangeInPlaceIsCountedOnce() {
    LiveSession kept = slow.session();
    slow.close();
    List<String> cart = cartOf(kept.fields());
    onB(fields -> cartOf(fields).add("b"));
    cart.add("a");

    a.sessions.flushBackgroundChanges();
    a.sessions.flushBackgroundChanges();
    a.settle();
    assertThat(a.sessions.counters().get(Counter.CONFLICTS)).isEqualTo(1);
    assertEverywhere(CART, List.of("b"));
  }

  @Test
  void outsideARequestAKeptInstanceCannotBeSetOverANewerValue() {
    LiveSession kept = slow.session();
    List<String> cart = cartOf(slow.fields());
    a.finish(slow);
    onB(fields -> cartOf(fields).add("b"));
    assertEverywhere(CART, List.of("b"));
    cart.add("a");

    assertThatThrownBy(() -> kept.fields().stage(CART, cart))
        .isInstanceOf(SessionUnavailableException.class);
  }

  @Test
  void aRequestMaySetAnInstanceFromTheApplicationsOwnCacheWithoutReading() {
    List<String> cached = cartOf(slow.fields());
    a.finish(slow);
    onB(fields -> cartOf(fields).add("b"));
    SessionHandle later = a.openOwning(id);
    later.fields().put(CART, cached);

    assertThat(a.finish(later)).isCompleted();
    assertEverywhere(CART, List.of());
  }

  @Test
  void outsideARequestAChangeTakesOwnership() {
    LiveSession kept = slow.session();
    slow.close();
    onB(fields -> fields.put(COUNT, 10));
    cartOf(kept.fields()).add("a");

    a.sessions.checkBackgroundChanges();
    a.settle();
    assertThat(a.sessions.queries().isOwnedHere(id)).isTrue();
    assertEverywhere(CART, List.of("a"));
  }
}
