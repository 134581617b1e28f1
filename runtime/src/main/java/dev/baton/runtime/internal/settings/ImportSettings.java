package dev.baton.runtime.internal.settings;

import dev.baton.runtime.internal.store.StoreUri;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Where to find the sessions that Tomcat's own managers saved. */
public record ImportSettings(StoreUri source, Table table) {
  private static final String ADVICE =
      "use StandardManager's file, FileStore's directory, a jdbc: URL or jndi:NAME";

  /** DataSourceStore's table. The names go into SQL unquoted, so their syntax is restricted. */
  public record Table(String name, String applicationColumn, String idColumn, String dataColumn) {
    private static final Pattern SYNTAX =
        Pattern.compile("%1$s(?:\\(%1$s,%1$s,%1$s\\))?".formatted("\\s*([\\w$.\"`]+)\\s*"));

    private static Table parse(String text) {
      Matcher parts = SYNTAX.matcher(text);
      if (!parts.matches()) {
        throw new IllegalArgumentException(
            "give a table's name, and its columns if they differ, as in sessions(app,id,data)");
      } else if (parts.group(2) != null) {
        return new Table(parts.group(1), parts.group(2), parts.group(3), parts.group(4));
      }
      Table usual = Setting.IMPORT_TABLE.parseDefault(Table::parse);
      return new Table(parts.group(1), usual.applicationColumn, usual.idColumn, usual.dataColumn);
    }
  }

  /** Returns null if there is nothing to import. */
  static @Nullable ImportSettings read(SettingParser parser, StoreUri store) {
    Table table = parser.get(Setting.IMPORT_TABLE, Table::parse);
    return parser.optional(
        Setting.IMPORT_FROM,
        text -> {
          StoreUri source = StoreUri.parse(text, ADVICE);
          if (source.kind() != StoreUri.Kind.PATH && !source.isDatabase()) {
            throw new IllegalArgumentException(ADVICE);
          } else if (store.kind() == StoreUri.Kind.NONE) {
            throw new IllegalArgumentException(
                "an import needs a store, to record that it is done");
          }
          return new ImportSettings(source, table);
        });
  }
}
