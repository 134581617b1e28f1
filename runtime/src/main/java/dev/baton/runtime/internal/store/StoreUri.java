package dev.baton.runtime.internal.store;

import dev.baton.core.internal.text.Printable;
import dev.baton.store.internal.jdbc.UrlConnector;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/**
 * The location of a store, as a setting gives it.
 *
 * @param name the path, or what follows the prefix. A JDBC URL may contain a password
 */
public record StoreUri(Kind kind, String name) {
  /** The kinds of store, with the prefix that selects each. */
  public enum Kind {
    NONE(""),
    PATH(""),
    JDBC("jdbc:"),
    JNDI("jndi:"),
    CLASS("class:");

    private final String prefix;

    Kind(String prefix) {
      this.prefix = prefix;
    }
  }

  public static final String NONE = "none";

  private static final String ADVICE =
      "use a directory, a jdbc: URL, jndi:NAME, class:NAME or none";
  private static final String OR_DIRECTORY = ", or begin with ./ for a directory";

  /** A value that is a valid directory name, but was most likely meant as something else. */
  private record Mistake(String regex, String advice) {}

  private static final List<Mistake> MISTAKES =
      List.of(
          new Mistake("(?s).*\\$\\{.*", "the property in it is not set"),
          new Mistake("~.*", "write the home directory in full"),
          new Mistake("jdbc/.*", "write jndi: before a DataSource's name" + OR_DIRECTORY),
          new Mistake(
              "([a-z]\\w*\\.)+[A-Z][\\w$]*", "write class: before a class's name" + OR_DIRECTORY),
          new Mistake(
              "(?i)false|off|no|null|disabled|memory", "write none for no store" + OR_DIRECTORY),
          new Mistake(
              "(?i)true|on|yes|default|embedded|file|jdbc",
              ADVICE + "; leave it out for the default"));

  /** Parses the setting {@code store}. An exception says how to fix the value, and omits it. */
  public static StoreUri parseStore(String text) {
    if (text.equalsIgnoreCase(NONE)) {
      return new StoreUri(Kind.NONE, NONE);
    }
    StoreUri uri = parse(text, ADVICE);
    for (Mistake mistake : MISTAKES) {
      if (uri.kind == Kind.PATH && text.matches(mistake.regex)) {
        throw new IllegalArgumentException(mistake.advice);
      }
    }
    return uri;
  }

  /** Parses a path or a prefixed name, or throws an exception whose message is {@code advice}. */
  public static StoreUri parse(String text, String advice) {
    int colon = text.indexOf(':');
    String prefix = text.substring(0, colon + 1).toLowerCase(Locale.ROOT);
    String rest = text.substring(colon + 1).strip();
    Kind kind =
        Arrays.stream(Kind.values())
            .filter(each -> colon >= 0 && each.prefix.equals(prefix))
            .findAny()
            .orElse(Kind.PATH);
    // A mistyped URL must not become a directory or a name, which would show its password.
    boolean misplacedUrl =
        switch (kind) {
          case PATH -> text.matches("(?s)[^/\\\\]{2,}:.*|.*(://|\\?).*");
          case JNDI, CLASS -> rest.startsWith("jdbc:") || rest.contains("://");
          case NONE, JDBC -> false;
        };
    if (rest.isEmpty() || misplacedUrl) {
      throw new IllegalArgumentException(advice);
    }
    try {
      return new StoreUri(kind, kind == Kind.PATH ? Path.of(text).toString() : rest);
    } catch (InvalidPathException e) {
      throw new IllegalArgumentException(advice, e);
    }
  }

  public boolean isDatabase() {
    return kind == Kind.JDBC || kind == Kind.JNDI;
  }

  /** Whether other nodes write to the same store. */
  public boolean isShared() {
    return kind != Kind.NONE && kind != Kind.PATH;
  }

  /** With the prefix, and with any password. */
  String text() {
    return kind.prefix + name;
  }

  /** Contains no password. */
  @Override
  public String toString() {
    return kind == Kind.JDBC ? UrlConnector.describe(text()) : kind.prefix + Printable.escape(name);
  }
}
