package dev.baton.core.internal.attribute;

import dev.baton.core.internal.codec.CodecException;
import java.util.ConcurrentModificationException;

/** Why a dirty check has no bytes. */
record EncodingFailure(Kind kind, String message) {

  enum Kind {
    /** Another thread keeps changing the value, or memory is short. */
    CONTENDED,
    /** The value has to be passivated first, but a request is using it. */
    IN_USE,
    /** A hook threw an exception, which it may not do the next time. */
    HOOK_FAILED,
    /** The value holds an object that is not serializable, or exceeds a limit. */
    PERMANENT
  }

  static EncodingFailure of(CodecException e) {
    Throwable cause = e.getCause();
    Kind kind = e.isPermanent() ? Kind.PERMANENT : Kind.HOOK_FAILED;
    if (cause instanceof ConcurrentModificationException || cause instanceof OutOfMemoryError) {
      kind = Kind.CONTENDED;
    }
    return new EncodingFailure(kind, String.valueOf(e.getMessage()));
  }
}
