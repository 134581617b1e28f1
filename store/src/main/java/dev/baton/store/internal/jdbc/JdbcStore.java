package dev.baton.store.internal.jdbc;

import dev.baton.core.SessionStore;
import dev.baton.store.internal.StoredName;
import dev.baton.store.internal.jdbc.Rows.Kind;
import dev.baton.store.internal.jdbc.Rows.Row;
import dev.baton.store.internal.jdbc.Rows.Write;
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
 * One application's sessions in a table that all nodes share.
 *
 * <p>A write counts only if the row's revision is still the one that was read; otherwise the key is
 * read and decided again. So no lock is held while a node thinks, and a write that arrives after
 * its time limit does no harm. Each transaction makes one kind of write, in the order of the keys,
 * which rules out a deadlock.
 */
public final class JdbcStore implements SessionStore {
  private static final int MAX_BATCH_BYTES = 4 << 20;

  private final Connector connector;
  private final Database database;
  private final Rows rows;
  private final Duration readLimit;
  private final Duration batchLimit;
  private final AtomicBoolean probing = new AtomicBoolean();
  private volatile boolean prepared;

  /** Why the last read or preparation failed, until a call succeeds. */
  private volatile @Nullable String outage;

  /** Does no I/O. */
  public JdbcStore(Connector connector, String application) {
    this(connector, application, Duration.ofSeconds(5), Duration.ofSeconds(30));
  }

  JdbcStore(Connector connector, String application, Duration readLimit, Duration batchLimit) {
    this.connector = connector;
    this.database = new Database(connector);
    this.rows = new Rows(StoredName.of(application));
    this.readLimit = readLimit;
    this.batchLimit = batchLimit;
  }

  /** During an outage one reader at a time tries the database, and the others fail at once. */
  @Override
  public byte @Nullable [] read(String key) throws IOException {
    String reason = outage;
    if (reason != null && !probing.compareAndSet(false, true)) {
      throw new IOException(reason);
    }
    try {
      Row row = whole(key, query(readLimit, connection -> rows.peek(connection, key)));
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
      Map<String, Row> page = query(batchLimit, connection -> rows.after(connection, from));
      if (page.isEmpty()) {
        return;
      }
      for (String key : page.keySet()) {
        Row row = whole(key, page);
        if (row != null && row.content() != null) {
          visitor.accept(key, row.content());
        }
        last = key;
      }
    }
  }

  @Override
  public void update(Set<String> keys, Change change) throws IOException {
    List<String> open = keys.stream().sorted().toList();
    long deadline = System.nanoTime() + batchLimit.toNanos();
    while (!open.isEmpty()) {
      open = attempt(open, change).stream().sorted().toList();
      if (!open.isEmpty() && System.nanoTime() - deadline > 0) {
        throw new IOException(
            "%s: other writers have kept changing the same rows for %d s"
                .formatted(this, batchLimit.toSeconds()));
      }
    }
  }

  /** Returns the keys that another writer changed meanwhile. */
  private List<String> attempt(List<String> keys, Change change) throws IOException {
    Map<String, Row> found = query(batchLimit, connection -> rows.many(connection, keys));
    List<String> conflicts = new ArrayList<>();
    List<Write> writes = new ArrayList<>();
    long bytes = 0;
    for (String key : keys) {
      Row row = whole(key, found);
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
                batchLimit,
                connection -> {
                  Dialect.of(connection).beforeWriting(connection, batchLimit);
                  // A newer release may have taken the table over since this node started.
                  Schema.check(connection);
                  return rows.write(connection, kind, batch);
                }));
      }
    }
    return conflicts;
  }

  private @Nullable Row whole(String key, Map<String, Row> found) throws IOException {
    Row row = found.get(key);
    return row == null || row.content() != null
        ? row
        : query(batchLimit, connection -> rows.one(connection, key)).get(key);
  }

  private <T> T query(Duration limit, Database.Work<T> work) throws IOException {
    try {
      T result =
          database.run(
              limit,
              connection -> {
                if (!prepared) {
                  Schema.prepare(connection);
                  prepared = true;
                }
                try {
                  return work.on(connection);
                } catch (SQLException e) {
                  // The table may be gone, or the database another one.
                  prepared = false;
                  throw e;
                }
              });
      outage = null;
      return result;
    } catch (InterruptedIOException e) {
      throw e;
    } catch (IOException e) {
      outage = e.getMessage();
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
