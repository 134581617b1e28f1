package dev.baton.clustertest.servlet;

import static dev.baton.clustertest.harness.Waits.eventually;
import static dev.baton.clustertest.harness.Waits.meanwhile;
import static dev.baton.clustertest.harness.Waits.throughout;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.harness.Node;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What the listeners of each node hear. */
abstract class ListenerCases extends OnTrio {
  ListenerCases(Trio trio) {
    super(trio);
  }

  @Test
  void passivationAndActivationSurroundAMoveAndEachNodeUnbindsOnceAtTheEnd() {
    // No listener for attributes: the value's own wish must be enough.
    User user = new User("/pair");
    user.call(a, "create", "bind w v");
    assertThat(user.journal(a))
        .containsExactly("created", "bound v", "passivated v", "activated v");
    user.awaitEvents(b, "created", "bound v");
    assertThat(user.journal(b)).containsExactly("created", "activated v", "bound v");

    user.call(a, "setAgain w");
    assertThat(user.call(b, "get w")).isEqualTo("v/0/open");
    List<String> before = user.journal(b);
    assertThat(before).endsWith("bound v", "activated v");
    assertThat(user.call(b, "get w", "set x 1", "timeout 1")).isEqualTo("v/0/open");
    assertThat(user.journal(b))
        .as("a read moves nothing")
        .startsWith(before.toArray(String[]::new))
        .doesNotContain("passivated v");

    for (Node node : List.of(a, b)) {
      user.awaitEvents(node, "created", "bound v", "destroyed x=1", "unbound v");
    }
  }

  @Test
  void aValueThatNobodyListensToIsNeverDecodedOnACopy() {
    User user = new User("/pair");
    user.call(a, "create", "inert y unread", "bind w v");
    user.call(b, "set z 1");
    user.call(a, "invalidate");
    user.awaitEvents(b, "created", "bound v", "destroyed x=null", "unbound v");
    assertThat(user.call(b, "decoded unread")).isEqualTo("0");
  }

  @Test
  void whatAListenerWritesForAnotherNodesEventGoesNowhere() {
    User user = new User("/meddling");
    String token = user.call(a, "create", "remove welcome", "set item1 v", "get token");
    user.call(b, "set item2 v");
    user.call(a, "set item3 v");
    for (Node node : List.of(b, a, b, a)) {
      assertThat(user.call(node, "get token", "get welcome", "get history", "get local.cache"))
          .as("on %s", node)
          .isEqualTo(token + " null [item1, item2, item3] filled");
      assertThat(user.events(node)).containsOnlyOnce("bound cart").doesNotContain("unbound cart");
    }
  }

  @Test
  void aNodeWhoseListenersAreBehindStillHearsASessionsEventsInOrder() {
    User slow = new User("/meddling");
    slow.call(a, "create", "set stall behind");
    slow.awaitHeld(b, "behind");
    try {
      User user = new User("/meddling");
      user.call(a, "create", "set x 1");
      user.call(b, "set x 2", "invalidate");
      assertThat(user.events(b))
          .containsSubsequence("created", "added x=1", "replaced x=1", "destroyed x=2");
    } finally {
      slow.release(b, "behind");
    }
  }

  @Test
  void withoutNotifyListenersOnReplicationAttributeEventsStayOnTheirNode() {
    User user = new User("/no-attribute-events");
    user.call(a, "create", "set y 1", "bind w v");
    user.call(a, "set y 2", "remove w");
    user.call(a, "remove y");
    user.call(a, "rename");
    user.call(a, "invalidate");
    user.awaitEvents(b, "created", "container renamed", "renamed", "destroyed x=null");
    assertThat(user.events(a)).contains("added y=1", "bound v", "replaced y=1", "unbound v");
  }

  @Test
  void withoutNotifyContainerListenersOnReplicationOnlyTheApplicationHearsOfAnIdChange() {
    User user = new User("/no-container-events");
    user.call(a, "create");
    user.call(a, "rename", "set x 1");
    user.awaitEvents(a, "created", "container renamed", "renamed", "added x=1");
    user.awaitEvents(b, "created", "renamed", "added x=1");
  }

  @Test
  void withoutNotifySessionListenersOnReplicationOnlyTheRenamingNodesApplicationHearsOfIt() {
    User user = new User("/no-session-events");
    user.call(a, "create");
    user.call(b, "rename");
    user.call(b, "bind w last");
    user.awaitEvents(a, "created", "container renamed", "bound last");
    user.awaitEvents(b, "container renamed", "renamed", "bound last");
  }

  @Test
  void withoutNotifySessionListenersOnReplicationOneNodeHearsOfEachExpiry() {
    List<User> users =
        IntStream.range(0, 12).mapToObj(i -> new User("/no-session-events")).toList();
    for (int i = 0; i < users.size(); i++) {
      users.get(i).call(all.get(i % all.size()), "create", "set x " + i, "timeout 1");
    }
    for (User user : users) {
      eventually().until(() -> heardAnywhere(user).size() > 1);
    }
    for (Node node : all) {
      users.forEach(user -> user.awaitEnd(node));
    }
    for (int i = 0; i < users.size(); i++) {
      assertThat(heardAnywhere(users.get(i)))
          .containsExactlyInAnyOrder("created", "destroyed x=" + i);
    }
  }

  private List<String> heardAnywhere(User user) {
    return all.stream().flatMap(node -> user.events(node).stream()).toList();
  }

  @Test
  void aSessionInUseExpiresNowhereHoweverLongItsRequestTakes() {
    User user = new User("/app");
    user.call(b, "create");
    CompletableFuture<String> request =
        meanwhile(() -> user.call(a, "set x 1", "hold long", "get x"));
    user.awaitHeld(a, "long");
    user.call(b, "timeout 1");
    throughout(
        Duration.ofMillis(2500),
        () -> assertThat(heardAnywhere(user)).noneMatch(event -> event.startsWith("destroyed")));
    user.release(a, "long");
    assertThat(request.join()).isEqualTo("1");
    all.forEach(
        node -> user.awaitEvents(node, "created", "added x=1", "destroyed x=1", "removed x=1"));
  }
}
