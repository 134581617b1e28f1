package dev.baton.clustertest.response.app;

import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import jakarta.servlet.http.HttpUpgradeHandler;
import jakarta.servlet.http.WebConnection;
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

/** A WebSocket at {@code /socket}, whose handshake changes the session, and a plain upgrade. */
public final class Upgrades extends ServerEndpointConfig.Configurator
    implements ServletContextListener {
  @Override
  public void contextInitialized(ServletContextEvent event) {
    var container =
        (ServerContainer) event.getServletContext().getAttribute(ServerContainer.class.getName());
    try {
      container.addEndpoint(
          ServerEndpointConfig.Builder.create(GreetingEndpoint.class, "/socket")
              .configurator(this)
              .build());
    } catch (DeploymentException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void modifyHandshake(
      ServerEndpointConfig config, HandshakeRequest request, HandshakeResponse response) {
    Exchange x = Journal.of(request.getHeaders().get("x-visit").get(0)).exchange;
    x.changeEarly();
    x.changeLate();
  }

  /** Public, because Tomcat makes it. */
  public static final class GreetingEndpoint extends Endpoint {
    @Override
    public void onOpen(Session session, EndpointConfig config) {
      try {
        session.getBasicRemote().sendText(Way.GREETING);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  /** Public, because Tomcat makes it. */
  public static final class Greeter implements HttpUpgradeHandler {
    @Override
    public void init(WebConnection connection) {
      try (connection) {
        connection.getOutputStream().print(Way.GREETING);
        connection.getOutputStream().flush();
      } catch (Exception e) {
        throw new IllegalStateException(e);
      }
    }

    @Override
    public void destroy() {}
  }
}
