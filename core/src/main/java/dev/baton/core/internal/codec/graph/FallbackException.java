package dev.baton.core.internal.codec.graph;

/**
 * Abandons a fast path: the Kryo format falls back to Java serialization, and the replay of a trace
 * to a full encoding. This is routine, so there is one shared instance without a stack trace.
 */
public final class FallbackException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  @SuppressWarnings("StaticAssignmentOfThrowable") // It records no trace, cause or suppression.
  public static final FallbackException INSTANCE = new FallbackException();

  private FallbackException() {
    super(null, null, false, false);
  }
}
