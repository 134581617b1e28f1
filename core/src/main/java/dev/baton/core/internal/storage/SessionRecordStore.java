package dev.baton.core.internal.storage;

import dev.baton.core.SessionStore;
import dev.baton.core.internal.state.Lineage;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.storage.StoreHealth.Access;
import dev.baton.core.internal.time.Ticker;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes sessions as the records of a {@link SessionStore}. A write is a merge, so an
 * older state never replaces a newer one. Each failure is counted and logged before it is thrown.
 */
public final class SessionRecordStore {
  /** The most keys in one write. */
  public static final int BATCH = 1000;

  /** The key prefix of a marker, which records that a task is done. No session id contains it. */
  private static final String MARK = "#";

  private interface Call<T> {
    T run() throws IOException;
  }

  private final SessionStore store;
  private final Counters counters;
  private final StoreHealth health;
  private final RecordFormat format = new RecordFormat();

  public SessionRecordStore(
      String application, StoreConfig config, Counters counters, Ticker ticker) {
    this.store = config.store();
    this.counters = counters;
    String subject = "The store of " + application + " (" + config.location() + ")";
    this.health = new StoreHealth(subject, counters, ticker);
  }

  /** Whether the last read and the last write succeeded. */
  public boolean isHealthy() {
    return health.isHealthy();
  }

  /** False for a short while after a failure. */
  public boolean isAvailable() {
    return health.isAvailable();
  }

  /** Returns null if there is no record that can be read. */
  public @Nullable StoredSession read(String id) throws IOException {
    return read(id, () -> {});
  }

  /** Like {@link #read(String)}, but reports a missing record, because this node relies on it. */
  public @Nullable StoredSession readSwapped(String id) throws IOException {
    return read(id, () -> health.unreadable(id, "is missing"));
  }

  private @Nullable StoredSession read(String id, Runnable ifMissing) throws IOException {
    Optional<byte[]> record = call(Access.READ, () -> Optional.ofNullable(store.read(id)));
    if (record.isEmpty()) {
      ifMissing.run();
      return null;
    }
    return decode(id, record.get());
  }

  public void scan(BiConsumer<String, StoredSession> visitor) throws IOException {
    scanRecords(
        (key, record) -> {
          StoredSession session = decode(key, record);
          if (session != null && SessionIds.isWellFormed(key)) {
            visitor.accept(key, session);
          }
        });
  }

  /** Merges sessions into their records. Returns the ids whose records a newer release wrote. */
  public Set<String> merge(Map<String, StoredSession> sessions) throws IOException {
    return merge(sessions, new HashMap<>());
  }

  /**
   * The same. It adds to {@code rivals} each record that the caller must merge too, because the
   * merge here drops writes that {@linkplain Lineage#livesOnAfter still count}.
   */
  @SuppressWarnings("ReferenceEquality")
  public Set<String> merge(Map<String, StoredSession> sessions, Map<String, StoredSession> rivals)
      throws IOException {
    Set<String> skipped = new HashSet<>();
    update(
        sessions.keySet(),
        (id, record) -> {
          StoredSession ours = Objects.requireNonNull(sessions.get(id));
          StoredSession theirs = record == null ? null : format.read(id, record);
          if (theirs != null) {
            if (Lineage.livesOnAfter(theirs.state(), ours.state())
                || Lineage.livesOnAfter(ours.state(), theirs.state())) {
              rivals.put(id, theirs);
            }
            StoredSession merged = theirs.merge(ours);
            return merged == theirs ? record : RecordFormat.write(id, merged);
          } else if (record != null && RecordFormat.isNewer(id, record)) {
            skipped.add(id);
            return record;
          }
          return ours.state().isEmpty() ? record : RecordFormat.write(id, ours);
        });
    counters.add(Counter.STORED_SESSIONS, (long) sessions.size() - skipped.size());
    return skipped;
  }

  /** Removes those of the records that pass a test. */
  public void remove(Set<String> ids, BiPredicate<String, StoredSession> test) throws IOException {
    update(
        ids,
        (id, record) -> {
          StoredSession session = record == null ? null : format.read(id, record);
          return session != null && test.test(id, session) ? null : record;
        });
  }

  /** Removes the records of all sessions, including corrupt and newer ones. Markers stay. */
  public void clear() throws IOException {
    List<String> keys = new ArrayList<>();
    scanRecords((key, record) -> keys.add(key));
    keys.removeIf(String::isEmpty);
    for (List<String> batch : Batches.of(keys, BATCH)) {
      update(Set.copyOf(batch), (key, record) -> null);
    }
  }

  /** Makes a read, to find out whether an otherwise idle store has recovered. */
  public void probe() throws IOException {
    hasMark("");
  }

  public boolean hasMark(String name) throws IOException {
    return call(Access.READ, () -> store.read(MARK + name) != null);
  }

  public void mark(String name) throws IOException {
    update(Set.of(MARK + name), (key, record) -> new byte[] {RecordFormat.VERSION});
  }

  public void close() throws IOException {
    try {
      store.close();
    } catch (IOException | RuntimeException e) {
      throw failed(Access.WRITE, e);
    }
  }

  private @Nullable StoredSession decode(String key, byte[] record) {
    StoredSession session = format.read(key, record);
    if (session == null) {
      health.unreadable(
          key,
          RecordFormat.isNewer(key, record)
              ? "is of a newer release of Baton, and is left alone"
              : "is corrupt");
    }
    return session;
  }

  private void scanRecords(BiConsumer<String, byte[]> visitor) throws IOException {
    call(
        Access.READ,
        () -> {
          store.scan(
              (key, record) -> {
                if (!key.startsWith(MARK)) {
                  visitor.accept(key, record);
                }
              });
          return true;
        });
  }

  private void update(Set<String> keys, SessionStore.Change change) throws IOException {
    call(
        Access.WRITE,
        () -> {
          store.update(keys, change);
          return true;
        });
  }

  private <T> T call(Access access, Call<T> call) throws IOException {
    try {
      T result = call.run();
      health.succeeded(access);
      return result;
    } catch (IOException | RuntimeException e) {
      throw failed(access, e);
    }
  }

  /** A custom store may throw anything, and the request must still get a 503. */
  private IOException failed(Access access, Exception cause) {
    IOException failure = cause instanceof IOException io ? io : new IOException(cause);
    health.failed(access, failure);
    return failure;
  }
}
