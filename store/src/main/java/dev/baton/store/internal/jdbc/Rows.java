package dev.baton.store.internal.jdbc;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** The statements for one application's rows. */
final class Rows {
  /** A larger record is read by itself, which bounds the memory that many rows take. */
  private static final int MAX_BULK_RECORD_BYTES = 16 << 10;

  private static final int PAGE_ROWS = 1000;
  private static final String SELECT_MANY =
      "SELECT id, revision, bytes, CASE WHEN bytes <= "
          + MAX_BULK_RECORD_BYTES
          + " THEN content END FROM baton_sessions WHERE application = ?";
  private static final String IF_UNCHANGED = " WHERE application = ? AND id = ? AND revision = ?";

  /** What a key holds. The content is null if it is too large to be read with others. */
  @SuppressWarnings("ArrayRecordComponent")
  record Row(long revision, byte @Nullable [] content) {}

  /** The three statements that write. */
  enum Kind {
    INSERT,
    UPDATE,
    DELETE
  }

  /** A change to a row, which is void if another writer has come since it was read. */
  @SuppressWarnings("ArrayRecordComponent")
  record Write(Kind kind, String key, long revisionRead, byte[] content) {}

  private final String application;

  Rows(String application) {
    this.application = application;
  }

  /** Returns the key's row with its content, or nothing. */
  Map<String, Row> one(Connection connection, String key) throws SQLException {
    return select(
        connection,
        "SELECT id, revision, 0, content FROM baton_sessions WHERE application = ? AND id = ?",
        List.of(key));
  }

  /** Like {@link #one}, but withholds large content, which takes its time. */
  Map<String, Row> peek(Connection connection, String key) throws SQLException {
    return select(connection, SELECT_MANY + " AND id = ?", List.of(key));
  }

  Map<String, Row> many(Connection connection, List<String> keys) throws SQLException {
    String marks = String.join(",", Collections.nCopies(keys.size(), "?"));
    Dialect.of(connection).preferIndex(connection);
    return select(connection, SELECT_MANY + " AND id IN (" + marks + ")", keys);
  }

  /** Returns the next rows in the database's order of keys; none at the end. */
  Map<String, Row> after(Connection connection, @Nullable String last) throws SQLException {
    Dialect dialect = Dialect.of(connection);
    dialect.preferIndex(connection);
    String order = " ORDER BY id" + dialect.limit(PAGE_ROWS);
    return last == null
        ? select(connection, SELECT_MANY + order, List.of())
        : select(connection, SELECT_MANY + " AND id > ?" + order, List.of(last));
  }

  private Map<String, Row> select(Connection connection, String sql, List<String> keys)
      throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      statement.setString(1, application);
      for (int i = 0; i < keys.size(); i++) {
        statement.setString(i + 2, keys.get(i));
      }
      Map<String, Row> rows = new LinkedHashMap<>();
      try (ResultSet result = statement.executeQuery()) {
        while (result.next()) {
          String key = result.getString(1);
          long revision = result.getLong(2);
          boolean withheld = result.getInt(3) > MAX_BULK_RECORD_BYTES;
          byte[] content = result.getBytes(4);
          rows.put(key, new Row(revision, content == null && !withheld ? new byte[0] : content));
        }
      }
      return rows;
    }
  }

  /** Makes writes of one kind as a batch, and returns the keys that met a conflict. */
  List<String> write(Connection connection, Kind kind, List<Write> writes) throws SQLException {
    // Random, so that a row that was removed and made again never looks unchanged.
    long revision = ThreadLocalRandom.current().nextLong(Long.MAX_VALUE);
    int[] counts;
    try (PreparedStatement statement = connection.prepareStatement(sql(kind, connection))) {
      for (Write write : writes) {
        bind(statement, write, revision);
        statement.addBatch();
      }
      counts = statement.executeBatch();
    } catch (SQLException e) {
      if (!Faults.isConflict(e)) {
        throw e;
      }
      connection.rollback();
      return writes.stream().map(Write::key).toList();
    }
    // Some drivers give no counts for a batch.
    Map<String, Row> now =
        Arrays.stream(counts).anyMatch(count -> count < 0)
            ? many(connection, writes.stream().map(Write::key).toList())
            : Map.of();
    List<String> conflicts = new ArrayList<>();
    for (int i = 0; i < counts.length; i++) {
      Row row = now.get(writes.get(i).key());
      boolean shows = row == null ? kind == Kind.DELETE : row.revision() == revision;
      if (counts[i] == 0 || (counts[i] < 0 && !shows)) {
        conflicts.add(writes.get(i).key());
      }
    }
    return conflicts;
  }

  private static String sql(Kind kind, Connection connection) throws SQLException {
    return switch (kind) {
      case INSERT ->
          "INSERT INTO baton_sessions (revision, bytes, content, application, id)"
              + " VALUES (?, ?, ?, ?, ?)"
              + Dialect.of(connection).unlessPresent;
      case UPDATE ->
          "UPDATE baton_sessions SET revision = ?, bytes = ?, content = ?" + IF_UNCHANGED;
      case DELETE -> "DELETE FROM baton_sessions" + IF_UNCHANGED;
    };
  }

  private void bind(PreparedStatement statement, Write write, long revision) throws SQLException {
    int index = 1;
    if (write.kind() != Kind.DELETE) {
      statement.setLong(index++, revision);
      statement.setInt(index++, write.content().length);
      statement.setBytes(index++, write.content());
    }
    statement.setString(index++, application);
    statement.setString(index++, write.key());
    if (write.kind() != Kind.INSERT) {
      statement.setLong(index, write.revisionRead());
    }
  }
}
