package dev.baton.membership.internal.identity;

import java.security.GeneralSecurityException;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** HKDF-SHA256 (RFC 5869) for one block of output. Java 17 has none built in. */
public final class Hkdf {
  private static final String HMAC = "HmacSHA256";

  private Hkdf() {}

  /** Returns 32 bytes. */
  public static byte[] derive(byte[] salt, byte[] secret, byte[] info)
      throws GeneralSecurityException {
    Mac mac = Mac.getInstance(HMAC);
    mac.init(new SecretKeySpec(salt, HMAC));
    mac.init(new SecretKeySpec(mac.doFinal(secret), HMAC));
    mac.update(info);
    return mac.doFinal(new byte[] {1});
  }
}
