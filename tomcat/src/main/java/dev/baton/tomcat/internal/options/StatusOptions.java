package dev.baton.tomcat.internal.options;

import dev.baton.runtime.internal.settings.Parser;
import dev.baton.runtime.internal.settings.Setting;
import org.jspecify.annotations.Nullable;

/**
 * The settings of the status page.
 *
 * @param path within the application, with no slash at its end; empty if the page is off
 * @param role who may see it; null for whoever is on this machine
 */
public record StatusOptions(String path, @Nullable String role) {
  public static final StatusOptions OFF = new StatusOptions("", null);

  private static final int MAX_PATH = 200;

  public static StatusOptions read(Parser parser) {
    return new StatusOptions(
        parser.get(Setting.STATUS_PATH, OFF.path, StatusOptions::path),
        parser.optional(Setting.STATUS_ROLE, StatusOptions::role));
  }

  public boolean isOn() {
    return !path.isEmpty();
  }

  static String role(String text) {
    // Tomcat gives "*" to every user.
    if (text.matches("\\*+")) {
      throw new IllegalArgumentException("name one role of the Realm, such as baton-status");
    }
    return Parser.name(text);
  }

  static String path(String text) {
    if (text.equalsIgnoreCase("off") || text.equalsIgnoreCase("false")) {
      return OFF.path;
    }
    // Tomcat resolves "." and ".." before a valve sees a path, so those could never match.
    if (text.length() > MAX_PATH || !text.matches("(/(?!\\.\\.?(/|$))[\\w.~-]+)+/?")) {
      throw new IllegalArgumentException(
          "use off, or a path such as /baton, of up to 200 letters, digits and ._~-/");
    }
    return text.endsWith("/") ? text.substring(0, text.length() - 1) : text;
  }
}
