package dev.baton.core;

import org.jspecify.annotations.Nullable;

/**
 * One application's sessions, shared with every node that opens the same application.
 *
 * <p>A request starts with {@link #createSession} or {@link #findSession} and ends with exactly one
 * {@link #requestCompleted}. A session does not expire while a request uses it. All methods are
 * safe for use by several threads. Baton implements this interface; programs only call it.
 */
public interface DeltaManager extends AutoCloseable {

  /** Starts a request on a new session, which has a random id and a timeout of 30 minutes. */
  DeltaSession createSession();

  /**
   * Starts a request on an existing session. Unless {@code sessionLock} is off, it first waits
   * until this node owns the session, so that its requests run on one node at a time.
   *
   * @param id what the client sent, even if malformed or null
   * @return the session, or null if there is none, in which case no request has started
   * @throws SessionUnavailableException if a node that may hold the session does not answer
   */
  @Nullable DeltaSession findSession(@Nullable String id);

  /**
   * Ends a request, and returns once its changes are on every node that is in sync. Respond to the
   * client after this call.
   *
   * @throws SessionUnavailableException if fewer nodes than {@code minCopies} hold the changes, or
   *     if the request ran for longer than {@code sessionLockWait} and changed a value that another
   *     node has changed too; the request has ended all the same
   */
  void requestCompleted(DeltaSession session);

  /** Returns the number of live sessions that this node holds, wherever they were created. */
  int getActiveSessions();

  /** Hands the sessions over to the other nodes and stops serving them here. None of them ends. */
  @Override
  void close();
}
