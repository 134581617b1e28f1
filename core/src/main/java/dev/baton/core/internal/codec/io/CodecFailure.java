package dev.baton.core.internal.codec.io;

import org.jspecify.annotations.Nullable;

/**
 * A failure whose message the codec wrote itself, and which therefore contains no attribute data.
 * It is unchecked so that it can pass through Kryo and the JDK's streams.
 */
public final class CodecFailure extends RuntimeException {
  private static final long serialVersionUID = 1L;
  private static final int MAX_NAME_CHARS = 200;

  public CodecFailure(String reason) {
    this(reason, null);
  }

  public CodecFailure(String reason, @Nullable Throwable cause) {
    super(reason, cause, false, false);
  }

  public static CodecFailure corrupt(String detail) {
    return new CodecFailure("the bytes are corrupt (" + detail + ")");
  }

  public static CodecFailure classNotFound(String name, @Nullable Throwable cause) {
    return new CodecFailure("class " + printable(name) + " is not found in the application", cause);
  }

  public static CodecFailure incompatible(Class<?> type, String change) {
    return new CodecFailure("class " + type.getName() + " is incompatible: " + change);
  }

  /** Omits the cause's message, in which the application may have quoted attribute data. */
  public static CodecFailure failed(String className, Throwable failure) {
    return new CodecFailure(
        "class " + printable(className) + " failed with " + failure.getClass().getName(), failure);
  }

  /** Makes a class name that was read from untrusted bytes safe to log. */
  public static String printable(String name) {
    String start = name.substring(0, Math.min(name.length(), MAX_NAME_CHARS));
    return start.replaceAll("[^\\p{L}\\p{Nd}._$\\[;]", "?");
  }
}
