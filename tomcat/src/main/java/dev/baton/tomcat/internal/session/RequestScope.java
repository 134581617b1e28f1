package dev.baton.tomcat.internal.session;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.session.SessionFinder.FetchResult;
import dev.baton.core.internal.session.SessionManager;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.catalina.connector.Request;
import org.jspecify.annotations.Nullable;

/**
 * The sessions that one request has used, in any application that it was dispatched to. A scope is
 * current while a container thread runs its request.
 */
public final class RequestScope {
  private static final ThreadLocal<@Nullable RequestScope> CURRENT = new ThreadLocal<>();

  /** The request's side of the scope, which can turn the response into a 503. */
  public interface Owner {
    void reject(SessionUnavailableException cause);
  }

  /**
   * A session that the response must wait for.
   *
   * @param handle null if the request has only ended the session or changed its id
   */
  public record Use(BatonSession session, @Nullable SessionHandle handle) {
    public CompletableFuture<Void> commit(CommitScope scope) {
      return handle != null ? handle.commit(scope) : session.live().commit(scope);
    }
  }

  private record Fetch(SessionManager sessions, String key, FetchResult result) {}

  private final Request request;

  private final Owner owner;

  /** An asynchronous request may have several threads. */
  @GuardedBy("this")
  private final List<Use> used = new ArrayList<>(1);

  private volatile @Nullable Fetch fetch;

  public RequestScope(Request request, Owner owner) {
    this.request = request;
    this.owner = owner;
  }

  public static @Nullable RequestScope current() {
    return CURRENT.get();
  }

  /** Makes a scope, or none, the current one, and returns the one before. */
  public static @Nullable RequestScope enter(@Nullable RequestScope scope) {
    RequestScope previous = CURRENT.get();
    CURRENT.set(scope);
    return previous;
  }

  public Request request() {
    return request;
  }

  /**
   * Turns the response of this thread's request, if any, into a 503, even if the exception is
   * caught.
   */
  static SessionUnavailableException reject(SessionUnavailableException cause) {
    RequestScope scope = current();
    if (scope != null) {
      scope.owner.reject(cause);
    }
    return cause;
  }

  public Owner owner() {
    return owner;
  }

  /** Adds a session. A handle replaces the one of an earlier dispatch. */
  public synchronized void use(BatonSession session, @Nullable SessionHandle handle) {
    if (handle != null || !uses(session)) {
      used.removeIf(use -> use.session == session);
      used.add(new Use(session, handle));
    }
  }

  public synchronized boolean uses(BatonSession session) {
    for (Use use : used) {
      if (use.session == session) {
        return true;
      }
    }
    return false;
  }

  public synchronized List<Use> used() {
    return List.copyOf(used);
  }

  /** The fetch at the request's start is valid for the whole request, so there is only one. */
  public void fetched(SessionManager sessions, String key, FetchResult result) {
    fetch = new Fetch(sessions, key, result);
  }

  @Nullable FetchResult fetchResult(SessionManager sessions, String key) {
    Fetch last = fetch;
    return last != null && last.sessions == sessions && last.key.equals(key) ? last.result : null;
  }
}
