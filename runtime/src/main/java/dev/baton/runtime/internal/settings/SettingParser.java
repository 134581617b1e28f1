package dev.baton.runtime.internal.settings;

import dev.baton.core.internal.text.Printable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Parses the settings' text, and collects every problem so that all are reported at once. */
public final class SettingParser {
  final List<String> problems = new ArrayList<>();
  private final SettingSources sources;

  SettingParser(SettingSources sources) {
    this.sources = sources;
  }

  boolean isSet(Setting setting) {
    return sources.get(setting) != null;
  }

  /**
   * Returns the parsed value, or the declared default if the setting is absent or invalid.
   *
   * @param parse throws an {@link IllegalArgumentException} that says how to fix the value
   */
  <T> T get(Setting setting, Function<String, T> parse) {
    return get(setting, setting.parseDefault(parse), parse);
  }

  <T> T get(Setting setting, T fallback, Function<String, T> parse) {
    T value = optional(setting, parse);
    return value != null ? value : fallback;
  }

  <T> @Nullable T optional(Setting setting, Function<String, T> parse) {
    SettingSources.Value given = sources.get(setting);
    if (given != null && given.text().contains("\uFFFD")) {
      reject(
          setting,
          "it has characters that the JVM could not decode; use only ASCII, or start the JVM in a"
              + " UTF-8 locale");
      return null;
    }
    try {
      return given == null ? null : parse.apply(given.text());
    } catch (IllegalArgumentException e) {
      reject(setting, String.valueOf(e.getMessage()));
      return null;
    }
  }

  void reject(Setting setting, String advice) {
    SettingSources.Value given = sources.get(setting);
    String name = setting.key();
    if (given != null) {
      name += setting.isConfidential() ? "" : "=" + Printable.quote(given.text());
      name += given.name().equals(setting.key()) ? "" : " (from " + given.name() + ")";
    }
    problems.add(name + ": " + advice + ".");
  }

  static String oneOf(String text, String... choices) {
    // Unlike a comparison in lower case, this also accepts the Turkish dotted and dotless i.
    return Arrays.stream(choices)
        .filter(text::equalsIgnoreCase)
        .findAny()
        .orElseThrow(
            () -> new IllegalArgumentException("use one of " + String.join(", ", choices)));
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

  static int number(String text, int min, int max) {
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

  static String name(String text) {
    if (!text.equals(Printable.escape(text))) {
      throw new IllegalArgumentException("use up to 300 printable characters");
    }
    return text;
  }
}
