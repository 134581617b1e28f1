package dev.baton.store.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.baton.core.SessionStore;
import java.io.IOException;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Random;

/** Helpers that fill and read a store. */
public final class TestRecords {
  private TestRecords() {}

  public static byte[] bytes(long seed, int length) {
    byte[] bytes = new byte[length];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }

  /** Looks like a session id. */
  public static String key(int number) {
    return HexFormat.of().formatHex(bytes(number, 16));
  }

  public static void put(SessionStore store, String key, String text) throws IOException {
    put(store, Map.of(key, text));
  }

  public static void put(SessionStore store, Map<String, String> texts) throws IOException {
    store.update(texts.keySet(), (key, stored) -> texts.get(key).getBytes(UTF_8));
  }

  /** Records of about 1 KB, under the keys of these numbers. */
  public static Map<String, String> batch(int first, int count, String version) {
    Map<String, String> texts = new HashMap<>();
    for (int i = first; i < first + count; i++) {
      texts.put(key(i), version + ":" + i + ":" + "x".repeat(1000));
    }
    return texts;
  }

  public static String get(SessionStore store, String key) throws IOException {
    byte[] record = store.read(key);
    return record == null ? null : new String(record, UTF_8);
  }

  public static Map<String, String> all(SessionStore store) throws IOException {
    Map<String, String> texts = new HashMap<>();
    store.scan(
        (key, record) -> {
          if (texts.put(key, new String(record, UTF_8)) != null) {
            throw new AssertionError("The scan returned a key twice");
          }
        });
    return texts;
  }
}
