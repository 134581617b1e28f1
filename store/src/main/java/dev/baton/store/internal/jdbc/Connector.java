package dev.baton.store.internal.jdbc;

import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;

/** Where connections come from. Its {@code toString} is fit for a log. */
public interface Connector {
  /**
   * Connects.
   *
   * @throws IOException with a message that is fit for a log, if the settings are at fault
   */
  Connection connect() throws SQLException, IOException;

  /** Whether closing a connection hands it back to a pool, so that none should be kept. */
  boolean isPooled();
}
