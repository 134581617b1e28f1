package dev.baton.clustertest;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.baton.membership.internal.ClusterIdentity;
import dev.baton.replication.internal.wire.WireFormat;
import dev.baton.testing.Browser;
import dev.baton.testing.NetworkPath.Corruption;
import dev.baton.testing.Waits;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.ProxiedNetwork.Port;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WriteLoad;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509TrustManager;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Which nodes may join a cluster. Two members are behind a port mapping. They share one static list
 * of seeds with two outsiders and a node that is down.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class AdmissionIT {
  private static final String PRIVATE = "a-value-for-members-only";

  private static Cluster cluster;
  private static Node a;
  private static Node b;
  private static Node wrongSecret;
  private static Node wrongName;
  private static Node late;

  private final Browser user = new Browser();

  @BeforeAll
  static void startNodes() {
    cluster = Cluster.proxied("admission");
    a = cluster.add("a", Tomcat.V11);
    b = cluster.add("b", Tomcat.V10);
    wrongSecret = cluster.add("wrong-secret", Tomcat.V11);
    wrongSecret.config().set("secret", UUID.randomUUID());
    wrongName = cluster.add("wrong-name", Tomcat.V10);
    wrongName.config().set("clusterName", "another");
    late = cluster.add("late", Tomcat.V11);
    Cluster.launch(a, b, wrongSecret, wrongName);
  }

  @AfterAll
  static void stopNodes() {
    cluster.close();
  }

  @BeforeEach
  void awaitMembers() {
    Cluster.awaitAgreement("/app", a, b);
  }

  @AfterEach
  void checkLogs() {
    cluster.checkLogs();
  }

  @Test
  void aStaticListFormsAClusterBehindAPortMappingThoughASeedIsDown() {
    user.run(a, "set x " + PRIVATE);

    assertThat(user.run(b, "get x")).isEqualTo(PRIVATE);
    assertThat(cluster.network().path(a, b).recorded())
        .as("what the proxy passed on")
        .isNotEmpty()
        .doesNotContain(PRIVATE, user.sessionId());
  }

  @Test
  void aNodeWithTheWrongSecretNeitherJoinsNorReceivesAnything() {
    assertKeptOut(wrongSecret);
  }

  @Test
  void aNodeWithAnotherClusterNameStaysOut() {
    assertKeptOut(wrongName);
  }

  private void assertKeptOut(Node outsider) {
    user.run(a, "set x " + PRIVATE);
    for (Node member : List.of(a, b)) {
      member.log().await("WARNING", outsider.address(), "another secret or clusterName");
    }
    outsider.log().await("WARNING", "still alone");

    assertThat(user.run(outsider, "get x")).isEqualTo("none");
    assertThat(outsider.members()).isEqualTo(1);
    assertThat(outsider.manager().number("replicaCount")).isZero();
    assertThat(outsider.baton().number("bytesReceived")).isZero();
    assertThat(a.members()).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"port", "dataPort"})
  void aClientWithNoKeyReceivesNothing(String port) throws Exception {
    SSLContext keyless = SSLContext.getInstance("TLSv1.3");
    keyless.init(null, new TrustManager[] {new TrustsTheTestsNode()}, null);

    try (Socket socket = connect(keyless, port)) {
      assertThatIOException()
          .isThrownBy(() -> new DataInputStream(socket.getInputStream()).readByte())
          .isNotInstanceOf(SocketTimeoutException.class);
    }
  }

  @ParameterizedTest
  @EnumSource(Port.class)
  void corruptBytesBetweenMembersHarmNoSession(Port port) {

    try (WriteLoad load = new WriteLoad().clients(2, Duration.ofMillis(10), a, b)) {
      for (Corruption corruption : Corruption.values()) {
        cluster.network().corruptNext(a, b, port, corruption);
        load.awaitWrites(20);
        Cluster.awaitInSync("/app", a, b);
      }
      load.stop();

      Cluster.awaitAgreement("/app", a, b);
      load.assertNothingLostOn(b);
    }
    assertThat(b.manager().number("decodingFailures")).isZero();
  }

  /** It reconnects as a real peer does, since a node logs one rejection in ten seconds. */
  @Test
  @Order(1)
  void aPeerOfAnotherWireVersionIsRejectedWithTheReason() {
    int next = WireFormat.NEWEST_VERSION + 1;
    String versions = "wire versions %d to %d".formatted(next, next + 1);

    eventually()
        .pollInterval(Duration.ofSeconds(1))
        .until(
            () -> {
              connectAsALaterRelease();
              return !a.log().entries("WARNING", versions, "Upgrade one release").isEmpty();
            });
  }

  private static void connectAsALaterRelease() throws IOException {
    try (Socket socket = connect(memberKey(), "dataPort")) {
      DataInputStream in = new DataInputStream(socket.getInputStream());
      // The node's own first frame, sent back with the two versions after its type and magic
      // raised.
      byte[] hello = in.readNBytes(in.readInt());
      hello[9] = WireFormat.NEWEST_VERSION + 1;
      hello[10] = WireFormat.NEWEST_VERSION + 2;
      socket
          .getOutputStream()
          .write(ByteBuffer.allocate(4 + hello.length).putInt(hello.length).put(hello).array());

      assertThat(in.read()).as("the node closes the connection").isEqualTo(-1);
    }
  }

  @Test
  void aFrameAboveTheLimitEndsItsConnection() throws IOException {
    long refused = a.baton().number("refusedConnections");
    try (Socket socket = connect(memberKey(), "dataPort")) {
      DataInputStream in = new DataInputStream(socket.getInputStream());
      in.skipNBytes(in.readInt());
      socket
          .getOutputStream()
          .write(ByteBuffer.allocate(4).putInt(WireFormat.MAX_FRAME_BYTES + 1).array());

      assertThat(in.read()).as("the node closes the connection").isEqualTo(-1);
    }
    assertThat(a.baton().number("refusedConnections")).isGreaterThan(refused);
  }

  @Test
  void aNodeThatComesBackOnAnotherPortRejoins() {
    user.run(a, "set x 1");
    late.start();
    Cluster.awaitAgreement("/app", a, b, late);
    late.kill();

    // No seed list has these ports, so it is reached only at the ports that it advertises.
    late.config().set("port", cluster.freePort()).set("dataPort", cluster.freePort());
    late.config().unset("advertisePort").unset("advertiseDataPort");
    late.start();

    Cluster.awaitAgreement("/app", a, b, late);
    assertThat(user.run(late, "get x")).isEqualTo("1");
    late.stop();
  }

  private static SSLContext memberKey() {
    return ClusterIdentity.derive(a.config().get("secret"), "baton").sslContext();
  }

  private static Socket connect(SSLContext key, String portSetting) throws IOException {
    Socket socket =
        key.getSocketFactory()
            .createSocket(a.address(), Integer.parseInt(a.config().get(portSetting)));
    socket.setSoTimeout((int) Waits.LIMIT.toMillis());
    return socket;
  }

  /** Accepts any certificate, so that any rejection is the node's. */
  private static final class TrustsTheTestsNode implements X509TrustManager {
    @Override
    public void checkClientTrusted(X509Certificate[] chain, String type) {}

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String type) {}

    @Override
    public X509Certificate[] getAcceptedIssuers() {
      return new X509Certificate[0];
    }
  }
}
