package dev.baton.clustertest.vaadin;

import static dev.baton.testing.Waits.eventually;

import dev.baton.testing.Waits;
import dev.baton.testing.cluster.Node;
import java.net.URI;
import java.net.http.WebSocket;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;

/** The WebSocket over which Vaadin pushes changes to one tab, and can take its clicks. */
final class PushConnection implements WebSocket.Listener, AutoCloseable {
  /** The parameters of Atmosphere, the library that Vaadin uses for push. */
  private static final String PROTOCOL =
      "&X-Atmosphere-Framework=3.1.2&X-Atmosphere-tracking-id=0&X-Atmosphere-Transport=websocket"
          + "&X-Atmosphere-TrackMessageSize=true&X-atmo-protocol=true";

  private final StringBuilder received = new StringBuilder();
  private final Consumer<String> messages;
  private final WebSocket socket;
  private volatile boolean greeted;

  /** Returns once the server has sent its greeting. */
  PushConnection(Node node, String path, String sessionId, Consumer<String> messages) {
    this.messages = messages;
    URI address = URI.create(node.uri(path + PROTOCOL).toString().replace("http:", "ws:"));
    socket =
        node.client()
            .newWebSocketBuilder()
            .header("Cookie", "JSESSIONID=" + sessionId)
            .connectTimeout(Waits.LIMIT)
            .buildAsync(address, this)
            .join();
    eventually().alias("the greeting of the push connection").until(() -> greeted);
  }

  void send(String message) {
    socket.sendText(message.length() + "|" + message, true).join();
  }

  /** Each message follows its length and a bar, whatever the WebSocket's own frames are. */
  @Override
  public CompletionStage<?> onText(WebSocket from, CharSequence text, boolean last) {
    received.append(text);
    for (int bar = received.indexOf("|"); bar >= 0; bar = received.indexOf("|")) {
      int end = bar + 1 + Integer.parseInt(received.substring(0, bar).strip());
      if (end > received.length()) {
        break;
      }
      String message = received.substring(bar + 1, end);
      received.delete(0, end);
      if (message.startsWith(Tab.MESSAGE_PREFIX)) {
        messages.accept(message);
      }
      greeted = true;
    }
    from.request(1);
    return null;
  }

  @Override
  public void close() {
    socket.abort();
  }
}
