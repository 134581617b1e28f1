package dev.baton.core.internal.session;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** B has missed a change, and has learned that from the digest of the next. */
class StaleSessionTest {

  private final PairedNode a = PairedNode.pair(true);
  private final PairedNode b = a.other;
  private final String id = a.create("x", 1);

  @BeforeEach
  void missAChange() {
    b.deliver();
    a.request(id, session -> session.setAttribute("missed", 1));
    b.loseMessages();
    a.request(id, session -> session.setAttribute("x", 2));
  }

  @Test
  void aFetchThatGetsNoAnswerLeavesTheSessionStale() {
    b.reachable = false;
    b.deliver();
    b.read(id, "x");
    b.reachable = true;

    assertThat(b.read(id, "missed")).isEqualTo(1);
  }

  @Test
  void aFetchThatFailsLeavesTheSessionStale() {
    b.overloaded = true;
    b.deliver();
    b.overloaded = false;

    assertThat(b.read(id, "missed")).isEqualTo(1);
  }

  @Test
  void theFirstFetchThatSucceedsIsTheLast() {
    b.overloaded = true;
    b.deliver();
    b.overloaded = false;

    b.read(id, "x");
    b.read(id, "x");

    assertThat(b.fetches).hasSize(2);
  }
}
