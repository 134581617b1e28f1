package dev.baton.runtime.internal.settings;

import dev.baton.core.internal.text.Printable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Turns typed text into values, and gathers every problem so that all are reported at once. */
public final class Parser {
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
    if (typed != null && typed.text().contains("\uFFFD")) {
      reject(
          setting,
          "it has characters that the JVM could not decode; keep to ASCII, or start the JVM in a"
              + " UTF-8 locale");
      return null;
    }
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
    // Unlike a comparison in lower case, this takes the Turkish dotted and dotless i as well.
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

  public static String name(String text) {
    if (!text.equals(Printable.escape(text))) {
      throw new IllegalArgumentException("use up to 300 printable characters");
    }
    return text;
  }
}
