package dev.baton.core;

import java.io.Closeable;
import java.io.IOException;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Where one application's sessions rest: a durable map from keys to records. Baton gives the
 * records their meaning, version and checksum, and merges them; a store keeps bytes.
 *
 * <p>A key is 1 to 256 printable ASCII characters, and case counts. It is often a session id, so it
 * must not appear in a log or an exception. A record that a store holds and finds to be damaged is
 * handed out as an empty array.
 *
 * <p>Several threads call a store at once, and may be interrupted. Each wait needs a time limit.
 * After an {@link IOException}, whose message is logged, Baton calls again later: a store connects
 * on demand, and recovers when the fault has gone.
 */
public interface SessionStore extends Closeable {
  /** Decides what one key is to hold. It is quick, and may be asked again after a conflict. */
  @FunctionalInterface
  interface Change {
    /**
     * Returns the record to keep.
     *
     * @param stored what the key holds now, or null
     * @return {@code stored} itself to write nothing, or null to leave no record
     */
    byte @Nullable [] apply(String key, byte @Nullable [] stored);
  }

  /** Returns a key's record, or null if there is none. A request may be waiting for it. */
  byte @Nullable [] read(String key) throws IOException;

  /**
   * Hands each key and its record to the visitor, without holding them all in memory. The key of a
   * damaged record may be empty.
   */
  void scan(BiConsumer<String, byte[]> visitor) throws IOException;

  /**
   * Changes the records of up to 1,000 keys, and returns once they would survive a crash.
   *
   * <p>For each key, no other writer comes between the reading and the writing, be it on another
   * node. That keeps an older state from replacing a newer one. After a failure, each key holds its
   * old record or its new one, whole.
   */
  void update(Set<String> keys, Change change) throws IOException;
}
