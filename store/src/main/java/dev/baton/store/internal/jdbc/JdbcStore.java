package dev.baton.store.internal.jdbc;

import dev.baton.core.SessionStore;
import dev.baton.store.internal.StoredName;
import dev.baton.store.internal.jdbc.SessionTable.Kind;
import dev.baton.store.internal.jdbc.SessionTable.Row;
import dev.baton.store.internal.jdbc.SessionTable.Write;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Stores one application's sessions in a table that all nodes share.
 *
 * <p>Updates use optimistic locking: a write succeeds only if the row still has the revision that
 * was read, and is otherwise recomputed from the new row. No lock is held between reading and
 * writing, and a write that arrives after its timeout is harmless. Each transaction runs one kind
 * of statement in key order, which prevents deadlocks.
 */
public final class JdbcStore implements SessionStore {
  private static final int MAX_BATCH_BYTES = 4 << 20;

  private final Connector connector;
  private final TransactionRunner database;
  private final SessionTable table;
  private final Duration readTimeout;
  private final Duration batchTimeout;
  private final AtomicBoolean probing = new AtomicBoolean();
  private volatile boolean schemaReady;

  /** Why the last query failed, or null if it succeeded. */
  private volatile @Nullable String outageReason;

  /** Does no I/O. */
  public JdbcStore(Connector connector, String application) {
    this(connector, application, Duration.ofSeconds(5), Duration.ofSeconds(30));
  }

  JdbcStore(Connector connector, String application, Duration readTimeout, Duration batchTimeout) {
    this.connector = connector;
    this.database = new TransactionRunner(connector);
    this.table = new SessionTable(StoredName.of(application));
    this.readTimeout = readTimeout;
    this.batchTimeout = batchTimeout;
  }

  /** During an outage, one reader at a time probes the database and the others fail fast. */
  @Override
  public byte @Nullable [] read(String key) throws IOException {
    String reason = outageReason;
    if (reason != null && !probing.compareAndSet(false, true)) {
      throw new IOException(reason);
    }
    try {
      Row row =
          withContent(key, query(readTimeout, connection -> table.selectOne(connection, key)));
      return row == null ? null : row.content();
    } finally {
      if (reason != null) {
        probing.set(false);
      }
    }
  }

  @Override
  public void scan(BiConsumer<String, byte[]> visitor) throws IOException {
    String last = null;
    while (true) {
      String from = last;
      Map<String, Row> page =
          query(batchTimeout, connection -> table.selectPageAfter(connection, from));
      if (page.isEmpty()) {
        return;
      }
      for (String key : page.keySet()) {
        Row row = withContent(key, page);
        if (row != null && row.content() != null) {
          visitor.accept(key, row.content());
        }
        last = key;
      }
    }
  }

  @Override
  public void update(Set<String> keys, Change change) throws IOException {
    List<String> remaining = keys.stream().sorted().toList();
    long deadline = System.nanoTime() + batchTimeout.toNanos();
    while (!remaining.isEmpty()) {
      remaining = attempt(remaining, change).stream().sorted().toList();
      if (!remaining.isEmpty() && System.nanoTime() - deadline > 0) {
        throw new IOException(
            "%s: the update has conflicted with other writers for %d s"
                .formatted(this, batchTimeout.toSeconds()));
      }
    }
  }

  /** Reads, changes and writes the records once, and returns the keys that had a conflict. */
  private List<String> attempt(List<String> keys, Change change) throws IOException {
    Map<String, Row> found = query(batchTimeout, connection -> table.selectMany(connection, keys));
    List<String> conflicts = new ArrayList<>();
    List<Write> writes = new ArrayList<>();
    long bytes = 0;
    for (String key : keys) {
      Row row = withContent(key, found);
      byte[] stored = row == null ? null : row.content();
      byte[] next = change.apply(key, stored);
      if (next != stored) {
        Kind kind = row == null ? Kind.INSERT : next == null ? Kind.DELETE : Kind.UPDATE;
        byte[] content = next == null ? new byte[0] : next;
        writes.add(new Write(kind, key, row == null ? 0 : row.revision(), content));
        bytes += content.length;
      }
      if (bytes >= MAX_BATCH_BYTES) {
        conflicts.addAll(write(writes));
        writes.clear();
        bytes = 0;
      }
    }
    conflicts.addAll(write(writes));
    return conflicts;
  }

  private List<String> write(List<Write> writes) throws IOException {
    List<String> conflicts = new ArrayList<>();
    for (Kind kind : Kind.values()) {
      List<Write> batch = writes.stream().filter(write -> write.kind() == kind).toList();
      if (!batch.isEmpty()) {
        conflicts.addAll(
            database.run(
                batchTimeout,
                connection -> {
                  Dialect.of(connection).setServerTimeouts(connection, batchTimeout);
                  // A newer release may have upgraded the table since this node started.
                  Schema.check(connection);
                  return table.write(connection, kind, batch);
                }));
      }
    }
    return conflicts;
  }

  /** Returns the key's row, reading its content separately if it was too large for the query. */
  private @Nullable Row withContent(String key, Map<String, Row> found) throws IOException {
    Row row = found.get(key);
    return row == null || row.content() != null
        ? row
        : query(batchTimeout, connection -> table.selectWithContent(connection, key)).get(key);
  }

  private <T> T query(Duration timeout, TransactionRunner.Work<T> work) throws IOException {
    try {
      T result =
          database.run(
              timeout,
              connection -> {
                if (!schemaReady) {
                  Schema.prepare(connection);
                  schemaReady = true;
                }
                try {
                  return work.run(connection);
                } catch (SQLException e) {
                  // The table may have been dropped, or the database replaced.
                  schemaReady = false;
                  throw e;
                }
              });
      outageReason = null;
      return result;
    } catch (InterruptedIOException e) {
      throw e;
    } catch (IOException e) {
      outageReason = e.getMessage();
      throw e;
    }
  }

  @Override
  public void close() {
    database.close();
  }

  @Override
  public String toString() {
    return connector.toString();
  }
}
