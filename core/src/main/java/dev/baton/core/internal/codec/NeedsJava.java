package dev.baton.core.internal.codec;

/** Ends an attempt on the Kryo path. Routine, so there is one instance with no stack trace. */
final class NeedsJava extends RuntimeException {
  private static final long serialVersionUID = 1L;

  @SuppressWarnings("StaticAssignmentOfThrowable") // It records no trace, cause or suppression.
  static final NeedsJava INSTANCE = new NeedsJava();

  private NeedsJava() {
    super(null, null, false, false);
  }
}
