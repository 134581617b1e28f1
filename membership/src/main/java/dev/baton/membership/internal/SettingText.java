package dev.baton.membership.internal;

import java.util.List;
import java.util.regex.Pattern;

/** Removes the whitespace and quotes that editors, shells and web pages add around a value. */
public final class SettingText {
  private static final List<String> QUOTES = List.of("\"\"", "''", "\u201C\u201D", "\u2018\u2019");

  /** A regex for one whitespace character, including non-breaking and zero-width ones and BOMs. */
  public static final String WHITESPACE = "[\\p{javaWhitespace}\\p{Z}\\p{Cf}]";

  private static final Pattern ONE_BLANK = Pattern.compile(WHITESPACE);

  private SettingText() {}

  /**
   * Strips surrounding whitespace and one pair of quotes. {@code docker run --env-file} and the
   * Windows commands {@code set} and {@code echo} all keep quotes as part of the value.
   */
  public static String clean(String typed) {
    String text = trim(typed);
    for (String pair : QUOTES) {
      if (text.length() > 1
          && text.charAt(0) == pair.charAt(0)
          && text.indexOf(pair.charAt(1), 1) == text.length() - 1) {
        return trim(text.substring(1, text.length() - 1));
      }
    }
    return text;
  }

  private static String trim(String text) {
    int start = 0;
    int end = text.length();
    while (start < end && isBlank(text.charAt(start))) {
      start++;
    }
    while (start < end && isBlank(text.charAt(end - 1))) {
      end--;
    }
    return text.substring(start, end);
  }

  static boolean isBlank(int character) {
    return ONE_BLANK.matcher(Character.toString(character)).matches();
  }
}
