package dev.baton.runtime.internal.settings;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;

/** Guesses what a misspelt name was meant to be. */
public final class Spelling {
  private Spelling() {}

  /** Returns a sentence that suggests the nearest name, or that points to the manual. */
  public static String advice(String typed, Collection<String> names) {
    String plain = plain(typed);
    return names.stream()
        .filter(name -> distance(plain, plain(name)) <= Math.max(2, plain.length() / 5))
        .min(Comparator.comparingInt(name -> distance(plain, plain(name))))
        .map(name -> "Did you mean " + name + "?")
        .orElse("The settings are listed in docs/configuration.md.");
  }

  private static String plain(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[-_.]", "");
  }

  /** The number of letters to add, drop or replace. */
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
