package dev.baton.runtime.internal.settings;

import org.jspecify.annotations.Nullable;

/**
 * The settings of the status page.
 *
 * @param path within the application, without a trailing slash; empty if the page is off
 * @param role the role that may see it; null to allow only clients on this machine
 */
public record StatusSettings(String path, @Nullable String role) {

  private static final int MAX_PATH = 200;

  static StatusSettings read(SettingParser parser) {
    return new StatusSettings(
        parser.get(Setting.STATUS_PATH, StatusSettings::path),
        parser.optional(Setting.STATUS_ROLE, StatusSettings::role));
  }

  public boolean isOn() {
    return !path.isEmpty();
  }

  /** An application that has a role appears only on status pages that require the same role. */
  public boolean isShownBy(StatusSettings page) {
    return role == null || role.equals(page.role);
  }

  static String role(String text) {
    // Tomcat gives "*" to every user.
    if (text.matches("\\*+")) {
      throw new IllegalArgumentException("name one role of the Realm, such as baton-status");
    }
    return SettingParser.name(text);
  }

  static String path(String text) {
    if (text.equalsIgnoreCase("off") || text.equalsIgnoreCase("false")) {
      return "";
    }
    // Tomcat resolves "." and ".." before a valve sees a path, so those could never match.
    if (text.length() > MAX_PATH || !text.matches("(/(?!\\.\\.?(/|$))[\\w.~-]+)+/?")) {
      throw new IllegalArgumentException(
          "use off, or a path such as /baton, of up to 200 letters, digits and ._~-/");
    }
    return text.endsWith("/") ? text.substring(0, text.length() - 1) : text;
  }
}
