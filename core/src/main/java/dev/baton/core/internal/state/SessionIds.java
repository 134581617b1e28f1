package dev.baton.core.internal.state;

import java.util.HexFormat;
import java.util.random.RandomGenerator;

/** The syntax of a session id, without a route suffix. Only well-formed ids are sent to peers. */
public final class SessionIds {
  public static final int MAX_LENGTH = 256;
  private static final int RANDOM_BYTES = 16;
  private static final String PUNCTUATION = "-_+=~";

  private SessionIds() {}

  public static String random(RandomGenerator random) {
    byte[] bytes = new byte[RANDOM_BYTES];
    random.nextBytes(bytes);
    return HexFormat.of().withUpperCase().formatHex(bytes);
  }

  public static boolean isWellFormed(String id) {
    if (id.isEmpty() || id.length() > MAX_LENGTH) {
      return false;
    }
    for (int i = 0; i < id.length(); i++) {
      char c = id.charAt(i);
      boolean alphanumeric = c < 128 && Character.isLetterOrDigit(c);
      if (!alphanumeric && PUNCTUATION.indexOf(c) < 0) {
        return false;
      }
    }
    return true;
  }

  /** Rejects an id that is not well formed. */
  public static void check(String id) {
    if (!isWellFormed(id)) {
      throw new IllegalArgumentException(
          "A session id must be 1 to %d letters, digits or characters from %s. Check the id generator."
              .formatted(MAX_LENGTH, PUNCTUATION));
    }
  }
}
