package dev.baton.clustertest.servlet.webapp;

import java.security.SecureRandom;

/** Makes ids that can be recognised: each run of random bytes starts with 0x77. */
public final class PrefixedRandom extends SecureRandom {
  private static final long serialVersionUID = 1;

  @Override
  public void nextBytes(byte[] bytes) {
    super.nextBytes(bytes);
    bytes[0] = 0x77;
  }
}
