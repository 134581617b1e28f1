package dev.baton.tomcat.internal.session;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionFields;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.ownership.RequestEffect;
import dev.baton.core.internal.session.SessionFinder.FetchResult;
import dev.baton.core.internal.session.SessionManager;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.catalina.connector.Request;
import org.jspecify.annotations.Nullable;

/**
 * The sessions that one request has used, in any application that it was dispatched to. A scope is
 * current while a container thread runs its request, or a task from {@code AsyncContext.start}.
 */
public final class RequestScope {
  private static final ThreadLocal<@Nullable RequestScope> CURRENT = new ThreadLocal<>();

  /**
   * A session that the response must wait for.
   *
   * @param handle null if the request has only ended the session or changed its id
   */
  public record Use(BatonSession session, @Nullable SessionHandle handle) {
    public void markAsync() {
      if (handle != null) {
        session.accesses().markAsync(handle);
      }
    }

    /** A logout needs no ownership, and so does not count. */
    public RequestEffect effect() {
      return handle == null || handle.session().hasEnded() ? RequestEffect.NONE : handle.effect();
    }

    public void close() {
      if (handle != null) {
        handle.close();
      }
    }
  }

  private record Fetch(SessionManager sessions, String key, FetchResult result) {}

  private final Request request;
  private final Consumer<SessionUnavailableException> onFailure;

  /** Replaced under this object's lock, because an asynchronous request has several threads. */
  private volatile List<Use> used = List.of();

  @GuardedBy("this")
  private boolean replied;

  /** An asynchronous task may run on after its request. */
  private volatile boolean ended;

  private volatile @Nullable Fetch fetch;

  /** Whether the request takes ownership of each session before it uses it. */
  private volatile boolean owning;

  /** {@code onFailure} turns the response into a 503. */
  public RequestScope(Request request, Consumer<SessionUnavailableException> onFailure) {
    this.request = request;
    this.onFailure = onFailure;
  }

  public static @Nullable RequestScope current() {
    RequestScope scope = CURRENT.get();
    return scope == null || scope.ended ? null : scope;
  }

  /** Makes a scope, or none, the current one, and returns the one before. */
  public static @Nullable RequestScope enter(@Nullable RequestScope scope) {
    RequestScope previous = CURRENT.get();
    CURRENT.set(scope);
    return previous;
  }

  /** Returns the handle through which this thread's request uses a session, if it does. */
  static @Nullable SessionHandle currentHandle(LiveSession live) {
    RequestScope scope = current();
    return scope == null ? null : scope.handleOf(live);
  }

  /** Returns a session as this thread's request sees it. */
  static SessionFields fieldsOf(LiveSession live) {
    SessionHandle handle = currentHandle(live);
    return handle == null ? live.fields() : handle.fields();
  }

  public boolean hasEnded() {
    return ended;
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
      scope.onFailure.accept(cause);
    }
    return cause;
  }

  @Nullable SessionHandle handleOf(LiveSession live) {
    // By index, since every use of an attribute comes here.
    List<Use> all = used;
    for (int i = 0; i < all.size(); i++) {
      Use use = all.get(i);
      if (use.handle != null && use.handle.session() == live) {
        return use.handle;
      }
    }
    return null;
  }

  /** Takes over the handle of an access that this request made while its scope was not current. */
  public synchronized void adopt(BatonSession session) {
    if (handleOf(session.live()) == null) {
      add(session, session.accesses().claim());
    }
  }

  /** Adds a session, or the handle of one that has none yet. */
  synchronized void add(BatonSession session, @Nullable SessionHandle handle) {
    if (handle == null && used.stream().anyMatch(use -> use.session == session)) {
      return;
    }
    if (handle != null && ended) {
      handle.close();
    } else if (handle != null && replied) {
      handle.markReplied();
    }
    if (used.isEmpty()) {
      used = List.of(new Use(session, handle));
      return;
    }
    List<Use> next = new ArrayList<>(used);
    next.removeIf(use -> use.session == session && use.handle == null);
    next.add(new Use(session, handle));
    used = next;
  }

  public void setOwning(boolean takesOwnership) {
    owning = takesOwnership;
  }

  /** Waits for ownership of the sessions so far, if the request takes it. It may go without. */
  public void awaitOwnership() {
    for (Use use : used) {
      if (use.handle != null) {
        awaitOwnership(use.handle);
      }
    }
  }

  /** The same before the application runs, for a session that an earlier valve has accessed. */
  public void awaitFirstOwnership() {
    for (Use use : used) {
      if (use.handle != null) {
        String key = use.handle.session().getId();
        awaitOwnership(use.handle);
        if (!key.equals(use.handle.session().getId())) {
          throw use.session.accesses().idChangedWhileWaiting();
        }
      }
    }
  }

  void awaitOwnership(SessionHandle handle) {
    if (owning && !ended) {
      try {
        Futures.await(handle.acquire());
      } catch (SessionUnavailableException e) {
        // The application still runs, since an asynchronous request may depend on it to end.
        onFailure.accept(e);
      }
    }
  }

  public void yieldOwnership() {
    used.stream().filter(use -> use.handle != null).forEach(use -> use.handle.yieldOwnership());
  }

  /** The client has the whole response, although the request goes on. */
  public synchronized void markReplied() {
    replied = true;
    used.stream().filter(use -> use.handle != null).forEach(use -> use.handle.markReplied());
  }

  /** Returns the sessions, whose handles the caller must close. */
  public synchronized List<Use> end() {
    ended = true;
    return used;
  }

  public List<Use> used() {
    return used;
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
