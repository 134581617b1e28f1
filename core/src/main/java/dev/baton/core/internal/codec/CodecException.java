package dev.baton.core.internal.codec;

import org.jspecify.annotations.Nullable;

/**
 * A value could not be encoded or decoded. The message names the class or the limit concerned and
 * contains no attribute data. The cause may come from the application, and may contain some.
 */
public final class CodecException extends Exception {
  private static final long serialVersionUID = 1L;

  public CodecException(String message) {
    super(message);
  }

  public CodecException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
