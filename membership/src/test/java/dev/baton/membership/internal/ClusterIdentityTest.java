package dev.baton.membership.internal;

import static dev.baton.membership.internal.TestCluster.NAME;
import static dev.baton.membership.internal.TestCluster.SECRET;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.util.Base64;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509TrustManager;
import org.junit.jupiter.api.Test;

class ClusterIdentityTest {
  private final ClusterIdentity identity = ClusterIdentity.derive(SECRET, NAME);

  @Test
  void bothEndsPresentTheKeyThatOpenSslDerivesFromTheSameSecret() throws Exception {
    SSLEngine client = ClusterIdentity.derive(SECRET, NAME).newEngine(true);
    SSLEngine server = identity.newEngine(false);

    handshake(client, server);

    for (SSLEngine end : new SSLEngine[] {client, server}) {
      Certificate peer = end.getSession().getPeerCertificates()[0];
      peer.verify(peer.getPublicKey());
      assertThat(end.getEnabledProtocols()).containsExactly("TLSv1.3");
      assertThat(Base64.getEncoder().encodeToString(peer.getPublicKey().getEncoded()))
          .isEqualTo("MCowBQYDK2VwAyEAOvY0GFCt8LGK8mj3zrduMIzQzd4v9vxu52HnmtlE/fM=");
    }
  }

  @Test
  void anotherSecretOrClusterNameFailsTheHandshake() {
    for (ClusterIdentity other :
        new ClusterIdentity[] {
          ClusterIdentity.derive(SECRET + "x", NAME), ClusterIdentity.derive(SECRET, "other")
        }) {
      assertThatThrownBy(() -> handshake(other.newEngine(true), identity.newEngine(false)))
          .hasMessageContaining("another secret or clusterName");
    }
  }

  @Test
  void aClientWithoutACertificateIsRejected() throws Exception {
    SSLContext anonymous = SSLContext.getInstance("TLSv1.3");
    anonymous.init(null, new TrustManager[] {new TrustsAnyServer()}, null);
    SSLEngine client = anonymous.createSSLEngine();
    client.setUseClientMode(true);

    assertThatThrownBy(() -> handshake(client, identity.newEngine(false)))
        .hasMessageContaining("Empty client certificate chain");
  }

  @Test
  void aShortSecretIsRejectedWithoutBeingShown() {
    assertThatThrownBy(() -> ClusterIdentity.derive("hunter2", NAME))
        .hasMessageContaining("32 or more")
        .hasMessageNotContaining("hunter2");
  }

  private static void handshake(SSLEngine client, SSLEngine server) throws SSLException {
    ByteBuffer toServer = ByteBuffer.allocate(1 << 16);
    ByteBuffer toClient = ByteBuffer.allocate(1 << 16);
    for (int round = 0; round < 20; round++) {
      step(client, toClient, toServer);
      step(server, toServer, toClient);
    }
  }

  private static void step(SSLEngine engine, ByteBuffer in, ByteBuffer out) throws SSLException {
    engine.wrap(ByteBuffer.allocate(0), out);
    engine.unwrap(in.flip(), ByteBuffer.allocate(1 << 16));
    in.compact();
    for (Runnable task; (task = engine.getDelegatedTask()) != null; ) {
      task.run();
    }
  }

  private static final class TrustsAnyServer implements X509TrustManager {
    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType) {}

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType) {}

    @Override
    public X509Certificate[] getAcceptedIssuers() {
      return new X509Certificate[0];
    }
  }
}
