package dev.baton.core.internal.live;

import dev.baton.core.internal.attribute.Commit.Caller;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.attribute.RequestValues;
import dev.baton.core.internal.attribute.ValueUsers;
import dev.baton.core.internal.ownership.Claim;
import dev.baton.core.internal.ownership.RequestEffect;
import dev.baton.core.internal.state.ClusterMessage;
import java.util.concurrent.CompletableFuture;

/**
 * One request's use of a session: open, commit, close. A session with an open handle is not swapped
 * out.
 *
 * <p>A handle from {@link LiveSession#openForRequest} checks only the values that were fetched or
 * set through its {@link #fields}. The public API cannot name a request, so the handles from {@link
 * LiveSession#open} are anonymous: each checks what any of them may have used.
 */
public final class SessionHandle implements AutoCloseable {

  private final LiveSession session;
  private final RequestValues values;
  private final ValueUsers users;
  private final SessionFields fields;

  private final Claim claim = new Claim();

  // Written under the session lock.
  private volatile boolean closing;

  private volatile boolean preventsExpiry = true;

  SessionHandle(LiveSession session, RequestValues values, ValueUsers users) {
    this.session = session;
    this.values = values;
    this.users = users;
    this.fields = session.fields().usedBy(values);
  }

  public LiveSession session() {
    return session;
  }

  /**
   * The session as this request sees it: a value stays the same instance until the handle closes.
   */
  public SessionFields fields() {
    return fields;
  }

  /**
   * Takes ownership of the session, which keeps other nodes' owning requests waiting until this one
   * has ended or yielded. A request without ownership takes it when it has something to write.
   *
   * @return completes in bounded time; with false if the request must run without ownership
   */
  public CompletableFuture<Boolean> acquire() {
    return session.usage().acquire(this, claim);
  }

  public boolean isOwning() {
    return session.ownership().isHeld(claim);
  }

  /** Lets other nodes have the session at once, as when the request is parked. */
  public void yieldOwnership() {
    session.ownership().release(claim);
  }

  public RequestEffect effect() {
    return values.effect();
  }

  /**
   * Publishes the request's changes as one {@link ClusterMessage}. Call it once the application has
   * returned, because it runs the values' hooks on this thread.
   *
   * @return completes once all changes so far may be confirmed to the client. It fails, and none of
   *     them is written, if one was made to a version that another node has replaced
   */
  public CompletableFuture<Void> commit(CommitScope scope) {
    return session.committer().commit(values, scope, Caller.FINISHED_REQUEST);
  }

  /**
   * Like {@link #commit}, while the application is still running. A value that cannot be encoded in
   * time is left for a later commit.
   */
  public CompletableFuture<Void> commitWhileRunning(CommitScope scope) {
    return session.committer().commit(values, scope, Caller.APPLICATION);
  }

  /** Whether anything was set since the last commit. It is cheap enough to ask at every write. */
  public boolean hasNewSets() {
    return values.hasNewSets();
  }

  /** Gives an anonymous handle to the request that turns out to have opened it. */
  public void identify() {
    users.identify(values);
  }

  /** Lets the session time out while this request is still running. */
  public void allowExpiry() {
    preventsExpiry = false;
  }

  /**
   * Other threads continue the request. Their changes count as its own.
   *
   * @return false if it was marked already
   */
  public boolean markAsync() {
    return users.markAsync(values);
  }

  /** Part of the response has been sent, and the rest may take a long time. */
  public void markStreaming() {
    users.markStreaming(values);
  }

  /** The whole response has been sent. Further in-place changes lose to other nodes' writes. */
  public void markReplied() {
    users.markReplied(values);
  }

  /** Ends the request. Closing twice does nothing. */
  @Override
  public void close() {
    session.usage().close(this);
  }

  public boolean isOpen() {
    return session.usage().isOpen(this);
  }

  RequestValues values() {
    return values;
  }

  boolean preventsExpiry() {
    return preventsExpiry;
  }

  /** Whether it is anonymous, and no caller has taken it in order to close it. */
  boolean isAvailable() {
    return values.isAnonymous() && !closing;
  }

  void beginClosing() {
    closing = true;
  }
}
