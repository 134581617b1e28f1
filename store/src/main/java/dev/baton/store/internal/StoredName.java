package dev.baton.store.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Locale;

/** An application's name in file names and table rows. It is part of both stored formats. */
public final class StoredName {
  private static final int READABLE_CHARS = 60;
  private static final int HASH_BYTES = 8;

  private StoredName() {}

  /** Returns the name's letters and digits, for readability, and a hash that makes it unique. */
  public static String of(String application) {
    String words = application.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]+", "-");
    String readable = words.substring(0, Math.min(words.length(), READABLE_CHARS));
    try {
      byte[] hash = MessageDigest.getInstance("SHA-256").digest(application.getBytes(UTF_8));
      return (readable + "-" + HexFormat.of().formatHex(hash, 0, HASH_BYTES))
          .replace("--", "-")
          .replaceFirst("^-", "");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
