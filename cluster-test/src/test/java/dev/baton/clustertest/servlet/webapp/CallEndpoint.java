package dev.baton.clustertest.servlet.webapp;

import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import jakarta.servlet.http.HttpSession;
import jakarta.websocket.DeploymentException;
import jakarta.websocket.Endpoint;
import jakarta.websocket.EndpointConfig;
import jakarta.websocket.HandshakeResponse;
import jakarta.websocket.Session;
import jakarta.websocket.server.HandshakeRequest;
import jakarta.websocket.server.ServerContainer;
import jakarta.websocket.server.ServerEndpointConfig;
import java.io.IOException;
import java.io.UncheckedIOException;

/**
 * A WebSocket at {@code /websocket} that answers each message as one of the {@link SessionCalls}.
 */
public final class CallEndpoint extends Endpoint implements ServletContextListener {
  private static final String SESSION = "session";

  @Override
  public void contextInitialized(ServletContextEvent event) {
    ServerEndpointConfig.Configurator keepSession =
        new ServerEndpointConfig.Configurator() {
          @Override
          public void modifyHandshake(
              ServerEndpointConfig config, HandshakeRequest request, HandshakeResponse response) {
            config.getUserProperties().put(SESSION, request.getHttpSession());
          }
        };
    Object container = event.getServletContext().getAttribute(ServerContainer.class.getName());
    try {
      ((ServerContainer) container)
          .addEndpoint(
              ServerEndpointConfig.Builder.create(CallEndpoint.class, "/websocket")
                  .configurator(keepSession)
                  .build());
    } catch (DeploymentException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void onOpen(Session socket, EndpointConfig config) {
    HttpSession session = (HttpSession) config.getUserProperties().get(SESSION);
    socket.addMessageHandler(
        String.class,
        call -> {
          try {
            socket.getBasicRemote().sendText(answer(session, call));
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        });
  }

  private static String answer(HttpSession session, String call) {
    try {
      Object result = SessionCalls.call(session, call);
      return result == null ? "done" : result.toString();
    } catch (IllegalStateException e) {
      return e.getClass().getSimpleName();
    }
  }
}
