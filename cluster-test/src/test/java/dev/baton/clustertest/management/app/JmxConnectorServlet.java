package dev.baton.clustertest.management.app;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.rmi.server.RMIServerSocketFactory;
import java.util.Map;
import javax.management.remote.JMXConnectorServer;
import javax.management.remote.JMXConnectorServerFactory;
import javax.management.remote.JMXServiceURL;
import javax.management.remote.rmi.RMIConnectorServer;

/**
 * Opens a JMX connector on the node's own address, and replies with its URL. The JDK's agent would
 * also listen on every other interface.
 */
public final class JmxConnectorServlet extends HttpServlet {
  private static final long serialVersionUID = 1;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    InetAddress address = InetAddress.getByName(request.getLocalAddr());
    RMIServerSocketFactory sockets = port -> new ServerSocket(port, 0, address);
    JMXConnectorServer server =
        JMXConnectorServerFactory.newJMXConnectorServer(
            new JMXServiceURL("rmi", address.getHostAddress(), 0),
            Map.of(RMIConnectorServer.RMI_SERVER_SOCKET_FACTORY_ATTRIBUTE, sockets),
            ManagementFactory.getPlatformMBeanServer());
    server.start();
    // RMI holds the server only weakly.
    getServletContext().setAttribute(server.getAddress().toString(), server);
    response.getWriter().print(server.getAddress());
  }
}
