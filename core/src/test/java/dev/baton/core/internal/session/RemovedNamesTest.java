package dev.baton.core.internal.session;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Snapshot;
import org.junit.jupiter.api.Test;

/** An application that uses a new attribute name for each form or flow, and then removes it. */
class RemovedNamesTest {

  private final PairedNode a = PairedNode.pair(true);
  private final PairedNode b = a.other;
  private final String id = a.create("x", 1);

  private void setAndRemoveManyNames() {
    for (int i = 0; i < 500; i++) {
      String name = "form" + i;
      a.request(id, session -> session.setAttribute(name, 1));
      b.read(id, name);
      a.request(id, session -> session.removeAttribute(name));
    }
  }

  @Test
  void neitherTheWriterNorAReaderKeepsVisitingThem() {
    setAndRemoveManyNames();

    for (PairedNode node : new PairedNode[] {a, b}) {
      assertThat(node.sessions.finder().peek(id).fields().all(Field.Kind.ATTRIBUTE))
          .contains(Field.attribute("x"))
          .hasSizeLessThan(25);
    }
  }

  @Test
  void anOldCopyBringsNoneOfThemBack() {
    a.request(id, session -> session.setAttribute("form7", 1));
    Snapshot old = a.copy(id);
    setAndRemoveManyNames();
    PairedNode joiner = b.restart();

    joiner.sessions.merge(a.copy(id));
    joiner.sessions.merge(old);
    a.sessions.merge(old);

    assertThat(a.read(id, "form7")).isNull();
    assertThat(joiner.copy(id).state()).isEqualTo(a.copy(id).state());
  }

  @Test
  void oneOfThemCanBeSetAgain() {
    setAndRemoveManyNames();

    b.request(id, session -> session.setAttribute("form7", 2));

    assertThat(a.read(id, "form7")).isEqualTo(2);
    assertThat(a.fetches).isEmpty();
  }
}
