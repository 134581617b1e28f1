package dev.baton.clustertest.servlet;

import static dev.baton.testing.Waits.eventually;

import dev.baton.testing.Waits;
import dev.baton.testing.cluster.Node;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;

/** A user's WebSocket to the application's {@code /websocket}. */
final class WebSocketClient implements WebSocket.Listener, AutoCloseable {
  /** The status with which Tomcat closes a socket whose login has ended. */
  static final int POLICY_VIOLATION = 1008;

  private static final HttpClient CLIENT = HttpClient.newHttpClient();

  private final Queue<String> answers = new ConcurrentLinkedQueue<>();
  private final StringBuilder partial = new StringBuilder();
  private final CompletableFuture<Integer> closed = new CompletableFuture<>();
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
                this)
            .join();
    call("id");
  }

  String call(String call) {
    socket.sendText(call, true).join();
    return eventually().until(answers::poll, Objects::nonNull);
  }

  int awaitClose() {
    return closed.orTimeout(Waits.LIMIT.toSeconds(), TimeUnit.SECONDS).join();
  }

  @Override
  public CompletionStage<?> onText(WebSocket from, CharSequence text, boolean last) {
    partial.append(text);
    if (last) {
      answers.add(partial.toString());
      partial.setLength(0);
    }
    from.request(1);
    return null;
  }

  @Override
  public CompletionStage<?> onClose(WebSocket from, int status, String reason) {
    closed.complete(status);
    return null;
  }

  @Override
  public void onError(WebSocket from, Throwable failure) {
    closed.completeExceptionally(failure);
  }

  @Override
  public void close() {
    socket.abort();
  }
}
