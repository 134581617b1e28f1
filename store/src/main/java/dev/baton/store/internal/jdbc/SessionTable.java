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

/** The SQL statements that read and write one application's rows. */
final class SessionTable {
  /** A larger record is read separately, which bounds the memory that a multi-row query needs. */
  private static final int MAX_BULK_RECORD_BYTES = 16 << 10;

  private static final int PAGE_ROWS = 1000;
  private static final String SELECT_MANY =
      "SELECT id, revision, bytes, CASE WHEN bytes <= "
          + MAX_BULK_RECORD_BYTES
          + " THEN content END FROM baton_sessions WHERE application = ?";
  private static final String IF_UNCHANGED = " WHERE application = ? AND id = ? AND revision = ?";

  /** The content is null if it is larger than {@link #MAX_BULK_RECORD_BYTES} and was not read. */
  @SuppressWarnings("ArrayRecordComponent")
  record Row(long revision, byte @Nullable [] content) {}

  enum Kind {
    INSERT,
    UPDATE,
    DELETE
  }

  /** A change to a row, which applies only if the row still has the revision that was read. */
  @SuppressWarnings("ArrayRecordComponent")
  record Write(Kind kind, String key, long revisionRead, byte[] content) {}

  private final String application;

  SessionTable(String application) {
    this.application = application;
  }

  /** Returns the key's row, if there is one, with its content however large that is. */
  Map<String, Row> selectWithContent(Connection connection, String key) throws SQLException {
    return select(
        connection,
        "SELECT id, revision, 0, content FROM baton_sessions WHERE application = ? AND id = ?",
        List.of(key));
  }

  /** Returns the key's row, if there is one. Omits large content, which needs a longer timeout. */
  Map<String, Row> selectOne(Connection connection, String key) throws SQLException {
    return select(connection, SELECT_MANY + " AND id = ?", List.of(key));
  }

  Map<String, Row> selectMany(Connection connection, List<String> keys) throws SQLException {
    String placeholders = String.join(",", Collections.nCopies(keys.size(), "?"));
    Dialect.of(connection).preferIndex(connection);
    return select(connection, SELECT_MANY + " AND id IN (" + placeholders + ")", keys);
  }

  /** Returns the next rows in the database's key order, or an empty map at the end. */
  Map<String, Row> selectPageAfter(Connection connection, @Nullable String last)
      throws SQLException {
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
          boolean omitted = result.getInt(3) > MAX_BULK_RECORD_BYTES;
          byte[] content = result.getBytes(4);
          rows.put(key, new Row(revision, content == null && !omitted ? new byte[0] : content));
        }
      }
      return rows;
    }
  }

  /** Runs writes of one kind as a batch, and returns the keys that had a conflict. */
  List<String> write(Connection connection, Kind kind, List<Write> writes) throws SQLException {
    // Random, so that a row that was deleted and inserted again does not look unchanged.
    long revision = ThreadLocalRandom.current().nextLong(Long.MAX_VALUE);
    int[] counts;
    try (PreparedStatement statement = connection.prepareStatement(sql(kind, connection))) {
      for (Write write : writes) {
        bind(statement, write, revision);
        statement.addBatch();
      }
      counts = statement.executeBatch();
    } catch (SQLException e) {
      if (!SqlErrors.isConflict(e)) {
        throw e;
      }
      connection.rollback();
      return writes.stream().map(Write::key).toList();
    }
    // Some drivers report no update counts for a batch, so the rows are read back.
    Map<String, Row> current =
        Arrays.stream(counts).anyMatch(count -> count < 0)
            ? selectMany(connection, writes.stream().map(Write::key).toList())
            : Map.of();
    List<String> conflicts = new ArrayList<>();
    for (int i = 0; i < counts.length; i++) {
      Row row = current.get(writes.get(i).key());
      boolean applied = row == null ? kind == Kind.DELETE : row.revision() == revision;
      if (counts[i] == 0 || (counts[i] < 0 && !applied)) {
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
              + Dialect.of(connection).ignoreDuplicates;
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
