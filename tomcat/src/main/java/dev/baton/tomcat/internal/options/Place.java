package dev.baton.tomcat.internal.options;

import dev.baton.core.internal.text.Printable;
import dev.baton.store.internal.jdbc.Connector;
import dev.baton.store.internal.jdbc.UrlConnector;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Locale;
import org.apache.catalina.Context;

/**
 * Where sessions rest, as a setting names it.
 *
 * @param name the path, the whole URL, or what follows the prefix. A URL may hold a password
 */
public record Place(Kind kind, String name) {
  /** All but a path are told by their prefix. */
  public enum Kind {
    PATH,
    JDBC,
    JNDI,
    CLASS
  }

  /** Parses a setting's value. An error gives the mend, and never the value. */
  public static Place parse(String text, String mend) {
    int colon = text.indexOf(':');
    String rest = text.substring(colon + 1).strip();
    Kind kind =
        switch (text.substring(0, colon + 1).toLowerCase(Locale.ROOT)) {
          case "jdbc:" -> Kind.JDBC;
          case "jndi:" -> Kind.JNDI;
          case "class:" -> Kind.CLASS;
          default -> Kind.PATH;
        };
    // A mistyped URL must not become a directory that is named after its password.
    if (rest.isEmpty()
        || (kind == Kind.PATH && text.matches("(?s)[^/\\\\]{2,}:.*|.*(://|\\?).*"))) {
      throw new IllegalArgumentException(mend);
    }
    try {
      return switch (kind) {
        case PATH -> new Place(kind, Path.of(text).toString());
        case JDBC -> new Place(kind, "jdbc:" + rest);
        case JNDI, CLASS -> new Place(kind, notUrl(rest, mend));
      };
    } catch (InvalidPathException e) {
      throw new IllegalArgumentException(mend, e);
    }
  }

  private static String notUrl(String name, String mend) {
    if (name.startsWith("jdbc:") || name.contains("://")) {
      throw new IllegalArgumentException(mend);
    }
    return name;
  }

  public boolean isDatabase() {
    return kind == Kind.JDBC || kind == Kind.JNDI;
  }

  public Path path(Context context) {
    return context.getCatalinaBase().toPath().resolve(name).toAbsolutePath().normalize();
  }

  /** For a database. Does no I/O. */
  public Connector connector(Context context) {
    return kind == Kind.JNDI
        ? new JndiConnector(name, context)
        : new UrlConnector(name, context.getLoader().getClassLoader());
  }

  @Override
  public String toString() {
    return switch (kind) {
      case PATH -> Printable.escape(name);
      case JDBC -> UrlConnector.describe(name);
      case JNDI, CLASS -> kind.name().toLowerCase(Locale.ROOT) + ":" + Printable.escape(name);
    };
  }
}
