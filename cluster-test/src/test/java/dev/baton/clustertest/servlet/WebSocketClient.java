package dev.baton.clustertest.servlet;

import static dev.baton.testing.Waits.eventually;

import dev.baton.testing.Waits;
import dev.baton.testing.WebSocketInbox;
import dev.baton.testing.cluster.Node;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.util.Objects;

/** A user's WebSocket to the application's {@code /websocket}. */
final class WebSocketClient implements AutoCloseable {
  /** The status with which Tomcat closes a socket whose login has ended. */
  static final int POLICY_VIOLATION = 1008;

  private static final HttpClient CLIENT = HttpClient.newHttpClient();

  private final WebSocketInbox inbox = new WebSocketInbox();
  private final WebSocket socket;

  /** Returns once the server has registered the socket, which follows the handshake's reply. */
  WebSocketClient(User user, Node node) {
    socket =
        CLIENT
            .newWebSocketBuilder()
            .header("Cookie", "JSESSIONID=" + user.id())
            .connectTimeout(Waits.LIMIT)
            .buildAsync(
                URI.create(node.uri(user.app + "/websocket").toString().replace("http:", "ws:")),
                inbox)
            .join();
    call("id");
  }

  String call(String call) {
    socket.sendText(call, true).join();
    return eventually().until(inbox::poll, Objects::nonNull);
  }

  int awaitClose() {
    return inbox.awaitClose();
  }

  @Override
  public void close() {
    socket.abort();
  }
}
