package dev.baton.clustertest.response;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.response.app.ControlServlet;
import dev.baton.clustertest.response.client.Call;
import dev.baton.clustertest.response.client.Connection;
import dev.baton.clustertest.response.client.Protocol;
import dev.baton.clustertest.response.client.Reply;
import dev.baton.testing.cluster.Node;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;

/** One application on one node, and the ports at which clients reach it. */
record Site(Node node, String context, int httpPort, int ajpPort) {
  Connection connect(Protocol protocol) throws IOException {
    int port = protocol == Protocol.AJP ? ajpPort : httpPort;
    return new Connection(protocol, new InetSocketAddress(node.address(), port));
  }

  Site in(String otherContext) {
    return new Site(node, otherContext, httpPort, ajpPort);
  }

  /** A request to {@link ControlServlet}. */
  Call control(String command, Map<String, String> headers) {
    return new Call("GET", context + "/control/" + command, headers);
  }

  /** Sends a request to {@link ControlServlet} on a connection of its own. */
  String ask(String command, Map<String, String> headers) throws IOException {
    try (Connection connection = connect(Protocol.HTTP_1_1)) {
      Reply reply = connection.exchange(control(command, headers));
      assertThat(reply.status()).as("the status of %s: %s", command, reply).isEqualTo(200);
      return reply.text();
    }
  }
}
