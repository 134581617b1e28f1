package dev.baton.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class TcpProxyTest {
  private final InetAddress loopback = InetAddress.getByName("127.0.0.1");
  private final ServerSocket target = new ServerSocket(0, 10, loopback);
  private final TcpProxy proxy = TcpProxy.to(target.getLocalPort());

  TcpProxyTest() throws IOException {}

  @AfterEach
  void close() throws IOException {
    proxy.close();
    target.close();
  }

  @Test
  void forwardsAndRecordsBothDirectionsUntilAReset() throws IOException {
    try (Socket client = new Socket(loopback, proxy.port());
        Socket server = target.accept()) {
      client.getOutputStream().write('a');
      assertThat(server.getInputStream().read()).isEqualTo('a');
      server.getOutputStream().write('b');
      assertThat(client.getInputStream().read()).isEqualTo('b');
      assertThat(proxy.traffic()).isEqualTo("ab");
      assertThat(proxy.clients()).containsExactly(loopback);

      proxy.resetConnections();
      assertThat(client.getInputStream().read()).isEqualTo(-1);
      assertThat(server.getInputStream().read()).isEqualTo(-1);
    }
  }

  @Test
  void aConnectionMadeWhileFrozenDeliversAfterTheThaw() throws IOException {
    proxy.freeze();
    try (Socket client = new Socket(loopback, proxy.port());
        Socket server = target.accept()) {
      client.getOutputStream().write('a');
      assertThat(proxy.traffic()).isEmpty();
      proxy.thaw();
      assertThat(server.getInputStream().read()).isEqualTo('a');
    }
  }

  @Test
  void aRejectedConnectionIsClosedAtOnce() throws IOException {
    proxy.rejectConnections();
    try (Socket client = new Socket(loopback, proxy.port())) {
      assertThat(client.getInputStream().read()).isEqualTo(-1);
    }
  }
}
