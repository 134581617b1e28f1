package dev.baton.clustertest.boundary.app;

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

/** A WebSocket at {@code /socket} that runs each message as a {@link Script}, and answers it. */
public final class ScriptEndpoint extends Endpoint implements ServletContextListener {
  private static final String SESSION = "session";

  private static final class KeepSession extends ServerEndpointConfig.Configurator {
    @Override
    public void modifyHandshake(
        ServerEndpointConfig config, HandshakeRequest request, HandshakeResponse response) {
      config.getUserProperties().put(SESSION, request.getHttpSession());
    }
  }

  @Override
  public void contextInitialized(ServletContextEvent event) {
    Object container = event.getServletContext().getAttribute(ServerContainer.class.getName());
    try {
      ((ServerContainer) container)
          .addEndpoint(
              ServerEndpointConfig.Builder.create(ScriptEndpoint.class, "/socket")
                  .configurator(new KeepSession())
                  .build());
    } catch (DeploymentException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void onOpen(Session socket, EndpointConfig config) {
    Script script = Script.on((HttpSession) config.getUserProperties().get(SESSION));
    socket.addMessageHandler(
        String.class,
        message -> {
          script.run(message);
          socket.getAsyncRemote().sendText(script.takePrinted());
        });
  }
}
