package dev.baton.clustertest.servlet;

import static dev.baton.testing.Waits.inBackground;
import static dev.baton.testing.Waits.throughout;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** WebSockets, which use a session outside any request. Node a runs Tomcat 11 and b runs 10.1. */
abstract class WebSocketCases extends ThreeNodeCases {
  WebSocketCases(ThreeNodeCluster nodes) {
    super(nodes);
  }

  @Test
  void touchesAndWritesThroughAnAccessorReachTheOtherNodes() {
    User user = new User("/app");
    user.call(a, "create", "login", "list cart");
    try (WebSocketClient socket = new WebSocketClient(user, a)) {
      socket.call("accessor timeout 2");
      throughout(
          Duration.ofSeconds(3),
          () -> {
            assertThat(socket.call("accessor new")).isEqualTo("false");
            assertThat(user.call(b, "valid")).isEqualTo("true");
          });
      socket.call("accessor add cart pear");
      assertThat(user.call(b, "get cart")).isEqualTo("[pear]");
      assertThat(socket.awaitClose()).as("once idle").isEqualTo(WebSocketClient.POLICY_VIOLATION);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"/app", "/silent"})
  void socketsOnTwoNodesOutliveAnIdChangeAndALogoutOnEitherClosesAll(String app) {
    for (boolean logOutOnA : new boolean[] {true, false}) {
      User user = new User(app);
      user.call(a, "create", "login");
      try (WebSocketClient onA = new WebSocketClient(user, a);
          WebSocketClient onB = new WebSocketClient(user, b)) {
        user.call(logOutOnA ? a : b, "rename");
        try (WebSocketClient laterOnA = new WebSocketClient(user, a);
            WebSocketClient laterOnB = new WebSocketClient(user, b)) {
          user.call(logOutOnA ? a : b, "rename", "set x 1");
          List<WebSocketClient> sockets = List.of(onA, onB, laterOnA, laterOnB);
          assertThat(sockets).map(socket -> socket.call("get x")).containsOnly("1");

          user.call(logOutOnA ? a : b, "invalidate");
          assertThat(sockets)
              .map(WebSocketClient::awaitClose)
              .containsOnly(WebSocketClient.POLICY_VIOLATION);
        }
      }
    }
  }

  @Test
  void aSocketsWriteThatIsBeingEncodedHoldsNoLockThatARequestNeeds() {
    User user = new User("/app");
    user.call(b, "create");
    try (WebSocketClient socket = new WebSocketClient(user, b)) {
      CompletableFuture<String> write = inBackground(() -> socket.call("blocking r encoding"));
      user.awaitHeld(b, "encoding");
      try {
        assertThat(user.call(b, "set x 1", "get x")).isEqualTo("1");
      } finally {
        user.release(b, "encoding");
      }
      assertThat(write.join()).isEqualTo("done");
      assertThat(user.call(a, "names")).isEqualTo("[r, x]");
    }
  }

  @Test
  void aSocketWithoutALoginOutlivesItsSession() {
    User user = new User("/app");
    user.call(a, "create");
    try (WebSocketClient onA = new WebSocketClient(user, a);
        WebSocketClient onB = new WebSocketClient(user, b)) {
      user.call(c, "set x 1");
      user.call(c, "invalidate");
      all.forEach(
          node -> user.awaitEvents(node, "created", "added x=1", "destroyed x=1", "removed x=1"));
      assertThat(List.of(onA, onB))
          .map(socket -> socket.call("get x"))
          .containsOnly("IllegalStateException");
    }
  }
}
