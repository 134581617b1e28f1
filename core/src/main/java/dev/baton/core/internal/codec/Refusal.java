package dev.baton.core.internal.codec;

import org.jspecify.annotations.Nullable;

/**
 * A failure that the codec has put into words itself, so its message is known to hold nothing of
 * the value. Unchecked, because it travels through Kryo and the JDK's streams.
 */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1L;
  private static final int MAX_NAME_CHARS = 200;

  Refusal(String reason) {
    this(reason, null);
  }

  Refusal(String reason, @Nullable Throwable cause) {
    super(reason, cause, false, false);
  }

  static Refusal corrupt(String detail) {
    return new Refusal("the bytes are corrupt (" + detail + ")");
  }

  static Refusal classNotFound(String name, @Nullable Throwable cause) {
    return new Refusal("class " + printable(name) + " is not found in the application", cause);
  }

  static Refusal incompatible(Class<?> type, String change) {
    return new Refusal("class " + type.getName() + " is incompatible: " + change);
  }

  /** Leaves out the failure's own message, in which an application may have quoted the value. */
  static Refusal failed(String className, Throwable failure) {
    return new Refusal(
        "class " + printable(className) + " failed with " + failure.getClass().getName(), failure);
  }

  /** Makes a name that was read from untrusted bytes fit for a log line. */
  static String printable(String name) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < Math.min(name.length(), MAX_NAME_CHARS); i++) {
      char c = name.charAt(i);
      boolean plain = Character.isLetterOrDigit(c) || "._$[;".indexOf(c) >= 0;
      text.append(plain ? c : '?');
    }
    return text.toString();
  }
}
