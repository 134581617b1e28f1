package dev.baton.core.internal.session;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.DeltaSession;
import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An id change on A meets what B did to the same session without knowing of it. */
class IdChangeTest {

  private final PairedNode a = PairedNode.pair(true);
  private final PairedNode b = a.other;
  private final String id = a.create("x", 1);

  @BeforeEach
  void replicate() {
    b.deliver();
  }

  private void loseAllMessages() {
    a.loseMessages();
    b.loseMessages();
  }

  @Test
  void aLoginUnderTheFormerIdDoesNotReplaceTheUserOfTheNewOne() {
    try (SessionHandle victim = a.open(id)) {
      victim.session().changeId("renamed");
      victim.fields().put(Field.USER, "ann");
      victim.commit(CommitScope.ALL);
    }
    loseAllMessages();
    try (SessionHandle other = b.open(id)) {
      other.fields().put(Field.USER, "eve");
      other.commit(CommitScope.ALL);
    }

    inAnyOrder(
        node ->
            assertThat(node.sessions.finder().peek("renamed").fields().peek(Field.USER))
                .isEqualTo("ann"));
  }

  private static List<Snapshot> everything(PairedNode node) {
    List<String> ids = new ArrayList<>(node.sessions.queries().active());
    ids.addAll(node.sessions.queries().tombstones());
    return ids.stream().map(node::copy).toList();
  }

  /** Gives new nodes what A and B hold now, as repair would, in many orders. */
  private void inAnyOrder(Consumer<PairedNode> check) {
    List<Snapshot> all = new ArrayList<>(everything(a));
    all.addAll(everything(b));
    for (int seed = 0; seed < 60; seed++) {
      Collections.shuffle(all, new Random(seed));
      PairedNode node = a.restart();
      for (Snapshot snapshot : all) {
        node.sessions.merge(snapshot);
        if (seed % 2 == 0) {
          node.sweep();
        }
      }
      check.accept(node);
    }
  }

  private void assertAgreement() {
    a.exchange();
    assertThat(a.sessions.digestIndex().digests()).isEqualTo(b.sessions.digestIndex().digests());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aLogoutEndsTheNewIdToo(boolean logoutFirst) {
    if (logoutFirst) {
      b.requestUnaware(id, DeltaSession::invalidate);
    }
    String newId = a.changeId(id);
    if (!logoutFirst) {
      b.requestUnaware(id, DeltaSession::invalidate);
    }

    assertAgreement();

    assertThat(a.manager.findSession(newId)).isNull();
    assertThat(b.manager.findSession(newId)).isNull();
    assertThat(a.events).containsExactly("ended [x]");
  }

  @Test
  void aLogoutUnderOneLaterIdEndsAnotherChainOfIds() {
    String shared = a.changeId(id);
    b.deliver();
    b.requestUnaware(b.changeId(shared), DeltaSession::invalidate);
    a.changeId(a.changeId(shared));

    inAnyOrder(node -> assertThat(node.sessions.queries().active()).isEmpty());
  }

  @Test
  void aLogoutEndsTheNewIdThoughANewSessionHasTakenTheOldOne() {
    b.requestUnaware(id, DeltaSession::invalidate);
    try (SessionHandle next = b.sessions.create(id, 60_000)) {
      next.commit(CommitScope.ALL).join();
    }
    a.changeId(id);

    assertThat(b.sessions.queries().active()).containsExactly(id);
    List<Snapshot> fromB = new ArrayList<>();
    for (int bucket = 0; bucket < DigestIndex.BUCKETS; bucket++) {
      fromB.addAll(b.sessions.digestIndex().difference(bucket, new long[0], 0).ready());
    }
    fromB.forEach(a.sessions::merge);

    assertThat(a.sessions.queries().active()).containsExactly(id);
  }

  @Test
  void aLogoutEndsANewIdThatIsSwappedOut() throws IOException {
    a.withStore(new MemoryStore(), false, new PersistencePolicy());
    String newId = a.changeId(id);
    a.sessions.persistence().unload();
    b.requestUnaware(id, DeltaSession::invalidate);

    a.work();

    assertThat(a.manager.findSession(newId)).isNull();
  }

  @Test
  void aLogoutEndsANewIdThatComesFromAStore() {
    MemoryStore store = new MemoryStore();
    a.withStore(store, false, new PersistencePolicy());
    String newId = a.changeId(id);
    a.sessions.persistence().close();
    loseAllMessages();
    b.requestUnaware(id, DeltaSession::invalidate);
    PairedNode restarted = a.restart().withStore(store, false, new PersistencePolicy());

    restarted.sessions.merge(b.copy(id));

    assertThat(restarted.manager.findSession(newId)).isNull();
  }

  @Test
  void aLogoutOfAnotherSessionEndsNothingElse() {
    String other = a.create("x", 2);
    String newId = a.changeId(id);
    a.requestUnaware(a.changeId(other), DeltaSession::invalidate);

    inAnyOrder(node -> assertThat(node.sessions.queries().active()).containsExactly(newId));
  }

  @Test
  void ofTwoIdChangesTheLaterOneIsLeft() {
    a.changeId(id);
    String later = b.changeId(id);

    assertAgreement();

    assertThat(a.sessions.queries().active()).containsExactly(later);
  }

  @Test
  void theIdThatIsLeftGetsNothingFromTheOtherLogin() {
    String victim = a.changeId(id);
    a.requestUnaware(victim, session -> session.setAttribute("secret", 1));
    Snapshot stale = a.copy(victim);
    a.changeId(victim);
    String later = b.changeId(b.changeId(id));

    inAnyOrder(
        node -> {
          node.sessions.merge(stale);
          assertThat(node.sessions.queries().active()).containsExactly(later);
          assertThat(node.read(later, "secret")).isNull();
        });
  }

  @Test
  void aWriteThatCrossesAnIdChangeArrivesUnderTheNewId() {
    b.requestUnaware(id, session -> session.setAttribute("y", 2));
    String newId = a.changeId(id);

    // Each node has it as soon as it acknowledges the other's message.
    a.deliver();
    assertThat(a.copy(newId).state().get(Field.attribute("y"))).isNotNull();
    assertThat(b.read(newId, "y")).isEqualTo(2);
    assertAgreement();
    assertThat(b.events).containsExactly("created", "renamed");
  }

  @Test
  void theWriterKeepsItsWriteIfItsMessageWasLost() {
    b.requestUnaware(id, session -> session.setAttribute("y", 2));
    a.loseMessages();
    String newId = a.changeId(id);

    assertAgreement();

    assertThat(a.read(newId, "y")).isEqualTo(2);
  }

  @Test
  void writesAndRemovalsFollowAChainOfIds() {
    String shared = a.changeId(id);
    b.deliver();
    b.requestUnaware(shared, session -> session.setAttribute("y", 2));
    b.requestUnaware(shared, session -> session.removeAttribute("x"));
    String last = a.changeId(a.changeId(shared));

    inAnyOrder(
        node -> {
          assertThat(node.sessions.queries().active()).containsExactly(last);
          assertThat(node.manager.findSession(last).getAttributeNames()).containsOnly("y");
        });
  }

  @Test
  void anOldCopyBringsBackNothingThatWasRemovedUnderTheNewId() {
    String newId = a.changeId(id);
    a.requestUnaware(newId, session -> session.removeAttribute("x"));

    inAnyOrder(node -> assertThat(node.read(newId, "x")).isNull());
  }

  @Test
  void aWriteThatIsSwappedOutArrivesUnderTheNewId() throws IOException {
    b.withStore(new MemoryStore(), false, new PersistencePolicy());
    b.requestUnaware(id, session -> session.setAttribute("y", 2));
    b.sessions.persistence().unload();
    a.loseMessages();
    String newId = a.changeId(id);

    b.work();

    assertThat(a.read(newId, "y")).isEqualTo(2);
  }

  @Test
  void aRunningRequestThatLosesItsIdIsRefusedIfItMayHaveChangedSomething() {
    a.request(id, session -> session.setAttribute("list", new ArrayList<>(List.of(1))));
    SessionHandle writer = b.open(id);
    SessionHandle reader = b.open(id);
    ((List<?>) writer.fields().get(Field.attribute("list"))).clear();
    reader.fields().get(Field.attribute("x"));
    a.changeId(id);
    b.loseMessages();

    b.sessions.merge(a.copy(id));

    assertThat(reader.commit(CommitScope.ALL)).isCompleted();
    assertThat(writer.commit(CommitScope.ALL))
        .failsWithin(Duration.ZERO)
        .withThrowableThat()
        .withCauseInstanceOf(SessionUnavailableException.class);
  }

  @Test
  void anIdChangeThatNothingCrossesSendsOneMessage() {
    a.sent.clear();
    a.advance(ofSeconds(1));
    a.changeId(id);

    assertAgreement();

    assertThat(a.sent).singleElement().isInstanceOf(ClusterMessage.Renamed.class);
    assertThat(b.sent).isEmpty();
  }
}
