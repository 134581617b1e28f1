package dev.baton.tomcat.internal.importing;

import dev.baton.runtime.internal.settings.ImportSettings.Table;
import dev.baton.store.internal.jdbc.Connector;
import dev.baton.store.internal.jdbc.TransactionRunner;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

/**
 * DataSourceStore's rows of one application.
 *
 * @param application as DataSourceStore names it
 */
record TableSource(Connector connector, Table table, String application) implements ImportSource {
  private static final Duration TIMEOUT = Duration.ofSeconds(30);
  private static final int BATCH = 100;

  private interface Column<T> {
    T read(ResultSet row) throws SQLException;
  }

  /** Leaves the database out, so that a new host name or DataSource causes no second import. */
  @Override
  public String identity() {
    return "table " + table.name();
  }

  @Override
  public void forEach(Consumer<ObjectStream> reader) throws IOException {
    try (TransactionRunner database = new TransactionRunner(connector)) {
      List<String> ids =
          database.run(
              TIMEOUT,
              connection ->
                  select(connection, table.idColumn(), List.of(), row -> row.getString(1)));
      for (int from = 0; from < ids.size(); from += BATCH) {
        List<String> batch = ids.subList(from, Math.min(ids.size(), from + BATCH));
        database
            .run(TIMEOUT, connection -> select(connection, table.dataColumn(), batch, this::stream))
            .forEach(reader);
      }
    }
  }

  private ObjectStream stream(ResultSet row) throws SQLException {
    byte[] data = Objects.requireNonNullElse(row.getBytes(1), new byte[0]);
    return new ObjectStream(() -> new ByteArrayInputStream(data), data.length, false);
  }

  /** Reads one column of the rows with these ids, or of all rows if there are no ids. */
  private <T> List<T> select(Connection connection, String name, List<String> ids, Column<T> column)
      throws SQLException {
    String sql =
        "SELECT %s FROM %s WHERE %s = ?".formatted(name, table.name(), table.applicationColumn());
    if (!ids.isEmpty()) {
      String marks = String.join(",", Collections.nCopies(ids.size(), "?"));
      sql += " AND %s IN (%s)".formatted(table.idColumn(), marks);
    }
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      statement.setString(1, application);
      for (int i = 0; i < ids.size(); i++) {
        statement.setString(i + 2, ids.get(i));
      }
      List<T> found = new ArrayList<>();
      try (ResultSet rows = statement.executeQuery()) {
        while (rows.next()) {
          found.add(column.read(rows));
        }
      }
      return found;
    }
  }

  @Override
  public String toString() {
    return table.name() + " in " + connector;
  }
}
