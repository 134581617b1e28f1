package dev.baton.tomcat.internal.session;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.tomcat.internal.catalina.TomcatInternals;
import dev.baton.tomcat.internal.catalina.TomcatInternals.AccessSource;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Turns Tomcat's {@code access()} and {@code endAccess()} of one session into handles.
 *
 * <p>Neither call says whose it is. Usually a {@link RequestScope} is current, which then owns the
 * handle and closes it, and {@code endAccess()} is only counted. Any other access gets an anonymous
 * handle, which its request claims later or {@code endAccess()} closes.
 */
final class SessionAccesses {
  private static final Logger LOG = LoggerFactory.getLogger(SessionAccesses.class);

  /**
   * An access that no scope owns.
   *
   * @param thread the thread that will end it, or null if it is a request's own access
   */
  private record Unowned(SessionHandle handle, @Nullable Thread thread, AccessSource source) {}

  private final BatonSession session;
  private final TomcatSessions sessions;

  @GuardedBy("this")
  private final List<Unowned> unowned = new ArrayList<>(0);

  /** How many calls of {@code endAccess()} are due for handles that scopes own. */
  @GuardedBy("this")
  private int owned;

  SessionAccesses(BatonSession session, TomcatSessions sessions) {
    this.session = session;
    this.sessions = sessions;
  }

  /** Returns false if Tomcat will never end this access. */
  boolean begin() {
    LiveSession live = session.live();
    RequestScope scope = RequestScope.current();
    if (scope != null) {
      if (scope.handleOf(live) == null) {
        SessionHandle opened = configure(live.openForRequest());
        scope.add(session, opened);
        if (scope.request().isAsync()) {
          markAsync(opened);
        }
        scope.awaitOwnership(opened);
      }
      boolean ends =
          !scope.request().isAsync()
              || TomcatInternals.accessSource() != AccessSource.FINISHED_DISPATCH;
      synchronized (this) {
        owned += ends ? 1 : 0;
      }
      return ends;
    }
    SessionHandle handle = configure(live.open());
    AccessSource source = TomcatInternals.accessSource();
    if (source == AccessSource.FINISHED_DISPATCH) {
      // Its changes count as made outside a request.
      handle.close();
      return false;
    }
    boolean ofRequest = source == AccessSource.REQUEST;
    if (ofRequest) {
      markAsync(handle);
    }
    synchronized (this) {
      unowned.add(new Unowned(handle, ofRequest ? null : Thread.currentThread(), source));
    }
    if (!ofRequest) {
      try {
        Futures.await(handle.acquire());
      } catch (SessionUnavailableException e) {
        LOG.debug("An access goes ahead without ownership: {}", e.getMessage());
      }
    }
    return true;
  }

  /** Gives a new session's handle to the current scope, and returns whether there is one. */
  boolean handToScope(SessionHandle handle) {
    RequestScope scope = RequestScope.current();
    if (scope == null || scope.handleOf(handle.session()) != null) {
      return false;
    }
    handle.identify();
    scope.add(session, configure(handle));
    scope.awaitOwnership(handle);
    return true;
  }

  /** Returns a handle for a request that has accessed the session without its scope. */
  SessionHandle claim() {
    Unowned access;
    synchronized (this) {
      access = remove(null);
      owned += access == null ? 0 : 1;
    }
    if (access == null) {
      return configure(session.live().openForRequest());
    }
    access.handle.identify();
    return access.handle;
  }

  /** For an accessor, or a dispatch from an application without Baton, this is the only commit. */
  void end() {
    Unowned access;
    synchronized (this) {
      access = remove(Thread.currentThread());
      if (access == null && owned > 0) {
        owned--;
      } else if (access == null && !unowned.isEmpty()) {
        Unowned unclaimed = remove(null);
        access = unclaimed != null ? unclaimed : unowned.remove(0);
      }
    }
    if (access != null) {
      try (SessionHandle ending = access.handle) {
        Futures.await(ending.commitWhileRunning(CommitScope.ALL));
      } catch (SessionUnavailableException e) {
        // Tomcat ends the other accesses as it cleans up, where nobody would see an exception.
        if (access.source == AccessSource.ACCESSOR && access.thread == Thread.currentThread()) {
          throw e;
        }
        LOG.debug("A change at the end of an access is unconfirmed: {}", e.getMessage());
      }
    }
  }

  SessionUnavailableException idChangedWhileWaiting() {
    return sessions.core().idChangedWhileWaiting();
  }

  void markAsync(SessionHandle handle) {
    if (handle.markAsync()) {
      sessions.core().openConnections().addAsyncRequest(handle.session(), handle::isOpen);
    }
  }

  @GuardedBy("this")
  private @Nullable Unowned remove(@Nullable Thread thread) {
    for (int i = unowned.size() - 1; i >= 0; i--) {
      if (unowned.get(i).thread == thread) {
        return unowned.remove(i);
      }
    }
    return null;
  }

  private SessionHandle configure(SessionHandle handle) {
    if (!sessions.manager().getSessionActivityCheck()) {
      handle.allowExpiry();
    }
    return handle;
  }
}
