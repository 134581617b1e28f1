package dev.baton.core.internal.codec;

import org.jspecify.annotations.Nullable;

/**
 * A value could not be encoded or decoded. The message names the class or the limit concerned and
 * holds nothing of the value. The cause may come from the application and makes no such promise.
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
