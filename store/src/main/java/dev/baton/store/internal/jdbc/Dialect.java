package dev.baton.store.internal.jdbc;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Locale;

/**
 * The SQL that differs between databases. To support another database, add a constant here and its
 * product name to {@link #of}. Test it with a subclass of {@code StoreContract}, as {@code
 * JdbcStoreTest} does for PostgreSQL.
 */
enum Dialect {
  POSTGRESQL("VARCHAR(256) COLLATE \"C\"", "BYTEA", " LIMIT %d", " ON CONFLICT DO NOTHING"),
  MYSQL("VARBINARY(256)", "LONGBLOB", " LIMIT %d", ""),
  STANDARD("VARCHAR(256)", "BLOB", " OFFSET 0 ROWS FETCH NEXT %d ROWS ONLY", "");

  final String keyType;
  final String bytesType;
  final String ignoreDuplicates;
  private final String limit;

  Dialect(String keyType, String bytesType, String limit, String ignoreDuplicates) {
    this.keyType = keyType;
    this.bytesType = bytesType;
    this.limit = limit;
    this.ignoreDuplicates = ignoreDuplicates;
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

  /** Makes the server time out too, so that a frozen node does not keep its rows locked. */
  void setServerTimeouts(Connection connection, Duration timeout) throws SQLException {
    setLocal(connection, "statement_timeout = " + timeout.toMillis());
    setLocal(connection, "idle_in_transaction_session_timeout = " + timeout.toMillis() / 2);
  }

  /** Without table statistics, the planner may scan all rows for each page or batch. */
  void preferIndex(Connection connection) throws SQLException {
    setLocal(connection, "enable_sort = off; SET LOCAL enable_seqscan = off");
  }

  private void setLocal(Connection connection, String assignment) throws SQLException {
    if (this == POSTGRESQL) {
      try (Statement statement = connection.createStatement()) {
        statement.execute("SET LOCAL " + assignment);
      }
    }
  }
}
