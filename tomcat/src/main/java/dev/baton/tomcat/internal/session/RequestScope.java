package dev.baton.tomcat.internal.session;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.session.SessionManager;
import java.util.ArrayList;
import java.util.List;
import org.apache.catalina.connector.Request;
import org.jspecify.annotations.Nullable;

/**
 * What one request has done with sessions, in any application that it was dispatched to. It is the
 * current one while a container thread runs the request.
 */
public final class RequestScope {
  private static final ThreadLocal<@Nullable RequestScope> CURRENT = new ThreadLocal<>();

  /** What drives the request. */
  public interface Owner {
    void refuse(SessionUnavailableException cause);
  }

  private record Asked(SessionManager sessions, String key, SessionManager.Answer answer) {}

  private final Request request;

  private final Owner owner;

  /** Guarded by this: an asynchronous request may have several threads. */
  private final List<BatonSession> used = new ArrayList<>(1);

  private volatile @Nullable Asked asked;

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
   * Turns the reply of this thread's request, if any, into a 503, whatever becomes of the cause.
   */
  static SessionUnavailableException refuse(SessionUnavailableException cause) {
    RequestScope scope = current();
    if (scope != null) {
      scope.owner.refuse(cause);
    }
    return cause;
  }

  public Owner owner() {
    return owner;
  }

  public synchronized void use(BatonSession session) {
    if (!used.contains(session)) {
      used.add(session);
    }
  }

  public synchronized List<BatonSession> used() {
    return List.copyOf(used);
  }

  /** What the peers said when the request began holds for all of it, so they are asked once. */
  public void remember(SessionManager sessions, String key, SessionManager.Answer answer) {
    asked = new Asked(sessions, key, answer);
  }

  SessionManager.@Nullable Answer recall(SessionManager sessions, String key) {
    Asked last = asked;
    return last != null && last.sessions == sessions && last.key.equals(key) ? last.answer : null;
  }
}
