package dev.baton.clustertest.boundary;

import dev.baton.testing.cluster.Node;
import java.net.URI;
import java.net.http.WebSocket;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;

/** A WebSocket that runs scripts. What one script keeps, the next can use. */
final class ScriptSocket implements WebSocket.Listener, AutoCloseable {
  private final Queue<String> answers = new ConcurrentLinkedQueue<>();
  private final StringBuilder partial = new StringBuilder();
  private final WebSocket socket;

  /** Returns once the server has registered the socket, which follows the handshake's reply. */
  ScriptSocket(Node node, String app, String sessionId) {
    URI uri = URI.create(node.uri(app + "/socket").toString().replace("http:", "ws:"));
    socket =
        node.client()
            .newWebSocketBuilder()
            .header("Cookie", "JSESSIONID=" + sessionId)
            .connectTimeout(SharedNodes.LIMIT)
            .buildAsync(uri, this)
            .join();
    run("open");
  }

  String run(String script) {
    socket.sendText(script, true).join();
    return SharedNodes.soon().alias(script).until(answers::poll, Objects::nonNull);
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
  public void close() {
    socket.abort();
  }
}
