package dev.baton.replication.internal.settings;

import dev.baton.core.internal.text.Printable;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns typed text into values, and gathers every problem so that all are reported at once. */
public final class Parser {
  private static final Pattern HOST_AND_PORT =
      Pattern.compile(
          "(?:\\[(?<v6>[\\p{XDigit}:.]+(?:%[\\w.-]+)?)]|(?<name>[\\w.-]+))(?::(?<port>\\d{1,9}))?");

  final List<String> problems = new ArrayList<>();
  private final Sources sources;

  Parser(Sources sources) {
    this.sources = sources;
  }

  public boolean isSet(Setting setting) {
    return sources.get(setting) != null;
  }

  /**
   * Returns the parsed value, or the fallback if the setting is absent or wrong.
   *
   * @param parse throws {@link IllegalArgumentException} with the mend
   */
  public <T> T get(Setting setting, T fallback, Function<String, T> parse) {
    T value = optional(setting, parse);
    return value != null ? value : fallback;
  }

  public <T> @Nullable T optional(Setting setting, Function<String, T> parse) {
    Sources.Typed typed = sources.get(setting);
    try {
      return typed == null ? null : parse.apply(typed.text());
    } catch (IllegalArgumentException e) {
      reject(setting, String.valueOf(e.getMessage()));
      return null;
    }
  }

  void reject(Setting setting, String mend) {
    Sources.Typed typed = sources.get(setting);
    String name = setting.key();
    if (typed != null) {
      name += setting.isConfidential() ? "" : "=" + Printable.quote(typed.text());
      name += typed.name().equals(setting.key()) ? "" : " (from " + typed.name() + ")";
    }
    problems.add(name + ": " + mend + ".");
  }

  static String oneOf(String text, String... choices) {
    String choice = text.toLowerCase(Locale.ROOT);
    if (!List.of(choices).contains(choice)) {
      throw new IllegalArgumentException("use one of " + String.join(", ", choices));
    }
    return choice;
  }

  static <E extends Enum<E>> E oneOf(String text, Class<E> type) {
    String[] choices =
        Arrays.stream(type.getEnumConstants())
            .map(constant -> constant.name().toLowerCase(Locale.ROOT))
            .toArray(String[]::new);
    return Enum.valueOf(type, oneOf(text, choices).toUpperCase(Locale.ROOT));
  }

  public static boolean flag(String text) {
    return oneOf(text, "true", "false").equals("true");
  }

  public static int number(String text, int min, int max) {
    if (!text.matches("-?\\d{1,9}")
        || Integer.parseInt(text) < min
        || Integer.parseInt(text) > max) {
      throw new IllegalArgumentException("use a whole number from " + min + " to " + max);
    }
    return Integer.parseInt(text);
  }

  static int port(String text) {
    try {
      return number(text, 1, 0xFFFF);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("a port is a whole number from 1 to 65535", e);
    }
  }

  static InetAddress address(String text) {
    if (text.matches("(\\[.*]|[^:]*):\\d+")) {
      throw new IllegalArgumentException(
          "give the address alone; ports have settings of their own");
    }
    try {
      return InetAddress.getByName(text);
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException("use an IP address, or a name that resolves", e);
    }
  }

  static List<InetSocketAddress> endpoints(String text, int defaultPort) {
    return Arrays.stream(text.split("[\\s,;]+"))
        .filter(item -> !item.isEmpty())
        .map(item -> endpoint(item, defaultPort))
        .toList();
  }

  /** Leaves a name unresolved: a peer may not exist yet. */
  static InetSocketAddress endpoint(String text, int defaultPort) {
    boolean bareV6 = text.matches("[\\p{XDigit}.]*(:[\\p{XDigit}.]*){2,}");
    Matcher matcher = HOST_AND_PORT.matcher(bareV6 ? "[" + text + "]" : text);
    if (!matcher.matches()) {
      throw new IllegalArgumentException(
          "write " + Printable.quote(text) + " as host:port, or as [address]:port for IPv6");
    }
    String v6 = matcher.group("v6");
    if (v6 != null) {
      try {
        InetAddress.getByName("[" + v6 + "]");
      } catch (UnknownHostException e) {
        throw new IllegalArgumentException(
            Printable.quote(text) + " is no IPv6 address; with a port, write [address]:port", e);
      }
    }
    String port = matcher.group("port");
    return InetSocketAddress.createUnresolved(
        v6 != null ? v6 : matcher.group("name"), port == null ? defaultPort : port(port));
  }

  public static String name(String text) {
    if (!text.equals(Printable.escape(text))) {
      throw new IllegalArgumentException("use up to 300 printable characters");
    }
    return text;
  }
}
