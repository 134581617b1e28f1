package dev.baton.replication.internal.transport;

import java.security.GeneralSecurityException;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Has the JVM compile AES-GCM as a bulk transfer begins.
 *
 * <p>The JVM uses the processor's instructions for it only after some thousand calls, however large
 * each is, and is many times slower until then. A join in full TLS records would be over by that
 * time. So this makes the calls, on one block of zeros each, and throws the result away.
 */
final class CipherWarmUp {
  private static final Logger LOG = LoggerFactory.getLogger(CipherWarmUp.class);
  private static final AtomicBoolean BEGUN = new AtomicBoolean();
  private static final int CALLS = 40_000;
  private static final int BLOCK_BYTES = 16;

  private CipherWarmUp() {}

  static void once(Executor executor) {
    if (!BEGUN.getAndSet(true)) {
      executor.execute(CipherWarmUp::run);
    }
  }

  private static void run() {
    byte[] zeros = new byte[BLOCK_BYTES];
    byte[] discarded = new byte[2 * BLOCK_BYTES];
    try {
      Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
      cipher.init(
          Cipher.ENCRYPT_MODE, new SecretKeySpec(zeros, "AES"), new GCMParameterSpec(128, zeros));
      for (int i = 0; i < CALLS; i++) {
        cipher.update(zeros, 0, BLOCK_BYTES, discarded);
      }
    } catch (GeneralSecurityException | RuntimeException e) {
      LOG.debug("This JVM's provider does not let AES-GCM be warmed up", e);
    }
  }
}
