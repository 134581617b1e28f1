package dev.baton.membership.internal.discovery;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.SecretKey;
import javax.crypto.spec.GCMParameterSpec;
import org.jspecify.annotations.Nullable;

/**
 * Encrypts and authenticates datagrams with AES-GCM. A datagram is a version byte, a random nonce,
 * the ciphertext and the tag. A replay is harmless: nodes just answer the original sender over TLS.
 */
final class DatagramCipher {
  private static final byte VERSION = 1;
  private static final int NONCE_BYTES = 12;
  private static final int HEADER_BYTES = 1 + NONCE_BYTES;
  private static final int TAG_BYTES = 16;

  private final SecretKey key;
  private final SecureRandom random = new SecureRandom();

  DatagramCipher(SecretKey key) {
    this.key = key;
  }

  byte[] encrypt(byte[] content) throws GeneralSecurityException {
    byte[] nonce = new byte[NONCE_BYTES];
    random.nextBytes(nonce);
    byte[] datagram = new byte[HEADER_BYTES + content.length + TAG_BYTES];
    ByteBuffer.wrap(datagram).put(VERSION).put(nonce);
    cipher(Cipher.ENCRYPT_MODE, datagram)
        .doFinal(content, 0, content.length, datagram, HEADER_BYTES);
    return datagram;
  }

  /** Returns the content, or null if the datagram was altered or made with another key. */
  byte @Nullable [] decrypt(byte[] datagram, int length) throws GeneralSecurityException {
    if (length < HEADER_BYTES + TAG_BYTES || datagram[0] != VERSION) {
      return null;
    }
    try {
      return cipher(Cipher.DECRYPT_MODE, datagram)
          .doFinal(datagram, HEADER_BYTES, length - HEADER_BYTES);
    } catch (AEADBadTagException e) {
      return null;
    }
  }

  private Cipher cipher(int mode, byte[] datagram) throws GeneralSecurityException {
    Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
    cipher.init(mode, key, new GCMParameterSpec(TAG_BYTES * Byte.SIZE, datagram, 1, NONCE_BYTES));
    cipher.updateAAD(datagram, 0, 1);
    return cipher;
  }
}
