package dev.baton.core.internal.state;

/**
 * The 64-bit hashes from which digests are built. They are part of the wire format. They need not
 * be cryptographic, because every peer is authenticated.
 */
public final class Hashes {
  private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

  private Hashes() {}

  public static long of(String text) {
    long hash = text.length();
    for (int i = 0; i < text.length(); i++) {
      hash = Long.rotateLeft((hash ^ text.charAt(i)) * GOLDEN_RATIO, 23);
    }
    return combine(hash, 0);
  }

  public static long combine(long hash, long value) {
    long mixed = (Long.rotateLeft(hash, 27) + GOLDEN_RATIO) ^ value;
    for (int round = 0; round < 3; round++) {
      mixed = (mixed ^ (mixed >>> 31)) * GOLDEN_RATIO;
    }
    return mixed ^ (mixed >>> 32);
  }
}
