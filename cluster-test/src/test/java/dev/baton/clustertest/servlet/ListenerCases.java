package dev.baton.clustertest.servlet;

import static dev.baton.testing.Waits.eventually;
import static dev.baton.testing.Waits.inBackground;
import static dev.baton.testing.Waits.throughout;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.cluster.Node;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The events that the listeners of each node receive. */
abstract class ListenerCases extends ThreeNodeCases {
  ListenerCases(ThreeNodeCluster nodes) {
    super(nodes);
  }

  @Test
  void passivationAndActivationSurroundReplicationAndEachNodeUnbindsOnceAtTheEnd() {
    // No listener for attributes: the value's own listener interfaces must be enough.
    User user = new User("/pair");
    user.call(a, "create", "bind w v");
    assertThat(user.eventLog(a))
        .containsExactly("created", "bound v", "passivated v", "activated v");
    user.awaitEvents(b, "created", "bound v");
    assertThat(user.eventLog(b)).containsExactly("created", "activated v", "bound v");

    user.call(a, "setAgain w");
    assertThat(user.call(b, "get w")).isEqualTo("v/0/open");
    assertThat(user.eventLog(b))
        .as("an unchanged value keeps its instance")
        .containsExactly("created", "activated v", "bound v");

    user.call(a, "modify w");
    assertThat(user.call(b, "get w")).isEqualTo("v/1/open");
    List<String> before = user.eventLog(b);
    assertThat(before).endsWith("bound v", "activated v");
    assertThat(user.call(b, "get w", "set x 1", "timeout 1")).isEqualTo("v/1/open");
    assertThat(user.eventLog(b))
        .as("a read passivates nothing")
        .startsWith(before.toArray(String[]::new))
        .doesNotContain("passivated v");

    for (Node node : List.of(a, b)) {
      user.awaitEvents(node, "created", "bound v", "destroyed x=1", "unbound v");
    }
  }

  @Test
  void aValueThatNobodyListensToIsNeverDecodedOnAPeer() {
    User user = new User("/pair");
    user.call(a, "create", "plain y unread", "bind w v");
    user.call(b, "set z 1");
    user.call(a, "invalidate");
    user.awaitEvents(b, "created", "bound v", "destroyed x=null", "unbound v");
    assertThat(user.call(b, "decoded unread")).isEqualTo("0");
  }

  @Test
  void whatAListenerWritesForAnotherNodesEventIsNotReplicated() {
    User user = new User("/writing");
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
  void aNodeWhoseListenersAreBehindStillDeliversASessionsEventsInOrder() {
    User slow = new User("/writing");
    slow.call(a, "create", "set stall behind");
    slow.awaitHeld(b, "behind");
    try {
      User user = new User("/writing");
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
  void withoutNotifyContainerListenersOnReplicationOnlyTheApplicationIsNotifiedOfAnIdChange() {
    User user = new User("/no-container-events");
    user.call(a, "create");
    user.call(a, "rename", "set x 1");
    user.awaitEvents(a, "created", "container renamed", "renamed", "added x=1");
    user.awaitEvents(b, "created", "renamed", "added x=1");
  }

  @Test
  void
      withoutNotifySessionListenersOnReplicationOnlyTheNodeThatChangesAnIdNotifiesItsApplication() {
    User user = new User("/no-session-events");
    user.call(a, "create");
    user.call(b, "rename");
    user.call(b, "bind w last");
    user.awaitEvents(a, "created", "container renamed", "bound last");
    user.awaitEvents(b, "container renamed", "renamed", "bound last");
  }

  @Test
  void withoutNotifySessionListenersOnReplicationOneNodeIsNotifiedOfEachExpiry() {
    List<User> users =
        IntStream.range(0, 12).mapToObj(i -> new User("/no-session-events")).toList();
    for (int i = 0; i < users.size(); i++) {
      users.get(i).call(all.get(i % all.size()), "create", "set x " + i, "timeout 1");
    }
    for (User user : users) {
      eventually().until(() -> eventsOnAllNodes(user).size() > 1);
    }
    for (Node node : all) {
      users.forEach(user -> user.awaitEnd(node));
    }
    for (int i = 0; i < users.size(); i++) {
      assertThat(eventsOnAllNodes(users.get(i)))
          .containsExactlyInAnyOrder("created", "destroyed x=" + i);
    }
  }

  private List<String> eventsOnAllNodes(User user) {
    return all.stream().flatMap(node -> user.events(node).stream()).toList();
  }

  @Test
  void withSessionActivityCheckASessionExpiresNowhereHoweverLongItsRequestTakes() {
    User user = new User("/activity-check");
    user.call(b, "create");
    CompletableFuture<String> request =
        inBackground(() -> user.call(a, "set x 1", "hold long", "get x"));
    user.awaitHeld(a, "long");
    user.call(b, "timeout 1");
    throughout(
        Duration.ofMillis(2500),
        () -> assertThat(eventsOnAllNodes(user)).noneMatch(event -> event.startsWith("destroyed")));
    user.release(a, "long");
    assertThat(request.join()).isEqualTo("1");
    all.forEach(
        node -> user.awaitEvents(node, "created", "added x=1", "destroyed x=1", "removed x=1"));
  }
}
