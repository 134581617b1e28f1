package dev.baton.membership.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.baton.membership.internal.identity.Hkdf;
import dev.baton.membership.internal.identity.PinnedTls;
import java.security.GeneralSecurityException;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;

/**
 * The keys that all nodes of a cluster share. They are derived from the secret and the cluster name
 * alone, so there are no certificates to distribute or renew.
 */
public final class ClusterIdentity {
  private static final byte[] SALT = "baton cluster identity 1".getBytes(UTF_8);

  private final SSLContext sslContext;
  private final SecretKey datagramKey;

  private ClusterIdentity(SSLContext sslContext, SecretKey datagramKey) {
    this.sslContext = sslContext;
    this.datagramKey = datagramKey;
  }

  /**
   * Derives the keys. The secret must be random, because anyone who can reach a port sees the
   * public key and can test guesses against it offline.
   */
  public static ClusterIdentity derive(String secret, String clusterName) {
    if (secret.length() < Secrets.MIN_LENGTH) {
      throw new IllegalArgumentException("The secret is too short. " + Secrets.ADVICE);
    }
    try {
      return new ClusterIdentity(
          PinnedTls.context(key(secret, "tls:" + clusterName)),
          new SecretKeySpec(key(secret, "multicast:" + clusterName), "AES"));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException(
          "This JVM's security providers must support Ed25519, HmacSHA256 and TLS 1.3: " + e, e);
    }
  }

  private static byte[] key(String secret, String purpose) throws GeneralSecurityException {
    return Hkdf.derive(SALT, secret.getBytes(UTF_8), purpose.getBytes(UTF_8));
  }

  /** Presents the cluster's key and trusts no other. A server must still require client auth. */
  public SSLContext sslContext() {
    return sslContext;
  }

  /** Returns a TLS 1.3 engine for one connection. Both ends must have the cluster's key. */
  public SSLEngine newEngine(boolean client) {
    SSLEngine engine = sslContext.createSSLEngine();
    engine.setUseClientMode(client);
    engine.setSSLParameters(PinnedTls.parameters());
    return engine;
  }

  SecretKey datagramKey() {
    return datagramKey;
  }
}
