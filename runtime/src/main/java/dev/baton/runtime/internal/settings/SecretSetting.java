package dev.baton.runtime.internal.settings;

import dev.baton.membership.internal.Discovery;
import dev.baton.membership.internal.Secrets;
import java.io.IOException;
import java.nio.file.Path;

/** Finds the cluster's secret, in {@code secret}, {@code secretFile} or the user's home. */
final class SecretSetting {
  private static final String MAKE_A_SECRET =
      "use the same %s or more random characters on every node, such as the output of `openssl rand -hex 32`"
          .formatted(Secrets.MIN_LENGTH);

  private SecretSetting() {}

  static String read(SettingParser parser, Discovery discovery, LocalHost host) {
    if (parser.isSet(Setting.SECRET) && parser.isSet(Setting.SECRET_FILE)) {
      parser.reject(Setting.SECRET, "secretFile is set too; keep one of them");
    } else if (parser.isSet(Setting.SECRET)) {
      return parser.get(Setting.SECRET, "", SecretSetting::checkSecret);
    } else if (parser.isSet(Setting.SECRET_FILE)) {
      return parser.get(Setting.SECRET_FILE, "", SecretSetting::readSecret);
    } else if (discovery != Discovery.LOCAL) {
      parser.reject(
          Setting.SECRET, "it is missing. Set secret or secretFile, and " + MAKE_A_SECRET);
    } else if (parser.problems.isEmpty()) {
      Path file = host.home().resolve(".baton").resolve("secret");
      try {
        return checkSecret(Secrets.readOrCreate(file));
      } catch (IOException | IllegalArgumentException e) {
        String problem = "it is not set, and %s cannot be used: %s. Set secret or secretFile";
        parser.reject(Setting.SECRET, problem.formatted(file, sentence(e)));
      }
    }
    return "";
  }

  private static String readSecret(String path) {
    try {
      return checkSecret(Secrets.read(Path.of(path)));
    } catch (IOException e) {
      throw new IllegalArgumentException(sentence(e), e);
    }
  }

  private static String sentence(Exception e) {
    return String.valueOf(e.getMessage()).replaceFirst("\\.$", "");
  }

  private static String checkSecret(String secret) {
    if (secret.startsWith("${") && secret.endsWith("}")) {
      throw new IllegalArgumentException("it is a ${...} placeholder that was not resolved");
    }
    String flaw = Secrets.describeProblem(secret);
    if (flaw != null) {
      throw new IllegalArgumentException("the secret " + flaw + "; " + MAKE_A_SECRET);
    }
    if (secret.length() < Secrets.MIN_LENGTH) {
      throw new IllegalArgumentException(
          "the secret has only " + secret.length() + " characters; " + MAKE_A_SECRET);
    }
    return secret;
  }
}
