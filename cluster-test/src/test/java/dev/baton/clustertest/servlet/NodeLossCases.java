package dev.baton.clustertest.servlet;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.cluster.Node;
import java.util.List;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** Each of these ends a node permanently, and needs only the nodes that those before it leave. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
abstract class NodeLossCases extends ThreeNodeCases {
  NodeLossCases(ThreeNodeCluster nodes) {
    super(nodes);
  }

  @Test
  @Order(1)
  void aStoppingNodeEndsNoSessionUnlessConfiguredToAndListenersGetEachCreationAndEndOnce() {
    User notifiedEverywhere = new User("/app");
    User notifiedOnce = new User("/no-session-events");
    User ending = new User("/ending");
    for (User user : List.of(notifiedEverywhere, notifiedOnce, ending)) {
      user.call(a, "create", "set x 1");
      assertThat(user.call(b, "get x")).isEqualTo("1");
    }
    notifiedEverywhere.awaitEvents(a, "created", "added x=1");
    notifiedOnce.awaitEvents(a, "created");

    a.stop();
    assertThat(a.log().entries("Destroyed " + notifiedEverywhere.id())).isEmpty();
    assertThat(a.log().entries("Destroyed " + notifiedOnce.id())).isEmpty();
    LeakChecks.assertNoneLogged(a);

    assertThat(a.log().entries("Destroyed " + ending.id())).hasSize(1);
    ending.awaitEvents(b, "created", "destroyed x=1");
    assertThat(ending.call(b, "get x")).isEqualTo("none");

    assertThat(notifiedEverywhere.call(c, "get x", "invalidate")).isEqualTo("1");
    for (Node node : List.of(b, c)) {
      notifiedEverywhere.awaitEvents(node, "created", "added x=1", "destroyed x=1", "removed x=1");
    }
    assertThat(notifiedOnce.call(c, "get x", "invalidate")).isEqualTo("1");
    notifiedOnce.awaitEvents(c, "destroyed x=1");
    // Events come in order, so b has dealt with that end once it has received a later binding.
    User later = new User("/no-session-events");
    later.call(c, "create", "bind w v");
    later.awaitEvents(b, "bound v");
    assertThat(notifiedOnce.events(b)).isEmpty();
  }

  @Test
  @Order(2)
  void eachHostApplicationAndVersionKeepsItsOwnDataThroughAFailover() {
    List<Node> pair = List.of(b, c);
    User early = new User("/shop");
    early.call(b, "create", "set x shop", "include /forum create,set x forum");
    String id = early.id();
    assertThat(early.in("/plain").call(b, "create", "set x plain", "id")).isEqualTo(id);

    pair.forEach(node -> node.deploy(ThreeNodeCluster.sharingCookie("shop##2", "2")));
    ThreeNodeCluster.awaitInSync(pair, "/shop##2");
    User late = new User("/shop");
    assertThat(late.call(b, "release", "create", "set x new")).isEqualTo("2");
    assertThat(early.call(b, "release", "set y 1")).isEqualTo("1");

    b.kill();
    assertThat(early.call(c, "release", "get x", "get y")).isEqualTo("1 shop 1");
    assertThat(early.in("/forum").call(c, "get x", "names")).isEqualTo("forum [x]");
    assertThat(late.call(c, "release", "get x")).isEqualTo("2 new");
    assertThat(early.in("/plain").call(c, "get x")).isEqualTo("none");
    assertThat(early.id()).isEqualTo(id);
    assertThat(c.manager("/shop##2").text("sessionIdsFull")).contains(late.id()).doesNotContain(id);
    assertThat(c.bean("Catalina:type=Manager,host=other,context=/forum").number("activeSessions"))
        .isZero();
  }
}
