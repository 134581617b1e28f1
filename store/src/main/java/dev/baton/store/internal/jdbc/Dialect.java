package dev.baton.store.internal.jdbc;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Locale;

/** The little that differs between databases. */
enum Dialect {
  POSTGRESQL("VARCHAR(256) COLLATE \"C\"", "BYTEA", " LIMIT %d", " ON CONFLICT DO NOTHING"),
  MYSQL("VARBINARY(256)", "LONGBLOB", " LIMIT %d", ""),
  STANDARD("VARCHAR(256)", "BLOB", " OFFSET 0 ROWS FETCH NEXT %d ROWS ONLY", "");

  final String keyType;
  final String bytesType;
  final String unlessPresent;
  private final String limit;

  Dialect(String keyType, String bytesType, String limit, String unlessPresent) {
    this.keyType = keyType;
    this.bytesType = bytesType;
    this.limit = limit;
    this.unlessPresent = unlessPresent;
  }

  static Dialect of(Connection connection) throws SQLException {
    return switch (connection.getMetaData().getDatabaseProductName()) {
      case "PostgreSQL" -> POSTGRESQL;
      case "MySQL", "MariaDB" -> MYSQL;
      default -> STANDARD;
    };
  }

  String limit(int rows) {
    return String.format(Locale.ROOT, limit, rows);
  }

  /** Has the server give up too, so that a node that freezes does not keep its rows locked. */
  void beforeWriting(Connection connection, Duration limit) throws SQLException {
    set(connection, "statement_timeout = " + limit.toMillis());
    set(connection, "idle_in_transaction_session_timeout = " + limit.toMillis() / 2);
  }

  /** Without statistics, the planner may go through all rows for each page or batch. */
  void preferIndex(Connection connection) throws SQLException {
    set(connection, "enable_sort = off; SET LOCAL enable_seqscan = off");
  }

  private void set(Connection connection, String assignment) throws SQLException {
    if (this == POSTGRESQL) {
      try (Statement statement = connection.createStatement()) {
        statement.execute("SET LOCAL " + assignment);
      }
    }
  }
}
