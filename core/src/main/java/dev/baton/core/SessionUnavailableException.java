package dev.baton.core;

/**
 * The cluster cannot say whether a session exists, or cannot keep enough copies of a change. Try
 * again shortly; this never means that the session has ended. Over HTTP it is a 503.
 */
public final class SessionUnavailableException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** Creates the exception with a message that names the cause. */
  public SessionUnavailableException(String message) {
    super(message);
  }
}
