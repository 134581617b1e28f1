package dev.baton.clustertest.servlet;

import static dev.baton.testing.Waits.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.cluster.Node;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Applications that call each other, and that come and go while their nodes run. */
abstract class ApplicationCases extends ThreeNodeCases {
  ApplicationCases(ThreeNodeCluster nodes) {
    super(nodes);
  }

  @Test
  void applicationsThatShareAnIdEndTheirSessionsIndependently() {
    User shop = new User("/shop");
    User forum = shop.in("/forum");
    String id = shop.call(b, "create", "set x shop", "id");
    assertThat(forum.call(c, "create", "set x forum", "id")).isEqualTo(id);

    forum.call(b, "invalidate");
    assertThat(forum.call(c, "get x")).isEqualTo("none");
    assertThat(shop.call(c, "get x")).isEqualTo("shop");
    assertThat(forum.call(c, "create", "id", "names", "set y again")).isEqualTo(id + " []");
    assertThat(forum.call(b, "names")).isEqualTo("[y]");
  }

  @Test
  void aDispatchToAnotherApplicationReplicatesItsChangesWhoeverCalls() {
    for (String caller : List.of("/shop", "/plain")) {
      User user = new User(caller);
      user.call(b, "create", "include /forum create,list posts");
      user.call(b, "include /forum add posts included");
      assertThat(user.in("/forum").call(c, "get posts")).isEqualTo("[included]");
    }
    User user = new User("/shop");
    user.call(c, "create", "forward /forum create,list posts,add posts forwarded");
    assertThat(user.in("/forum").call(b, "get posts")).isEqualTo("[forwarded]");
  }

  @Test
  void aSessionFirstUsedAfterItsDispatchHasReturnedIsReplicatedAndExpires() {
    for (Node node : List.of(b, c)) {
      User shop = new User("/shop");
      User forum = shop.in("/forum");
      shop.call(node, "create");
      forum.call(node, "create");
      CompletableFuture<String> request =
          inBackground(() -> shop.call(node, "forward /forum afterwards late timeout 1"));
      forum.awaitHeld(node, "late");
      forum.release(node, "late");
      request.join();
      forum.awaitEvents(b, "created", "destroyed x=null");
      forum.awaitEvents(c, "created", "destroyed x=null");
    }
  }

  @Test
  void aNodeThatLacksAnApplicationDelaysNoPeerAndReceivesItsSessionsOnDeployment() {
    User user = new User("/late");
    a.deploy(Apps.full("late"));
    ThreeNodeCluster.awaitInSync(List.of(a), "/late");
    user.call(a, "create", "set x 1");
    assertThat(user.get(b, User.path("get x")).status()).isEqualTo(404);

    b.deploy(Apps.full("late"));
    assertThat(user.call(b, "get x")).isEqualTo("1");
    user.awaitEvents(b, "created", "added x=1");
    ThreeNodeCluster.awaitInSync(List.of(a, b), "/late");
  }

  @Test
  void reloadAndUndeployEndNoSessionAndLeakNothing() {
    User user = new User("/passing");
    List<Node> pair = List.of(a, b);
    pair.forEach(node -> node.deploy(Apps.full("passing")));
    ThreeNodeCluster.awaitInSync(pair, "/passing");
    user.call(a, "create", "bind w v", "plain y kept", "list cart");
    for (Node node : pair) {
      user.call(node, "modify w", "add cart " + node);
      LeakChecks.reload(node, "/passing");
      assertThat(user.call(node, "get y", "modify w")).isEqualTo("kept");
      ThreeNodeCluster.awaitInSync(pair, "/passing");
    }
    a.undeploy("passing");
    assertThat(a.manager("/passing").exists()).isFalse();
    assertThat(user.call(b, "get w", "get cart")).isEqualTo("v/4/open [a, b]");
    b.undeploy("passing");

    for (Node node : pair) {
      assertThat(node.log().entries("Destroyed " + user.id())).isEmpty();
      LeakChecks.assertNone(node);
    }
  }
}
