package dev.baton.core.internal.session;

import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.DeltaSession;
import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.Field;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LifeCycleTest {
  private final PairedNode a = PairedNode.pair(true);
  private final PairedNode b = a.other;
  private DeltaSession onA;
  private String id;

  @BeforeEach
  void createASessionWithATimeoutOfOneMinute() {
    onA = a.manager.createSession();
    onA.setAttribute("x", 1);
    onA.setTimeout(ofMinutes(1));
    a.manager.requestCompleted(onA);
    id = onA.getId();
    b.deliver();
  }

  @Test
  void creationTimeAndTimeoutReplicate() {
    DeltaSession onB = b.manager.findSession(id);

    assertThat(onB.getCreationTime()).isEqualTo(onA.getCreationTime());
    assertThat(onB.getTimeout()).isEqualTo(ofMinutes(1));
    assertThat(b.events).containsExactly("created");
  }

  @Test
  void aLogoutBeatsALaterWriteThatCrossedIt() {
    DeltaSession onB = b.manager.findSession(id);
    onA.invalidate();
    a.advance(ofSeconds(1));
    onB.setAttribute("x", 2);
    b.manager.requestCompleted(onB);

    assertThat(a.deliver().findSession(id)).isNull();
    assertThat(b.deliver().findSession(id)).isNull();
    assertThat(b.events).containsExactly("created", "ended [x]");
    assertThatThrownBy(() -> onB.getAttribute("x")).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void anIdChangeKeepsTheSessionAndEndsTheOldId() {
    a.manager.findSession(id).setAttribute("before", 1);
    String newId = onA.changeId();
    onA.setAttribute("after", 2);
    a.manager.requestCompleted(onA);

    assertThat(b.deliver().findSession(id)).isNull();
    assertThat(b.manager.findSession(newId).getAttributeNames())
        .containsOnly("x", "before", "after");
    assertThat(b.events).containsExactly("created", "renamed");
    assertThat(b.sessions.digestIndex().digests()).isEqualTo(a.sessions.digestIndex().digests());
  }

  @Test
  void aNewSessionUnderAnEndedIdInheritsNothing() {
    onA.invalidate();
    SessionHandle second = a.sessions.create(id, 1000);
    second.fields().put(Field.attribute("y"), 2);
    second.commit(CommitScope.ALL).join();

    assertThat(b.deliver().findSession(id).getAttributeNames()).containsOnly("y");
  }

  @Test
  void aBriefSessionUnderAnEndedIdDoesNotEraseTheLogout() {
    onA.invalidate();
    a.sessions.create(id, 1000).session().changeId("ANOTHER");
    b.loseMessages();
    a.inSync = false;

    assertThat(a.manager.findSession(id)).isNull();
  }

  @Test
  void anIdleSessionEndsOnceOnEachNodeAndIsThenForgotten() {
    a.advance(ofSeconds(61));
    b.sweep();
    a.deliver();
    a.sweep();

    assertThat(a.events).containsExactly("ended [x]");
    assertThat(b.events).containsExactly("created", "ended [x]");
    assertThat(a.manager.findSession(id)).isNull();
    a.advance(ofSeconds(20));
    a.sweep();
    assertThat(a.sessions.digestIndex().size()).isZero();
  }

  @Test
  void aSessionThatIsLeftToAnotherNodeIsEndedHereIfThatOneNeverDoes() {
    a.advance(ofMinutes(2));
    b.sessions.sweep(any -> false);
    assertThat(b.manager.getActiveSessions()).isEqualTo(1);

    a.advance(ofMinutes(5));
    b.sessions.sweep(any -> false);
    assertThat(b.manager.getActiveSessions()).isZero();
  }

  @Test
  void anAccessThatHasNotBeenSentYetKeepsTheSessionAlive() {
    a.advance(ofSeconds(59));
    a.read(id, "x");
    a.advance(ofSeconds(2));
    b.sweep();

    assertThat(b.read(id, "x")).isEqualTo(1);
    assertThat(b.events).containsExactly("created");
  }

  @Test
  void aSessionInUseDoesNotExpire() {
    a.manager.findSession(id);
    a.advance(ofMinutes(10));
    a.sweep();
    b.sweep();

    assertThat(b.read(id, "x")).isEqualTo(1);
  }

  @Test
  void readsTravelInOneBatchAndNotWithTheRequest() {
    a.sent.clear();
    a.advance(ofSeconds(30));
    a.read(id, "x");
    a.read(id, "x");
    assertThat(a.sent).isEmpty();

    a.sessions.flushAccesses();
    b.deliver();
    assertThat(a.sent).hasSize(1);
    assertThat(b.sessions.finder().peek(id).idleMillis()).isLessThan(1000);
  }

  @Test
  void aSessionWithoutATimeoutNeverExpires() {
    onA.setTimeout(Duration.ZERO);
    a.advance(Duration.ofDays(1000));
    b.deliver();
    b.sweep();

    assertThat(b.read(id, "x")).isEqualTo(1);
  }

  @Test
  void aTombstoneOutlivesTheTimeoutWhileAPeerIsLost() {
    onA.invalidate();
    a.hasLostPeer = true;
    a.advance(ofMinutes(10));
    a.sweep();
    assertThat(a.sessions.digestIndex().size()).isEqualTo(1);

    a.hasLostPeer = false;
    a.sweep();
    assertThat(a.sessions.digestIndex().size()).isZero();
  }

  @Test
  void aDeltaAfterAGapMakesTheReceiverFetchTheRest() {
    onA.setAttribute("lost", 1);
    b.loseMessages();
    onA.setAttribute("arrives", 2);

    assertThat(b.read(id, "lost")).isEqualTo(1);
  }

  @Test
  void aFragmentIsNeverServed() {
    DeltaSession unseen = a.manager.createSession();
    a.manager.requestCompleted(unseen);
    b.loseMessages();
    b.reachable = false;
    unseen.setAttribute("x", 1);

    assertThatThrownBy(() -> b.deliver().findSession(unseen.getId()))
        .isInstanceOf(SessionUnavailableException.class);
    b.reachable = true;
    assertThat(b.read(unseen.getId(), "x")).isEqualTo(1);
  }

  @Test
  void anUnknownAnswerIsNotNoSession() {
    b.inSync = false;
    b.reachable = false;

    assertThatThrownBy(() -> b.manager.findSession("ABCDEF"))
        .isInstanceOf(SessionUnavailableException.class);
    assertThat(b.read(id, "x")).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "../../etc/passwd", "a b", "a;b", "a\u0000", "ü"})
  void aMalformedIdReachesNoPeer(String malformed) {
    b.inSync = false;

    assertThat(b.manager.findSession(malformed)).isNull();
    assertThat(b.manager.findSession(malformed + "A".repeat(300))).isNull();
    assertThat(b.fetches).isEmpty();
  }

  @Test
  void aClientWithoutAnIdHasNoSession() {
    assertThat(a.manager.findSession(null)).isNull();
  }

  @Test
  void endingARequestTwiceIsAnError() {
    assertThatThrownBy(() -> a.manager.requestCompleted(onA)).hasMessageContaining("once");
  }
}
