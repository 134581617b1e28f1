package dev.baton.membership.internal.identity;

import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.SecureRandom;
import java.security.interfaces.EdECPrivateKey;
import java.security.spec.NamedParameterSpec;
import java.util.Arrays;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManager;

/** Mutual TLS 1.3 between nodes that have the same Ed25519 key. */
public final class PinnedTls {
  private static final String PROTOCOL = "TLSv1.3";

  private PinnedTls() {}

  /** Returns a context for this 32-byte private key. */
  public static SSLContext context(byte[] privateKey) throws GeneralSecurityException {
    KeyPair keys = keyPair(privateKey);
    SSLContext context = SSLContext.getInstance(PROTOCOL);
    context.init(
        new KeyManager[] {new SingleKeyManager(keys.getPrivate(), SelfSignedCertificate.of(keys))},
        new TrustManager[] {new PinnedTrustManager(keys.getPublic())},
        null);
    return context;
  }

  /** Returns the parameters to set on every socket and engine, since a context cannot hold them. */
  public static SSLParameters parameters() {
    var parameters = new SSLParameters();
    parameters.setProtocols(new String[] {PROTOCOL});
    parameters.setNeedClientAuth(true);
    return parameters;
  }

  /** The JDK derives a public key only in its generator, so the key is passed in as randomness. */
  private static KeyPair keyPair(byte[] privateKey) throws GeneralSecurityException {
    KeyPairGenerator generator = KeyPairGenerator.getInstance("Ed25519");
    generator.initialize(
        NamedParameterSpec.ED25519,
        new SecureRandom() {
          @Override
          public void nextBytes(byte[] bytes) {
            System.arraycopy(privateKey, 0, bytes, 0, Math.min(bytes.length, privateKey.length));
          }
        });
    KeyPair keys = generator.generateKeyPair();
    if (keys.getPrivate() instanceof EdECPrivateKey generated
        && !Arrays.equals(generated.getBytes().orElse(null), privateKey)) {
      throw new GeneralSecurityException(
          "the provider " + generator.getProvider() + " cannot create a key from given bytes");
    }
    return keys;
  }
}
