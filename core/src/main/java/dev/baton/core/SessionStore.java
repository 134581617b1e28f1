package dev.baton.core;

import java.io.Closeable;
import java.io.IOException;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Stores one application's sessions: a durable map from keys to records. Baton encodes, versions,
 * checksums and merges the records, so a store only has to keep bytes.
 *
 * <p>A key is 1 to 256 printable ASCII characters, and is case-sensitive. It is often a session id,
 * so it must not appear in a log or an exception. If a store finds one of its records to be
 * corrupt, it returns an empty array for it.
 *
 * <p>Several threads call a store at once, and may be interrupted. Each wait needs a time limit.
 * After an {@link IOException}, whose message is logged, Baton calls again later: a store connects
 * on demand, and recovers when the fault has gone. After {@link #close}, each call throws an {@code
 * IOException} that says that the store is closed.
 */
public interface SessionStore extends Closeable {
  /** Decides what one key is to hold. It is fast, and may be called again after a conflict. */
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
   * Passes each key and its record to the visitor, without holding them all in memory. The key of a
   * corrupt record may be empty.
   */
  void scan(BiConsumer<String, byte[]> visitor) throws IOException;

  /**
   * Changes the records of up to 1,000 keys, and returns once they would survive a crash.
   *
   * <p>For each key, the read and the write are atomic, also against writers on other nodes. That
   * keeps an older state from replacing a newer one. After a failure, each key holds its old record
   * or its new one, whole.
   */
  void update(Set<String> keys, Change change) throws IOException;
}
