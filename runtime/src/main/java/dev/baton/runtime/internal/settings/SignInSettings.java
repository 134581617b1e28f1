package dev.baton.runtime.internal.settings;

import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The settings of "stay signed in".
 *
 * @param lifetime how long a token lasts from the login; zero if the feature is off
 * @param parameter the login form's checkbox, or {@link #ALWAYS}
 * @param cookie its name, if that is not the default
 */
public record SignInSettings(Duration lifetime, String parameter, @Nullable String cookie) {
  public static final String ALWAYS = "always";

  /** Browsers do not keep a cookie for longer. */
  private static final Duration MAX_LIFETIME = Duration.ofDays(400);

  static SignInSettings read(SettingParser parser) {
    return new SignInSettings(
        parser.get(Setting.STAY_SIGNED_IN, SignInSettings::lifetime),
        parser.get(Setting.STAY_SIGNED_IN_PARAMETER, text -> text),
        parser.optional(Setting.STAY_SIGNED_IN_COOKIE, SignInSettings::cookieName));
  }

  public boolean isOn() {
    return !lifetime.isZero();
  }

  private static Duration lifetime(String text) {
    String lower = text.toLowerCase(Locale.ROOT);
    if (lower.matches("off|false|0")) {
      return Duration.ZERO;
    }
    Matcher matcher = Pattern.compile("(\\d{1,8}) *([smhd])").matcher(lower);
    if (matcher.matches()) {
      String unit = matcher.group(2);
      Duration lifetime = Duration.parse((unit.equals("d") ? "P" : "PT") + matcher.group(1) + unit);
      if (lifetime.compareTo(MAX_LIFETIME) <= 0) {
        return lifetime;
      }
    }
    throw new IllegalArgumentException(
        "use off, or a time of up to 400d such as 30d, 12h, 90m or 60s");
  }

  private static String cookieName(String text) {
    if (!text.matches("[\\w.-]{1,64}")) {
      throw new IllegalArgumentException(
          "use up to 64 letters, digits, dots, dashes or underscores");
    }
    return text;
  }
}
