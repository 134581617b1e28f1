package dev.baton.store.internal.jdbc;

import java.io.IOException;
import java.sql.SQLException;
import java.util.Map;

/** Classifies SQL errors. It never uses the driver's message, which may quote keys or the URL. */
final class SqlErrors {
  private static final int MAX_CAUSES = 20;

  /** Keyed by the full SQLSTATE, or by its two-character class. */
  private static final Map<String, String> MEANINGS =
      Map.ofEntries(
          Map.entry("08", "there is no connection to the database"),
          Map.entry("25006", "the database is read-only"),
          Map.entry("28", "the database rejected the user name or password"),
          Map.entry("3D", "the database does not exist"),
          Map.entry("3F", "the schema does not exist"),
          Map.entry("42501", "the database user lacks a privilege for the table"),
          Map.entry("42", "the table is missing, or has unexpected columns"),
          Map.entry("53100", "the database's disk is full"),
          Map.entry("53300", "the database has too many connections"),
          Map.entry("57014", "a statement took too long"),
          Map.entry("57", "the database is stopping or starting"));

  private SqlErrors() {}

  /** Returns a description that is safe to log. */
  static String describe(Throwable failure) {
    if (failure instanceof IOException) {
      return String.valueOf(failure.getMessage());
    }
    String state = state(failure);
    Throwable root = failure;
    for (int i = 0; i < MAX_CAUSES && root.getCause() != null; i++) {
      root = root.getCause();
    }
    String kind = root.getClass().getSimpleName();
    if (state.isEmpty()) {
      return "the driver or the pool reports " + kind;
    }
    String meaning = MEANINGS.getOrDefault(state.substring(0, 2), "the database reports an error");
    return "%s (SQLSTATE %s, %s)".formatted(MEANINGS.getOrDefault(state, meaning), state, kind);
  }

  /** Whether a concurrent write caused the failure: a duplicate key or a forced rollback. */
  static boolean isConflict(SQLException failure) {
    return state(failure).matches("23505|23000|40...");
  }

  /** Matches the whole class, because most databases have no specific SQLSTATE for this. */
  static boolean isMissingTable(SQLException failure) {
    return state(failure).matches("(42|S0)...");
  }

  static boolean isDisconnection(Throwable failure) {
    return state(failure).matches("08...|57P..");
  }

  private static String state(Throwable failure) {
    Throwable cause = failure;
    for (int i = 0; i < MAX_CAUSES && cause != null; i++, cause = cause.getCause()) {
      if (cause instanceof SQLException e
          && String.valueOf(e.getSQLState()).matches("[0-9A-Z]{5}")) {
        return e.getSQLState();
      }
    }
    return "";
  }
}
