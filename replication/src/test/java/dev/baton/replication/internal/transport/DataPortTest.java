package dev.baton.replication.internal.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.time.Ticker;
import dev.baton.membership.internal.ClusterIdentity;
import dev.baton.membership.internal.Member;
import dev.baton.replication.internal.protocol.ProtocolEngine;
import dev.baton.replication.internal.wire.WireFormat;
import dev.baton.testing.FreePorts;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** The limits of the data port, seen from a socket. */
@ParameterizedClass
@EnumSource(SocketTransport.class)
class DataPortTest {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
  private static final ClusterIdentity OURS = ClusterIdentity.derive("s".repeat(32), "baton");

  private final List<Socket> sockets = new ArrayList<>();
  @Parameter private SocketTransport transport;
  private NettyNetwork network;
  private ProtocolEngine engine;
  private int port;

  @BeforeEach
  void listen() throws IOException {
    assumeTrue(transport == SocketTransport.NIO || SocketTransport.best() == transport);
    network = new NettyNetwork(OURS, LOOPBACK, transport, name -> Executors.defaultThreadFactory());
    port = network.bind(FreePorts.port(), 1);
    NodeEnvironment environment = NodeEnvironment.of(Ticker.SYSTEM, new Random());
    engine =
        new ProtocolEngine(
            environment,
            network,
            new Member(environment.nodeId(), new InetSocketAddress(LOOPBACK, port)));
    network.start(engine);
  }

  @AfterEach
  void close() throws IOException {
    for (Socket socket : sockets) {
      socket.close();
    }
    if (network != null) {
      network.close();
    }
  }

  private Socket keep(Socket socket) throws IOException {
    sockets.add(socket);
    socket.setSoTimeout(20_000);
    return socket;
  }

  private Socket connectAs(ClusterIdentity identity) throws IOException {
    return keep(identity.sslContext().getSocketFactory().createSocket(LOOPBACK, port));
  }

  /** Returns all that arrives until the node ends the connection. */
  private static String readUntilClosed(Socket socket) throws SocketTimeoutException {
    ByteArrayOutputStream received = new ByteArrayOutputStream();
    try {
      socket.getInputStream().transferTo(received);
      return received.toString(StandardCharsets.ISO_8859_1);
    } catch (SocketTimeoutException stillOpen) {
      throw stillOpen;
    } catch (IOException reset) {
      return received.toString(StandardCharsets.ISO_8859_1);
    }
  }

  private void awaitRejections(int count) {
    await().until(() -> engine.counters().get(Counter.REFUSED_CONNECTIONS) >= count);
  }

  @Test
  void anotherSecretGetsNoByteOfTheProtocol() throws IOException {
    assertThat(readUntilClosed(connectAs(ClusterIdentity.derive("x".repeat(32), "baton"))))
        .isEmpty();
    awaitRejections(1);
    assertThat(engine.counters().get(Counter.BYTES_SENT)).isZero();
  }

  @Test
  void plainTextIsRejectedUnread() throws IOException {
    Socket socket = keep(new Socket(LOOPBACK, port));
    socket.getOutputStream().write("GET / HTTP/1.0\r\n\r\n".getBytes(StandardCharsets.US_ASCII));

    assertThat(readUntilClosed(socket)).doesNotContain("BATON");
    awaitRejections(1);
    assertThat(engine.counters().get(Counter.BYTES_RECEIVED)).isZero();
  }

  @Test
  void aFrameThatIsTooLongIsRejectedByItsHeader() throws IOException {
    Socket socket = connectAs(OURS);
    new DataOutputStream(socket.getOutputStream()).writeInt(WireFormat.MAX_FRAME_BYTES + 1);

    assertThat(readUntilClosed(socket)).contains("BATON");
    awaitRejections(1);
  }

  @Test
  void idleUnauthenticatedClientsAreDroppedAndDoNotKeepAPeerOut() throws IOException {
    List<Socket> clients = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      clients.add(keep(new Socket(LOOPBACK, port)));
    }
    awaitRejections(100 - 64);

    assertThat(new DataInputStream(connectAs(OURS).getInputStream()).readInt()).isPositive();
    for (Socket client : clients) {
      assertThat(readUntilClosed(client)).doesNotContain("BATON");
    }
    awaitRejections(100);
  }
}
