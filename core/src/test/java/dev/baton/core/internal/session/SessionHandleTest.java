package dev.baton.core.internal.session;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class SessionHandleTest {

  private final PairedNode a = PairedNode.pair(true);
  private final String id = a.create("cart", new ArrayList<>());
  private final LiveSession session = a.sessions.finder().find(id);

  @Test
  void parallelRequestsShareOneSessionObjectToSynchronizeOn() {
    assertThat(a.manager.findSession(id)).isSameAs(a.manager.findSession(id));
  }

  @Test
  void theSessionIsInUseUntilEachHandleIsClosedHoweverOftenOneIs() {
    SessionHandle first = session.open();
    SessionHandle second = session.open();

    first.close();
    first.close();
    assertThat(session.inUse()).isTrue();

    second.close();
    assertThat(session.inUse()).isFalse();
  }

  @Test
  void requestsOfThePublicApiMayEndInAnyOrderAndOnAnyThread() {
    a.manager.findSession(id);
    List<String> held = cart();
    a.manager.findSession(id);
    CompletableFuture.runAsync(() -> a.manager.requestCompleted(session)).join();

    held.add("tea");
    a.manager.requestCompleted(session);

    assertThat(a.other.read(id, "cart")).isEqualTo(List.of("tea"));
    assertThat(session.inUse()).isFalse();
  }

  @Test
  void thePublicApiNeverEndsAContainersRequest() {
    session.openForRequest();

    assertThat(session.takeHandle()).isNull();
  }

  @Test
  void twoRequestsThatEndAtOnceNeverTakeTheSameHandle() {
    List<SessionHandle> open = List.of(session.open(), session.open());

    assertThat(List.of(session.takeHandle(), session.takeHandle())).hasSameElementsAs(open);
    assertThat(session.takeHandle()).isNull();
  }

  @Test
  void aManagerRejectsAnotherManagersSession() {
    session.open();

    assertThatIllegalArgumentException()
        .isThrownBy(() -> a.other.manager.requestCompleted(session))
        .withMessageContaining("another manager");
  }

  @SuppressWarnings("unchecked")
  private List<String> cart() {
    return (List<String>) session.getAttribute("cart");
  }
}
