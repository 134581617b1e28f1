package dev.baton.core.internal.session;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.DeltaSession;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.session.PairedNode.ActivationAwareValue;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The attribute "callback" refers to the value of the attribute "bean". */
class AttributeReferencesTest {
  private static final AtomicInteger DECODED = new AtomicInteger();

  private record Counted(Object held) implements Serializable {
    Counted {
      DECODED.incrementAndGet();
    }
  }

  private final PairedNode a = PairedNode.pair(true);
  private final PairedNode b = a.other;
  private final String id = create(a);

  static String create(PairedNode node) {
    DeltaSession session = node.manager.createSession();
    Holder bean = new Holder(null);
    session.setAttribute("bean", bean);
    session.setAttribute("callback", new Holder(bean));
    node.manager.requestCompleted(session);
    return session.getId();
  }

  private void count(PairedNode node, String name) {
    node.request(id, session -> Holder.of(session, name).count++);
  }

  private Holder read(PairedNode node, String name) {
    return (Holder) node.read(id, name);
  }

  private LiveSession live(PairedNode node) {
    DeltaSession session = node.deliver().findSession(id);
    node.manager.requestCompleted(session);
    return (LiveSession) session;
  }

  @ParameterizedTest
  @ValueSource(strings = {"bean", "callback"})
  void theReferrerHoldsTheLiveInstanceWhicheverIsReadFirst(String first) {
    count(a, "bean");

    read(b, first);

    assertThat(read(b, "callback").held).isSameAs(read(b, "bean"));
    assertThat(read(b, "bean").count).isEqualTo(1);
    assertThat(b.sent).as("what the reads have sent").isEmpty();
  }

  @Test
  void aDecodedReferrerFollowsAWriteToItsTargetOnAnotherNode() {
    for (int i = 1; i <= 4; i++) {
      count(i % 2 == 0 ? a : b, "bean");
      PairedNode reader = i % 2 == 0 ? b : a;
      assertThat(read(reader, "callback").inner().count).isEqualTo(i);
      assertThat(read(reader, "callback").held).isSameAs(read(reader, "bean"));
    }
  }

  @Test
  void aChangeThroughTheReferrerIsAChangeOfTheTarget() {
    a.request(id, session -> Holder.of(session, "callback").inner().count++);
    b.request(id, session -> Holder.of(session, "callback").inner().count++);

    assertThat(read(a, "bean").count).isEqualTo(2);
  }

  @Test
  void aChainIsFollowedAlsoWhereItGrewAfterTheReferrerWasWritten() {
    a.request(
        id,
        session -> {
          Holder address = new Holder(null);
          Holder.of(session, "bean").held = address;
          session.setAttribute("address", address);
        });

    b.request(id, session -> Holder.of(session, "callback").inner().inner().count++);

    assertThat(read(a, "address").count).isEqualTo(1);
    assertThat(read(a, "callback").inner().held).isSameAs(read(a, "address"));
  }

  @Test
  void oneObjectUnderTwoNamesStaysOneObject() {
    a.request(id, session -> session.setAttribute("alias", session.getAttribute("bean")));

    count(b, "alias");
    count(a, "bean");
    count(b, "bean");
    count(a, "alias");

    assertThat(read(b, "callback").held).isSameAs(read(b, "alias")).isSameAs(read(b, "bean"));
    assertThat(read(b, "alias").count).isEqualTo(4);
  }

  @Test
  void aReferrerThatIsDecodedAsItsTargetGetsASecondNameStillFollowsIt() {
    b.request(
        id,
        session -> {
          session.setAttribute("alias", session.getAttribute("bean"));
          session.getAttribute("callback");
        });

    count(a, "bean");

    assertThat(read(b, "callback").inner().count).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void attributesThatReferToEachOtherKeepTheirCycle(boolean detectMutations) {
    PairedNode first = PairedNode.pair(detectMutations);
    String cyclic = create(first);
    first.request(
        cyclic,
        session -> {
          Holder bean = Holder.of(session, "bean");
          bean.held = session.getAttribute("callback");
          session.setAttribute("bean", bean);
        });

    PairedNode node = first;
    for (String name : List.of("bean", "callback", "callback", "bean", "bean")) {
      node = node.other;
      node.request(
          cyclic,
          session -> {
            Holder value = Holder.of(session, name);
            value.count++;
            session.setAttribute(name, value);
          });
    }

    Holder callback = (Holder) first.read(cyclic, "callback");
    Holder bean = (Holder) first.read(cyclic, "bean");
    assertThat(callback.held).isSameAs(bean);
    assertThat(bean.held).isSameAs(callback);
    assertThat(List.of(bean.count, callback.count)).containsExactly(3, 2);
  }

  @Test
  void aReplacedTargetStaysInADecodedReferrerInItsLatestState() {
    count(a, "bean");
    a.request(id, session -> session.setAttribute("bean", new Holder("new")));
    count(a, "bean");
    count(a, "bean");

    assertThat(read(b, "callback").held).isNotSameAs(read(b, "bean"));
    assertThat(read(b, "callback").inner().count).isEqualTo(1);
  }

  @Test
  void aReferenceDoesNotCountIfTheTargetWasReplacedByALaterWrite() {
    // B has yet to hear of the new referrer, so like release 0.1.0 it does not write it again.
    b.deliver();
    a.request(
        id, session -> session.setAttribute("late", new Holder(session.getAttribute("bean"))));
    DeltaSession session = b.manager.findSession(id);
    session.setAttribute("bean", new Holder("new"));
    b.manager.requestCompleted(session);

    assertThat(read(b, "late").inner().held).isNull();
    assertThat(read(a, "late").inner().held).isNull();
  }

  @Test
  void aTargetThatIsWrittenAfterItsReferrerIsStillItsTarget() {
    LiveSession session = live(a);
    Holder bean = new Holder(null);
    try (SessionHandle slow = session.openForRequest()) {
      slow.fields().put(Field.attribute("slow"), bean);
      try (SessionHandle fast = session.openForRequest()) {
        fast.fields().put(Field.attribute("fast"), new Holder(bean));
        fast.commit(CommitScope.ALL).join();
      }
      slow.commit(CommitScope.ALL).join();
    }
    session.commit(CommitScope.ALL).join();

    assertThat(read(b, "fast").held).isSameAs(read(b, "slow"));
  }

  @Test
  void aRequestThatKeepsADisplacedTargetDoesNotLoseTheReference() {
    try (SessionHandle request = live(a).openForRequest()) {
      Holder callback = (Holder) request.fields().get(Field.attribute("callback"));
      count(b, "bean");
      assertThat(read(a, "bean")).isNotSameAs(callback.held);
      callback.count++;
      request.commit(CommitScope.ALL).join();
    }

    Holder callback = read(b, "callback");
    assertThat(callback.held).isSameAs(read(b, "bean"));
    assertThat(List.of(callback.count, callback.inner().count)).containsExactly(1, 1);
  }

  @Test
  void aLocalOrImmutableValueIsCopiedAndItsHolderKeepsItsBytes() {
    a.request(
        id,
        session -> {
          Holder local = new Holder("local");
          List<String> roles = List.of("user");
          session.setAttribute("local", local);
          session.setAttribute("roles", roles);
          session.setAttribute("name", "alice");
          session.setAttribute("holder", new Holder(new Object[] {local, roles, "alice"}));
        });

    Object[] held = (Object[]) read(b, "holder").held;
    assertThat(((Holder) held[0]).held).isEqualTo("local");
    assertThat(live(b).state().get(Field.attribute("holder")).value()).startsWith(2);
  }

  @Test
  void usingATargetDecodesNeitherItsReferrersNorAnythingElse() {
    a.request(
        id,
        session -> {
          session.setAttribute("referrer", new Counted(session.getAttribute("bean")));
          session.setAttribute("unrelated", new Counted(null));
        });
    int before = DECODED.get();

    b.request(id, session -> session.setAttribute("bean", session.getAttribute("bean")));
    read(b, "callback");
    b.request(id, session -> session.setAttribute("callback", new Holder(null)));

    assertThat(DECODED).hasValue(before);
  }

  @Test
  void aTargetIsActivatedOnceAndItsCopyNever() {
    a.request(
        id,
        session -> {
          ActivationAwareValue listener = new ActivationAwareValue();
          session.setAttribute("listener", listener);
          session.setAttribute("holder", new Holder(listener));
        });

    assertThat(read(b, "holder").held).isSameAs(b.read(id, "listener"));
    assertThat(b.activationEvents).containsExactly("activated");
  }

  @Test
  void aTargetThatCannotBeReadLeavesTheReferrerItsCopy() {
    a.request(
        id,
        session -> {
          Fragile target = new Fragile();
          session.setAttribute("fragile", target);
          session.setAttribute("holder", new Holder(target));
        });
    a.request(id, session -> ((Fragile) session.getAttribute("fragile")).broken = true);

    assertThat(((Fragile) read(b, "holder").held).broken).isFalse();
    assertThat(b.read(id, "fragile")).isNull();
  }

  private static final class Fragile implements Serializable {
    private static final long serialVersionUID = 1;
    boolean broken;

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      if (broken) {
        throw new IOException("broken");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void atTheEndTheReferrerSeesTheLatestTargetInEitherOrder(boolean targetFirst) {
    count(a, "bean");
    LiveSession session = live(b);
    session.invalidate();

    if (targetFirst) {
      session.fields().stage(Field.attribute("bean"), null);
    }

    Holder callback = (Holder) session.fields().peek(Field.attribute("callback"));
    assertThat(callback.inner().count).isEqualTo(1);
  }

  @Test
  void theReferenceSurvivesASwap() throws IOException {
    PairedNode node =
        PairedNode.pair(true).withStore(new MemoryStore(), false, new PersistencePolicy());
    String swapped = create(node);
    node.request(swapped, session -> Holder.of(session, "bean").count++);
    node.sessions.persistence().unload();
    assertThat(node.sessions.queries().isResident(swapped)).isFalse();

    Holder callback = (Holder) node.read(swapped, "callback");

    assertThat(callback.held).isSameAs(node.read(swapped, "bean"));
    assertThat(callback.inner().count).isEqualTo(1);
  }
}
