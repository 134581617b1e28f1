package dev.baton.clustertest.ownership;

import static dev.baton.clustertest.boundary.SharedNodes.soon;
import static dev.baton.clustertest.ownership.OwnershipNodes.APP;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.boundary.Gate;
import dev.baton.clustertest.boundary.ScriptSocket;
import dev.baton.clustertest.boundary.User;
import dev.baton.testing.cluster.Node;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Changes by WebSockets and background threads, to which nobody can answer with a 503. */
class OutsideRequestsIT {
  @RegisterExtension static final OwnershipNodes NODES = new OwnershipNodes();

  private final Node a = NODES.a();
  private final Node b = NODES.b();
  private final User user = NODES.user(APP);

  @Test
  void aWebSocketsWriteTakesOwnership() {
    user.run(a, "increment n");
    ScriptSocket socket = user.openSocket(a);
    user.run(b, "increment n");

    NODES.assertOneHandover(
        APP,
        () -> {
          assertThat(socket.run("increment n")).isEqualTo("3");
          user.awaitPrints("3", "get n", b);
        });

    assertThat(user.run(b, "increment n")).isEqualTo("4");
  }

  @Test
  void aThreadsWriteTakesOwnership() {
    Gate started = user.gate(a);
    user.start(a, "increment n; thread { %s; increment n }", started).awaitEnd();
    user.run(b, "increment n");

    NODES.assertOneHandover(
        APP,
        () -> {
          started.pass();
          user.awaitPrints("3", "get n", b);
        });
  }

  @Test
  void aWebSocketsConflictingWriteIsDroppedCountedAndLogged() {
    user.run(a, "put basket list");
    ScriptSocket socket = user.openSocket(a);
    socket.run("keep basket");
    user.run(b, "add basket milk");

    long refused = refused(a);

    assertThat(socket.run("add basket tea; attempt { setAgain basket }"))
        .isEqualTo("SessionUnavailableException");

    user.assertPrints("[milk]", "get basket", b);
    awaitReport(a, "basket", refused);
    assertThat(user.run(a, "get basket")).isEqualTo("[milk]");
  }

  @Test
  void aThreadsConflictingWriteIsDroppedCountedAndLogged() {
    Gate started = user.gate(b);
    Gate read = user.gate(b);
    user.start(b, "increment visits; thread { %s; increment visits { %s } }", started, read)
        .awaitEnd();
    started.pass();
    read.awaitReached();
    user.run(a, "increment visits; increment visits");

    long refused = refused(b);

    read.open();

    awaitReport(b, "visits", refused);

    assertThat(user.run(b, "get visits")).isEqualTo("3");
    user.assertPrints("3", "get visits", NODES.all());
  }

  private static long refused(Node node) {
    return node.manager().number("refusedChanges");
  }

  /** The warning is rate-limited for each attribute, so no other test uses the same. */
  private void awaitReport(Node node, String attribute, long refusedBefore) {
    soon().untilAsserted(() -> assertThat(refused(node)).isEqualTo(refusedBefore + 1));
    assertThat(node.log().await("WARNING", attribute)).doesNotContain(user.sessionId());
  }

  @Tag("slow")
  @Test
  void aWebSocketsChangeToAnOutdatedInstanceIsDroppedCountedAndLogged() {
    user.run(a, "put wishes list");
    ScriptSocket socket = user.openSocket(a);
    socket.run("keep wishes");
    user.run(b, "add wishes pony");
    long conflicts = a.manager().number("conflicts");

    socket.run("add wishes kite");

    a.log().await("WARNING", "wishes");
    assertThat(a.manager().number("conflicts")).isEqualTo(conflicts + 1);
    user.assertPrints("[pony]", "get wishes", NODES.all());
  }

  @Test
  void aValueThatCodeKeepsIsCheckedBeforeAHandover() {
    Gate started = user.gate(a);
    Gate changed = user.gate(a);
    user.start(a, "put cart list; keep cart; thread { %s; add cart tea; %s }", started, changed)
        .awaitEnd();
    started.pass();
    changed.pass();

    assertThat(user.run(b, "add cart milk; get cart")).isEqualTo("[tea, milk]");

    user.assertPrints("[tea, milk]", "get cart", NODES.all());
  }
}
