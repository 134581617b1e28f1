package dev.baton.store.internal.jdbc;

import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** The table, and the row in it that gives the format's version. */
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

  /** Makes what is missing. A node that loses the race for it finds the winner's. */
  static void prepare(Connection connection) throws SQLException, IOException {
    try {
      if (check(connection)) {
        return;
      }
    } catch (SQLException missing) {
      if (!Faults.isMissingTable(missing)) {
        throw missing;
      }
      connection.rollback();
      Dialect dialect = Dialect.of(connection);
      try {
        execute(connection, CREATE.formatted(dialect.keyType, dialect.bytesType));
      } catch (SQLException refused) {
        connection.rollback();
        requireTable(connection, refused);
      }
    }
    try {
      if (!check(connection)) {
        execute(connection, INSERT_FORMAT);
      }
    } catch (SQLException refused) {
      connection.rollback();
      if (!check(connection)) {
        throw refused;
      }
    }
  }

  private static void requireTable(Connection connection, SQLException whyNotMade)
      throws SQLException, IOException {
    try {
      check(connection);
    } catch (SQLException e) {
      throw whyNotMade;
    }
  }

  /**
   * Returns whether the table states its format.
   *
   * @throws IOException if that is a newer one
   */
  static boolean check(Connection connection) throws SQLException, IOException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(SELECT_FORMAT)) {
      boolean stated = row.next();
      if (stated && row.getLong(1) > FORMAT) {
        throw new IOException(
            "the table baton_sessions belongs to a newer release of Baton, and is left as it is."
                + " Run that release, or use another schema");
      }
      return stated;
    }
  }

  private static void execute(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
    connection.commit();
  }
}
