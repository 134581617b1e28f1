package dev.baton.core.internal.session;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.DeltaSession;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import java.io.IOException;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Applications that share a cookie take their ids from it, so two nodes may create the same. */
class SharedIdTest {

  private static final String ID = "SHARED";

  private final PairedNode a = PairedNode.pair(true);
  private final PairedNode b = a.other;

  private static SessionHandle begin(PairedNode node, String attribute) {
    SessionHandle handle = node.sessions.create(ID, 60_000);
    handle.fields().put(Field.attribute(attribute), 1);
    return handle;
  }

  private static void finish(SessionHandle handle) {
    handle.commit(CommitScope.ALL).join();
    handle.close();
  }

  private static Set<String> names(PairedNode node) {
    return node.manager.findSession(ID).getAttributeNames();
  }

  private void assertBothHold(String... names) {
    a.exchange();
    assertThat(names(a)).containsOnly(names);
    assertThat(names(b)).containsOnly(names);
    assertThat(a.sessions.digestIndex().digests()).isEqualTo(b.sessions.digestIndex().digests());
  }

  @Test
  void twoCreationsAtOnceAreOneSession() {
    finish(begin(a, "x"));
    finish(begin(b, "y"));

    assertBothHold("x", "y");
    assertThat(a.events).isEmpty();
    assertThat(b.events).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aRequestThatIsStillCreatingJoinsTheSessionThatArrives(boolean beganFirst) {
    SessionHandle first = begin(beganFirst ? a : b, beganFirst ? "x" : "y");
    SessionHandle second = begin(beganFirst ? b : a, beganFirst ? "y" : "x");
    finish(beganFirst ? second : first);
    a.deliver();

    assertThat(names(a)).containsOnly("x", "y");
    finish(beganFirst ? first : second);
    assertBothHold("x", "y");
  }

  @Test
  void twoCreationsAfterALogoutInheritNothingFromBeforeIt() {
    finish(begin(a, "old"));
    Snapshot stale = a.copy(ID);
    a.requestUnaware(ID, DeltaSession::invalidate);
    Snapshot logout = a.copy(ID);
    a.exchange();
    SessionHandle onA = begin(a, "x");
    a.sessions.merge(stale);
    finish(onA);
    finish(begin(b, "y"));

    b.sessions.merge(stale);
    b.sessions.merge(logout);

    assertBothHold("x", "y");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aLogoutOfEitherCreationEndsBoth(boolean ofTheFirst) {
    finish(begin(a, "x"));
    finish(begin(b, "y"));
    (ofTheFirst ? a : b).requestUnaware(ID, DeltaSession::invalidate);

    a.exchange();

    assertThat(a.manager.findSession(ID)).isNull();
    assertThat(b.manager.findSession(ID)).isNull();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anIdChangeOfTheFirstCreationTakesTheSecondAlong(boolean changedFirst) {
    finish(begin(a, "x"));
    if (!changedFirst) {
      finish(begin(b, "y"));
    }
    String newId = a.changeId(ID);
    if (changedFirst) {
      finish(begin(b, "y"));
    }

    a.exchange();

    assertThat(a.sessions.queries().active()).containsExactly(newId);
    assertThat(a.manager.findSession(newId).getAttributeNames()).containsOnly("x", "y");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aCreationThatIsSwappedOutIsMergedToo(boolean theFirst) throws IOException {
    PairedNode swapping = theFirst ? a : b;
    swapping.withStore(new MemoryStore(), false, new PersistencePolicy());
    finish(begin(a, "x"));
    finish(begin(b, "y"));
    swapping.sessions.persistence().unload();
    swapping.other.loseMessages();

    swapping.work();

    assertThat(names(swapping)).containsOnly("x", "y");
  }

  @Test
  void aCreationMuchLaterIsANewSession() {
    finish(begin(a, "x"));
    a.advance(ofSeconds(16));
    finish(begin(b, "y"));

    assertBothHold("y");
  }
}
