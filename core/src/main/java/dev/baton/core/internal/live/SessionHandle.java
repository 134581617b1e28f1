package dev.baton.core.internal.live;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.state.ClusterMessage;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One request's use of a session: {@link LiveSession#open}, {@link #commit} before each part of the
 * response, and {@link #close}. A session with an open handle neither expires nor is swapped out.
 *
 * <p>Neither {@code DeltaManager.requestCompleted} nor Tomcat's {@code endAccess} says which of a
 * session's requests is ending. So a handle remembers its thread, by which it is found. Tomcat
 * skips {@code endAccess} for a session that has ended, whose open handles no longer matter.
 */
public final class SessionHandle implements AutoCloseable {

  private enum State {
    OPEN,
    /** The application has returned, and its values have had their last dirty check. */
    CHECKED,
    CLOSING
  }

  private final LiveSession session;

  @GuardedBy("this")
  private State state = State.OPEN;

  @GuardedBy("this")
  private Thread thread = Thread.currentThread();

  /** What the last commit must check. Decided when the handle begins to close. */
  private volatile CommitScope remaining = CommitScope.ALL;

  SessionHandle(LiveSession session) {
    this.session = session;
  }

  public LiveSession session() {
    return session;
  }

  /**
   * Publishes the session's changes as one {@link ClusterMessage}.
   *
   * @return completes once all changes so far may be confirmed to the client
   */
  public CompletableFuture<Void> commit(CommitScope scope) {
    return session.commit(scope);
  }

  /** Notes that the request has had its last full commit, which this thread need not repeat. */
  public synchronized void markChecked() {
    if (state != State.CLOSING) {
      state = State.CHECKED;
      thread = Thread.currentThread();
    }
  }

  /** Commits whatever the request may have changed since {@link #markChecked}. */
  public CompletableFuture<Void> commitRemaining() {
    return commit(remaining);
  }

  /** Ends the request. Closing twice does nothing. */
  @Override
  public void close() {
    session.committer().close(this);
  }

  synchronized boolean isOpenOn(@Nullable Thread required) {
    return state != State.CLOSING && (required == null || required == thread);
  }

  synchronized void beginClosing() {
    if (state == State.CHECKED && thread == Thread.currentThread()) {
      remaining = CommitScope.SET;
    }
    state = State.CLOSING;
  }
}
