package dev.baton.store.internal.jdbc;

import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;

/** A source of JDBC connections. Its {@code toString} is logged, so it must not contain secrets. */
public interface Connector {
  /**
   * Opens a connection.
   *
   * @throws IOException if the settings are wrong, with a message that is safe to log
   */
  Connection connect() throws SQLException, IOException;

  /** Whether closing a connection returns it to a pool. If so, Baton does not keep it open. */
  boolean isPooled();
}
