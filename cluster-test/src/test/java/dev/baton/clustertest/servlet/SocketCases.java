package dev.baton.clustertest.servlet;

import static dev.baton.clustertest.harness.Waits.meanwhile;
import static dev.baton.clustertest.harness.Waits.throughout;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** WebSockets, which use a session outside any request. Node a runs Tomcat 11 and b runs 10.1. */
abstract class SocketCases extends OnTrio {
  SocketCases(Trio trio) {
    super(trio);
  }

  @Test
  void touchesAndWritesThroughAnAccessorReachTheOtherNodes() {
    User user = new User("/app");
    user.call(a, "create", "login", "list cart");
    try (Socket socket = new Socket(user, a)) {
      socket.call("accessor timeout 2");
      throughout(
          Duration.ofSeconds(3),
          () -> {
            assertThat(socket.call("accessor new")).isEqualTo("false");
            assertThat(user.call(b, "valid")).isEqualTo("true");
          });
      socket.call("accessor add cart pear");
      assertThat(user.call(b, "get cart")).isEqualTo("[pear]");
      assertThat(socket.awaitClose()).as("once idle").isEqualTo(Socket.POLICY_VIOLATION);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"/app", "/silent"})
  void socketsOnTwoNodesOutliveAnIdChangeAndALogoutOnEitherClosesAll(String app) {
    for (boolean logOutOnA : new boolean[] {true, false}) {
      User user = new User(app);
      user.call(a, "create", "login");
      try (Socket onA = new Socket(user, a);
          Socket onB = new Socket(user, b)) {
        user.call(logOutOnA ? a : b, "rename");
        try (Socket laterOnA = new Socket(user, a);
            Socket laterOnB = new Socket(user, b)) {
          user.call(logOutOnA ? a : b, "rename", "set x 1");
          List<Socket> sockets = List.of(onA, onB, laterOnA, laterOnB);
          assertThat(sockets).map(socket -> socket.call("get x")).containsOnly("1");

          user.call(logOutOnA ? a : b, "invalidate");
          assertThat(sockets).map(Socket::awaitClose).containsOnly(Socket.POLICY_VIOLATION);
        }
      }
    }
  }

  @Test
  void aSocketsWriteThatIsBeingEncodedHoldsNoLockThatARequestNeeds() {
    User user = new User("/app");
    user.call(b, "create");
    try (Socket socket = new Socket(user, b)) {
      CompletableFuture<String> write = meanwhile(() -> socket.call("reluctant r encoding"));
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
    try (Socket onA = new Socket(user, a);
        Socket onB = new Socket(user, b)) {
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
