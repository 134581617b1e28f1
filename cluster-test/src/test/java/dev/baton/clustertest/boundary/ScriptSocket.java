package dev.baton.clustertest.boundary;

import dev.baton.testing.WebSocketInbox;
import dev.baton.testing.cluster.Node;
import java.net.URI;
import java.net.http.WebSocket;
import java.util.Objects;

/** A WebSocket that runs scripts. What one script keeps, the next can use. */
public final class ScriptSocket implements AutoCloseable {
  private final WebSocketInbox inbox = new WebSocketInbox();
  private final WebSocket socket;

  /** Returns once the server has registered the socket, which follows the handshake's reply. */
  ScriptSocket(Node node, String app, String sessionId) {
    URI uri = URI.create(node.uri(app + "/socket").toString().replace("http:", "ws:"));
    socket =
        node.client()
            .newWebSocketBuilder()
            .header("Cookie", "JSESSIONID=" + sessionId)
            .connectTimeout(SharedNodes.LIMIT)
            .buildAsync(uri, inbox)
            .join();
    run("open");
  }

  public String run(String script) {
    socket.sendText(script, true).join();
    return SharedNodes.soon().alias(script).until(inbox::poll, Objects::nonNull);
  }

  @Override
  public void close() {
    socket.abort();
  }
}
