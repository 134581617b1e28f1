package dev.baton.tomcat.internal.gate;

import dev.baton.core.SessionUnavailableException;

/** What a {@link ResponseGate} needs from its request, on any thread. */
public interface GatedRequest {

  /** A point in the response that must not reach the client before the changes so far are safe. */
  enum Checkpoint {
    FIRST_BYTE,
    /** A write or flush of a response that is being streamed. */
    STREAM,
    /** The response is complete, but the application is still running. */
    LAST_BYTE,
    /** The application has returned. */
    END
  }

  /** Whether the request has a session, or could still get one without setting a cookie. */
  boolean mayUseSession();

  /** Whether an attribute was set or removed since the last commit. */
  boolean hasNewSets();

  String method();

  boolean isAsync();

  /**
   * Wraps a task of {@code AsyncContext.start}, so that its uses of a session are this request's.
   */
  Runnable inScope(Runnable task);

  /**
   * Commits the request's sessions.
   *
   * @param wait whether to return only once that is confirmed
   * @throws SessionUnavailableException if it is not
   */
  void replicate(Checkpoint checkpoint, boolean wait);

  /** Whether a 503 must still carry this {@code Set-Cookie} header. */
  boolean keepsCookie(String header);

  /** The response has been replaced by a 503, or cut off. */
  void rejected(RuntimeException cause);

  /** Called once, last. */
  void close();
}
