package dev.baton.clustertest;

import static dev.baton.clustertest.harness.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.baton.clustertest.harness.Browser;
import dev.baton.clustertest.harness.Cluster;
import dev.baton.clustertest.harness.Load;
import dev.baton.clustertest.harness.Network.Damage;
import dev.baton.clustertest.harness.Network.Port;
import dev.baton.clustertest.harness.Node;
import dev.baton.clustertest.harness.Route;
import dev.baton.clustertest.harness.Tomcat;
import dev.baton.clustertest.harness.Waits;
import dev.baton.membership.internal.ClusterIdentity;
import dev.baton.replication.internal.wire.Wire;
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
 * Who gets into a cluster. Two members stand behind a port mapping. They share one static list of
 * seeds with two strangers and a node that is down.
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
    assertThat(cluster.network().route(a, b).overheard())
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

  private void assertKeptOut(Node stranger) {
    user.run(a, "set x " + PRIVATE);
    for (Node member : List.of(a, b)) {
      member.log().await("WARNING", stranger.address(), "another secret or clusterName");
    }
    stranger.log().await("WARNING", "still alone");

    assertThat(user.run(stranger, "get x")).isEqualTo("none");
    assertThat(stranger.members()).isEqualTo(1);
    assertThat(stranger.manager().number("replicaCount")).isZero();
    assertThat(stranger.baton().number("bytesReceived")).isZero();
    assertThat(a.members()).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"port", "dataPort"})
  void aCallerWithNoKeyIsToldNothing(String port) throws Exception {
    SSLContext keyless = SSLContext.getInstance("TLSv1.3");
    keyless.init(null, new TrustManager[] {new TrustsTheTestsNode()}, null);

    try (Socket socket = dial(keyless, port)) {
      assertThatIOException()
          .isThrownBy(() -> new DataInputStream(socket.getInputStream()).readByte())
          .isNotInstanceOf(SocketTimeoutException.class);
    }
  }

  @ParameterizedTest
  @EnumSource(Port.class)
  void damagedBytesBetweenMembersHarmNoSession(Port port) {
    Route route = cluster.network().route(a, b);
    try (Load load = new Load().clients(2, Duration.ofMillis(10), a, b)) {
      for (Damage damage : Damage.values()) {
        route.damage(port, damage);
        load.awaitWrites(20);
        Cluster.awaitInStep("/app", a, b);
      }
      load.stop();

      Cluster.awaitAgreement("/app", a, b);
      load.assertNothingLostOn(b);
    }
    assertThat(b.manager().number("decodingFailures")).isZero();
  }

  /** It calls again as a real peer does, since a node logs one refusal in ten seconds. */
  @Test
  @Order(1)
  void aPeerOfAnotherWireVersionIsRefusedWithTheReason() {
    int next = Wire.NEWEST_VERSION + 1;
    String versions = "wire versions %d to %d".formatted(next, next + 1);

    eventually()
        .pollInterval(Duration.ofSeconds(1))
        .until(
            () -> {
              greetAsALaterRelease();
              return !a.log().entries("WARNING", versions, "Upgrade one release").isEmpty();
            });
  }

  private static void greetAsALaterRelease() throws IOException {
    try (Socket socket = dial(memberKey(), "dataPort")) {
      DataInputStream in = new DataInputStream(socket.getInputStream());
      // The node's own greeting, sent back with the two versions after its type and magic raised.
      byte[] greeting = in.readNBytes(in.readInt());
      greeting[9] = Wire.NEWEST_VERSION + 1;
      greeting[10] = Wire.NEWEST_VERSION + 2;
      socket
          .getOutputStream()
          .write(
              ByteBuffer.allocate(4 + greeting.length)
                  .putInt(greeting.length)
                  .put(greeting)
                  .array());

      assertThat(in.read()).as("the node hangs up").isEqualTo(-1);
    }
  }

  @Test
  void aFrameAboveTheLimitEndsItsConnection() throws IOException {
    long refused = a.baton().number("refusedConnections");
    try (Socket socket = dial(memberKey(), "dataPort")) {
      DataInputStream in = new DataInputStream(socket.getInputStream());
      in.skipNBytes(in.readInt());
      socket
          .getOutputStream()
          .write(ByteBuffer.allocate(4).putInt(Wire.MAX_FRAME_BYTES + 1).array());

      assertThat(in.read()).as("the node hangs up").isEqualTo(-1);
    }
    assertThat(a.baton().number("refusedConnections")).isGreaterThan(refused);
  }

  @Test
  void aNodeThatComesBackOnAnotherPortRejoins() {
    user.run(a, "set x 1");
    late.start();
    Cluster.awaitAgreement("/app", a, b, late);
    late.kill();

    // No seed list has these ports, so it is reached only at what it says of itself.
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

  private static Socket dial(SSLContext key, String portSetting) throws IOException {
    Socket socket =
        key.getSocketFactory()
            .createSocket(a.address(), Integer.parseInt(a.config().get(portSetting)));
    socket.setSoTimeout((int) Waits.LIMIT.toMillis());
    return socket;
  }

  /** Goes on with the handshake, so that any refusal is the node's. */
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
