package dev.baton.runtime.internal.settings;

import dev.baton.core.internal.text.Printable;
import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;

/** Suggests the intended name for a misspelled one. */
public final class NameSuggestions {
  private NameSuggestions() {}

  /** Returns the warning for a name that is not among {@code names}. */
  public static String unknownSetting(String name, Collection<String> names) {
    return Printable.quote(name)
        + " is not a Baton setting, and is ignored. "
        + advice(name, names);
  }

  /** Returns a sentence that suggests the nearest name, or that points to the manual. */
  public static String advice(String typed, Collection<String> names) {
    String plain = normalize(typed);
    return names.stream()
        .filter(name -> distance(plain, normalize(name)) <= Math.max(2, plain.length() / 5))
        .min(Comparator.comparingInt(name -> distance(plain, normalize(name))))
        .map(name -> "Did you mean " + name + "?")
        .orElse("The settings are listed in docs/configuration.md.");
  }

  /** Removes what differs between the spellings of one name: case and separators. */
  public static String normalize(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[-_.]", "");
  }

  /** The Levenshtein distance. */
  private static int distance(String from, String to) {
    int[] row = new int[to.length() + 1];
    for (int j = 0; j < row.length; j++) {
      row[j] = j;
    }
    for (int i = 1; i <= from.length(); i++) {
      int diagonal = row[0];
      row[0] = i;
      for (int j = 1; j < row.length; j++) {
        int replace = diagonal + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replace, 1 + Math.min(row[j], row[j - 1]));
      }
    }
    return row[to.length()];
  }
}
