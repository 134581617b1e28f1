package dev.baton.tomcat.internal.status;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.runtime.internal.status.StatusResponse;
import org.apache.catalina.connector.Connector;
import org.apache.catalina.connector.Request;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The cases that a test on loopback cannot make with a socket. StatusIT has the others. */
class LoopbackCheckTest {
  private static Request request(Connector connector, String peer, String host) {
    org.apache.coyote.Request raw = new org.apache.coyote.Request();
    raw.peerAddr().setString(peer);
    raw.remoteAddr().setString(peer);
    raw.protocol().setString("HTTP/1.1");
    raw.serverName().setString(host);
    Request request = new Request(connector);
    request.setCoyoteRequest(raw);
    return request;
  }

  private static Request request(String peer, String host) {
    return request(new Connector(), peer, host);
  }

  private static void assertRejected(Request request, String cause) {
    StatusResponse response = LoopbackCheck.rejection(request);
    assertThat(response.status()).isEqualTo(403);
    assertThat(response.body()).contains(cause, "statusRole");
  }

  @ParameterizedTest
  @CsvSource({"127.0.0.1,LocalHost", "127.9.8.7,127.0.0.2", "0:0:0:0:0:0:0:1,[::1]"})
  void loopbackPasses(String peer, String host) {
    assertThat(LoopbackCheck.rejection(request(peer, host))).isNull();
  }

  /** A Unix socket has no address, and as a rule a proxy at its other end. */
  @ParameterizedTest
  @NullSource
  @ValueSource(strings = {"192.0.2.7", "10.127.0.1", "2001:db8:0:0:0:0:0:1"})
  void anotherPeerIsRejectedWhateverAValveMakesOfIt(String peer) {
    Request request = request(peer, "localhost");
    request.setRemoteAddr("127.0.0.1");

    assertRejected(request, "not from a loopback address");
  }

  @ParameterizedTest
  @ValueSource(strings = {"shop.example", "localhost.example", "127.0.0.1.example", "0.0.0.0"})
  void anotherHostIsRejected(String host) {
    assertRejected(request("127.0.0.1", host), "names a host");
  }

  @Test
  void aConnectorForProxiesIsRejected() {
    Connector named = new Connector();
    named.setProxyName("localhost");
    Connector ported = new Connector();
    ported.setProxyPort(443);

    for (Connector connector : new Connector[] {new Connector("AJP/1.3"), named, ported}) {
      assertRejected(request(connector, "127.0.0.1", "localhost"), "connector for proxies");
    }
  }
}
