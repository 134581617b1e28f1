package dev.baton.tomcat.internal.options;

import dev.baton.runtime.internal.settings.Parser;
import dev.baton.runtime.internal.settings.Setting;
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
public record SignInOptions(Duration lifetime, String parameter, @Nullable String cookie) {
  public static final String ALWAYS = "always";
  public static final SignInOptions OFF =
      new SignInOptions(Duration.ZERO, "j_stay_signed_in", null);

  /** Browsers keep no cookie for longer. */
  private static final Duration MAX_LIFETIME = Duration.ofDays(400);

  public static SignInOptions read(Parser parser) {
    return new SignInOptions(
        parser.get(Setting.STAY_SIGNED_IN, OFF.lifetime, SignInOptions::lifetime),
        parser.get(Setting.STAY_SIGNED_IN_PARAMETER, OFF.parameter, text -> text),
        parser.optional(Setting.STAY_SIGNED_IN_COOKIE, SignInOptions::cookieName));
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
