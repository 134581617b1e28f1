package dev.baton.clustertest.boundary;

import static dev.baton.clustertest.boundary.SharedNodes.APP;
import static dev.baton.clustertest.boundary.SharedNodes.OTHER;
import static dev.baton.clustertest.boundary.SharedNodes.lone;
import static dev.baton.clustertest.boundary.SharedNodes.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.MBean;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Changes to a value that code has kept from an earlier request, and never fetches again. */
@ParameterizedClass
@EnumSource(Tomcat.class)
class KeptValuesIT {
  @RegisterExtension static final SharedNodes NODES = new SharedNodes();

  private final Node a;
  private final Node b;
  private final User user = NODES.user(APP);

  KeptValuesIT(Tomcat tomcat) {
    a = NODES.node(tomcat);
    b = NODES.peerOf(tomcat);
  }

  @Test
  void theyAreSavedWhenALoneApplicationStops() {
    User alone = NODES.user(lone(a));
    changeKeptList(alone, a, "addLines list 500");

    Logins.control(a, lone(a), "reload");

    alone.assertPrints("500", "size list", a);
  }

  @Tag("slow")
  @Test
  void theyAreSavedWhenALoneNodeStops() {
    try (Cluster cluster = Cluster.named("boundary-restart-" + a.tomcat())) {
      Node node = cluster.add("a", a.tomcat());
      node.config().deploy(SharedNodes.application(APP));
      cluster.start();
      try (User alone = new User(APP)) {
        changeKeptList(alone, node, "addLines list 500");

        node.stop();
        cluster.start();

        alone.assertPrints("500", "size list", node);
      }
    }
  }

  @Tag("slow")
  @Test
  void theyAreHandedToThePeerAtAStop() {
    User handed = NODES.user(OTHER);
    changeKeptList(handed, a, "add list x");

    Logins.control(a, OTHER, "stop");
    try {
      handed.assertPrints("[x]", "get list", b);
    } finally {
      Logins.control(a, OTHER, "start");
      Cluster.awaitAgreement(OTHER, a, b);
    }
  }

  @Test
  void theySurviveASwap() {
    User swapped = NODES.user(OTHER);
    changeKeptList(swapped, a, "add list x");

    a.manager(OTHER).invoke("unload");

    assertThat(a.manager(OTHER).invokeForText("isLoaded", swapped.sessionId())).isEqualTo("false");
    swapped.assertPrints("[x]", "get list", a);
    swapped.awaitPrints("[x]", "get list", b);
  }

  @Tag("slow")
  @Test
  void theySurviveTheSwapOfAnIdleSession() {
    User alone = NODES.user(lone(a));
    MBean manager = a.manager(lone(a));
    changeKeptList(alone, a, "add list x");

    manager.set("maxIdleSwap", 0);
    try {
      soon().until(() -> manager.invokeForText("isLoaded", alone.sessionId()), "false"::equals);
    } finally {
      manager.set("maxIdleSwap", -1);
    }

    alone.assertPrints("[x]", "get list", a);
  }

  @Test
  void theyDoNotOverwriteAnotherNodesLaterWrite() {
    User swapped = NODES.user(OTHER);
    changeKeptList(swapped, a, "add list old");
    swapped.run(b, "put list filledList");

    a.manager(OTHER).invoke("unload");

    swapped.assertPrints("[tea, 2]", "get list", a, b);
  }

  @Tag("slow")
  @Test
  void theyAreSentWhileAWebSocketIsOpen() {
    user.run(a, "open");
    user.openSocket(a);

    changeKeptList(user, a, "add list x");

    user.awaitPrints("[x]", "get list", b);
  }

  @Tag("slow")
  @Test
  void theyAreSentIfTheWebSocketClosesRightAfterThem() {
    user.run(a, "open");
    ScriptSocket socket = user.openSocket(a);

    changeKeptList(user, a, "add list x");
    socket.close();

    user.awaitPrints("[x]", "get list", b);
  }

  @Tag("slow")
  @Test
  void theyAreSentWhileAnAsyncRequestIsOpen() {
    user.run(a, "open");
    user.start(a, "open; async { flush; %s }", user.gate(a)).awaitFirstByte();

    changeKeptList(user, a, "add list x");

    user.awaitPrints("[x]", "get list", b);
  }

  @Tag("slow")
  @Test
  void theirCheckIsNotHeldUpByAnotherSessionsLockedValueAndSendsNoHalfStep() {
    User locking = NODES.user(APP);
    locking.run(a, "put list vector; put account list");
    locking.openSocket(a);
    Gate started = locking.gate(a);
    Gate locked = locking.gate(a);
    locking.run(a, "keep list; thread { %s; lock list { %s } }", started, locked);
    started.pass();
    locked.awaitReached();
    user.run(a, "put list list; put account list");
    ScriptSocket socket = user.openSocket(a);
    socket.run("keep list");
    Gate halfway = user.gate(a);
    user.start(a, "lock session { add account debit; %s; add account credit }", halfway);
    halfway.awaitReached();

    socket.run("add list x");
    user.awaitPrints("[x]", "get list", b);
    socket.run("add list y");
    user.awaitPrints("[x, y]", "get list", b);

    user.assertPrints("[]", "get account", b);
  }

  @Tag("slow")
  @Test
  void aStopDoesNotWaitWithoutEndForAValueThatAThreadHasLocked() {
    User alone = NODES.user(lone(a));
    alone.run(a, "put busy vector; add busy x");
    Gate started = alone.gate(a);
    Gate locked = alone.gate(a);
    alone.run(a, "keep busy; thread { %s; lock busy { %s } }", started, locked);
    started.pass();
    locked.awaitReached();
    changeKeptList(alone, a, "add list y");

    Logins.control(a, lone(a), "reload");

    alone.assertPrints("[x] [y]", "get busy; get list", a);
  }

  /** Has a thread change a new list, after the request that gave it the list has ended. */
  private static void changeKeptList(User owner, Node node, String change) {
    Gate started = owner.gate(node);
    Gate changed = owner.gate(node);
    String script = "put list list; keep list; thread { %s; %s; %s }";
    owner.start(node, script, started, change, changed).awaitEnd();
    started.pass();
    changed.pass();
  }
}
