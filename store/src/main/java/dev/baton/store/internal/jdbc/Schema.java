package dev.baton.store.internal.jdbc;

import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** Creates the table, and checks the row that holds its format version. */
final class Schema {
  private static final int FORMAT = 1;

  private static final String CREATE =
      "CREATE TABLE baton_sessions (application VARCHAR(80) NOT NULL, id %s NOT NULL,"
          + " revision NUMERIC(19) NOT NULL, bytes INTEGER NOT NULL, content %s,"
          + " PRIMARY KEY (application, id))";
  private static final String SELECT_FORMAT =
      "SELECT revision FROM baton_sessions WHERE application = '#baton' AND id = 'format'";
  private static final String INSERT_FORMAT =
      "INSERT INTO baton_sessions (application, id, revision, bytes) VALUES ('#baton', 'format', "
          + FORMAT
          + ", 0)";

  private Schema() {}

  /** Creates the table and its version row if they are missing. Nodes may do this concurrently. */
  static void prepare(Connection connection) throws SQLException, IOException {
    try {
      if (check(connection)) {
        return;
      }
    } catch (SQLException missing) {
      if (!SqlErrors.isMissingTable(missing)) {
        throw missing;
      }
      connection.rollback();
      Dialect dialect = Dialect.of(connection);
      try {
        execute(connection, CREATE.formatted(dialect.keyType, dialect.bytesType));
      } catch (SQLException failure) {
        connection.rollback();
        requireTable(connection, failure);
      }
    }
    try {
      if (!check(connection)) {
        execute(connection, INSERT_FORMAT);
      }
    } catch (SQLException failure) {
      connection.rollback();
      if (!check(connection)) {
        throw failure;
      }
    }
  }

  private static void requireTable(Connection connection, SQLException createFailure)
      throws SQLException, IOException {
    try {
      check(connection);
    } catch (SQLException e) {
      throw createFailure;
    }
  }

  /**
   * Returns whether the table has its version row.
   *
   * @throws IOException if the version is newer than this release supports
   */
  static boolean check(Connection connection) throws SQLException, IOException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(SELECT_FORMAT)) {
      boolean hasVersion = row.next();
      if (hasVersion && row.getLong(1) > FORMAT) {
        throw new IOException(
            "the table baton_sessions belongs to a newer release of Baton and has not been"
                + " modified. Run that release, or use another schema");
      }
      return hasVersion;
    }
  }

  private static void execute(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
    connection.commit();
  }
}
