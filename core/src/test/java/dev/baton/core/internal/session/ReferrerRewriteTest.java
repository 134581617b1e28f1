package dev.baton.core.internal.session;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.DeltaSession;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.session.PairedNode.ActivationAwareValue;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import java.io.IOException;
import java.time.Duration;
import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What becomes of a referrer that no request has fetched. */
class ReferrerRewriteTest {
  private static final Field BEAN = Field.attribute("bean");
  private static final Field CALLBACK = Field.attribute("callback");

  private final PairedNode a =
      PairedNode.pair(true).withStore(new MemoryStore(), false, new PersistencePolicy());
  private final PairedNode b = a.other;
  private final String id = AttributeReferencesTest.create(a);

  private LiveSession live(PairedNode node) {
    DeltaSession session = node.deliver().findSession(id);
    node.manager.requestCompleted(session);
    return (LiveSession) session;
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void itKeepsTheLatestStateOfATargetThatIsReplacedOrRemoved(boolean removed) {
    a.request(id, session -> Holder.of(session, "bean").count = 3);

    b.request(id, session -> session.setAttribute("bean", removed ? null : new Holder(null)));
    b.request(id, session -> session.setAttribute("bean", new Holder(null)));
    b.request(id, session -> Holder.of(session, "bean").count = 7);

    assertThat(((Holder) a.read(id, "callback")).inner().count).isEqualTo(3);
  }

  @Test
  void itHoldsTheInstanceThatWasUnboundBeforeItAtTheEnd() {
    LiveSession session = live(b);
    Holder bean = (Holder) session.fields().peek(BEAN);
    session.invalidate();

    session.fields().stage(BEAN, null);

    assertThat(((Holder) session.fields().peek(CALLBACK)).held).isSameAs(bean);
  }

  @Test
  void aListenerSeesItsLatestTargetIfAnotherNodeRemovesBoth() {
    a.request(id, session -> Holder.of(session, "bean").count = 3);
    LiveSession session = live(b);
    SessionState before = session.state();

    a.request(id, own -> List.of("callback", "bean").forEach(own::removeAttribute));
    b.deliver();

    Holder callback = (Holder) session.fields().peek(before.get(CALLBACK), before);
    assertThat(callback.inner().count).isEqualTo(3);
  }

  @Test
  void itKeepsItsReferenceWhenItChangesAsItIsSwappedOut() throws IOException {
    a.alone = true;
    a.request(
        id,
        session -> {
          ActivationAwareValue listener = new ActivationAwareValue();
          listener.changesOnPassivation = true;
          listener.held = session.getAttribute("bean");
          session.setAttribute("listener", listener);
        });

    a.sessions.persistence().unload();

    ActivationAwareValue listener = (ActivationAwareValue) a.read(id, "listener");
    assertThat(listener.passivated).isTrue();
    assertThat(listener.held).isSameAs(a.read(id, "bean"));
  }

  @Test
  void itKeepsItsReferenceWhenItIsImported() {
    Holder bean = new Holder(null);
    long now = 1_800_000_000_000L;

    a.sessions
        .persistence()
        .importSession(
            "moved",
            now - 9000,
            now - 1000,
            60_000,
            Map.of(BEAN, bean, CALLBACK, new Holder(bean)));

    assertThat(((Holder) a.read("moved", "callback")).held).isSameAs(a.read("moved", "bean"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aFreshCopyOfItsTargetNeverOverwritesAChangeOnAnotherNode(boolean arrived) {
    a.request(id, session -> Holder.of(session, "bean").count = 3);
    SessionHandle reader = a.open(id);
    reader.fields().get(CALLBACK);

    endAfterAChangeOnB(reader, arrived);

    assertThat(((Holder) b.read(id, "callback")).inner().count).isEqualTo(3);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void replacingItsTargetNeverOverwritesAChangeOnAnotherNode(boolean arrived) {
    SessionHandle replacer = a.open(id);
    replacer.fields().put(BEAN, new Holder("new"));

    endAfterAChangeOnB(replacer, arrived);

    assertThat(((Holder) b.read(id, "bean")).held).isEqualTo("new");
    assertThat(((Holder) b.read(id, "callback")).inner().held).isNull();
  }

  private void endAfterAChangeOnB(SessionHandle request, boolean arrived) {
    a.advance(Duration.ofMillis(1));
    b.request(id, session -> Holder.of(session, "callback").count = 7);
    if (arrived) {
      a.deliver();
    }
    a.advance(Duration.ofMillis(1));
    request.commit(CommitScope.ALL).join();
    request.close();

    assertThat(((Holder) a.read(id, "callback")).count).isEqualTo(7);
    assertThat(((Holder) b.read(id, "callback")).count).isEqualTo(7);
  }

  @Test
  void aRequestThatReplacesItsTargetDoesNotFailOverIt() {
    HookedValue referrer = new HookedValue();
    a.request(
        id,
        session -> {
          referrer.held = session.getAttribute("bean");
          session.setAttribute("busy", referrer);
        });
    referrer.onWrite =
        () -> {
          throw new ConcurrentModificationException();
        };
    SessionHandle replacer = a.open(id);

    replacer.fields().put(BEAN, "gone");

    assertThat(replacer.commit(CommitScope.ALL)).isCompleted();
    assertThat(b.read(id, "bean")).isEqualTo("gone");
  }
}
