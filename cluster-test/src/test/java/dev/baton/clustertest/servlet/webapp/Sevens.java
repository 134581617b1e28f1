package dev.baton.clustertest.servlet.webapp;

import java.security.SecureRandom;

/** A source of ids that can be recognised: each run of bytes starts with two sevens in hex. */
public final class Sevens extends SecureRandom {
  private static final long serialVersionUID = 1;

  @Override
  public void nextBytes(byte[] bytes) {
    super.nextBytes(bytes);
    bytes[0] = 0x77;
  }
}
