package dev.baton.core.internal.codec;

import java.io.ObjectStreamException;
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

  /** Whether encoding will fail again unless the value changes: it is no hook's own failure. */
  public boolean isPermanent() {
    Throwable cause = getCause();
    return cause == null
        || cause instanceof ObjectStreamException
        || cause instanceof StackOverflowError;
  }
}
