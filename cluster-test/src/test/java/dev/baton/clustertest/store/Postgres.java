package dev.baton.clustertest.store;

import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** A real PostgreSQL on loopback, which keeps its data and its port over a restart. */
public final class Postgres implements AutoCloseable {
  static final String PASSWORD = "a-password-for-tests";
  public static final Path DRIVER = TestFiles.origin(org.postgresql.Driver.class);

  private final Path data;
  private EmbeddedPostgres server;
  private int port;

  public Postgres(Cluster cluster) throws IOException {
    data = cluster.directory().resolve("postgres");
    start();
  }

  void start() throws IOException {
    server =
        EmbeddedPostgres.builder()
            .setDataDirectory(data)
            .setCleanDataDirectory(false)
            .setPort(port)
            .setServerConfig("listen_addresses", "127.0.0.1")
            .setServerConfig("unix_socket_directories", "")
            .start();
    port = server.getPort();
  }

  public String url() {
    return "jdbc:postgresql://127.0.0.1:%d/postgres?user=postgres&password=%s"
        .formatted(port, PASSWORD);
  }

  /** The element that declares it as {@code jdbc/sessions}. */
  String resource() {
    return """
        <Resource name="jdbc/sessions" type="javax.sql.DataSource" auth="Container"
          driverClassName="org.postgresql.Driver" url="%s"/>
        """
        .formatted(url().replace("&", "&amp;"));
  }

  String globalResource() {
    return "<GlobalNamingResources>" + resource() + "</GlobalNamingResources>";
  }

  /** Returns the first value of the result, if there is one. */
  String sql(String text) throws SQLException {
    try (Connection connection = DriverManager.getConnection(url());
        Statement statement = connection.createStatement()) {
      ResultSet rows = statement.execute(text) ? statement.getResultSet() : null;
      return rows != null && rows.next() ? rows.getString(1) : null;
    }
  }

  /** Returns statements that make a table and its rows again. */
  String dump(String table) throws SQLException {
    return sql(
        """
        SELECT 'CREATE TABLE TBL ('
          || (SELECT string_agg(attname || ' ' || format_type(atttypid, atttypmod)
                || coalesce((SELECT ' COLLATE ' || quote_ident(collname) FROM pg_collation
                    WHERE oid = attcollation AND collname <> 'default'), '')
                || CASE WHEN attnotnull THEN ' NOT NULL' ELSE '' END, ', ' ORDER BY attnum)
              FROM pg_attribute WHERE attrelid = 'TBL'::regclass AND attnum > 0)
          || (SELECT ', ' || pg_get_constraintdef(oid) FROM pg_constraint
              WHERE conrelid = 'TBL'::regclass AND contype = 'p') || ');' || chr(10)
          || (SELECT string_agg(format('INSERT INTO TBL SELECT (%L::TBL).*;', t::text) || chr(10), '')
              FROM TBL t)
        """
            .replace("TBL", table));
  }

  @Override
  public void close() throws IOException {
    server.close();
  }
}
