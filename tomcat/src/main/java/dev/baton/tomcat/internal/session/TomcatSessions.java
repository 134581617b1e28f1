package dev.baton.tomcat.internal.session;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.concurrent.ContextClassLoader;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.session.SessionFinder;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.state.Field;
import dev.baton.tomcat.internal.catalina.TomcatInternals;
import java.util.AbstractMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.catalina.Session;
import org.apache.catalina.session.ManagerBase;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One application's sessions as the map, from id to session, that {@code ManagerBase} keeps. A
 * Tomcat session is created only when a replica is looked up. A swapped session is found, but
 * neither listed nor counted, as with PersistentManager.
 */
public final class TomcatSessions extends AbstractMap<String, Session> {
  private static final Logger LOG = LoggerFactory.getLogger(TomcatSessions.class);
  private static final ThreadLocal<@Nullable String> UNKNOWN_TO_A_VERSION = new ThreadLocal<>();

  private final ManagerBase manager;
  private final String routeSuffix;
  private volatile @Nullable SessionManager core;
  private volatile boolean foreignRoutes;
  private volatile LoginListener logins = LoginListener.NONE;

  public TomcatSessions(ManagerBase manager) {
    this.manager = manager;
    this.routeSuffix = RoutedId.suffixOf(manager.getJvmRoute());
  }

  /** The two refer to each other: events from the core need this object first. */
  public void connect(SessionManager sessions) {
    core = sessions;
  }

  public LoginListener logins() {
    return logins;
  }

  public void setLogins(LoginListener listener) {
    logins = listener;
  }

  public SessionManager core() {
    return Objects.requireNonNull(core);
  }

  ManagerBase manager() {
    return manager;
  }

  /** A dot and this node's {@code jvmRoute}, or nothing. */
  public String routeSuffix() {
    return routeSuffix;
  }

  void noteSuffix(String suffix) {
    if (!foreignRoutes && !suffix.equals(routeSuffix)) {
      foreignRoutes = true;
    }
  }

  /** Whether any session here has ever carried a route other than this node's. */
  public boolean hasForeignRoutes() {
    return foreignRoutes;
  }

  public BatonSession newEmptySession() {
    return new BatonSession(this);
  }

  public BatonSession facade(LiveSession live) {
    return live.facade(BatonSession.class, session -> new BatonSession(this, session));
  }

  /**
   * Finds a session under any route.
   *
   * @throws SessionUnavailableException if it is unknown whether the session exists. Tomcat would
   *     take an {@code IOException} for "no session" and replace the cookie
   */
  @Override
  public @Nullable BatonSession get(Object id) {
    String key = RoutedId.parse((String) id).key();
    RequestScope scope = RequestScope.current();
    SessionFinder.FetchResult fetch = scope == null ? null : scope.fetchResult(core(), key);
    try {
      LiveSession live =
          fetch != null ? core().finder().find(key, fetch) : core().finder().find(key);
      return live == null ? null : facade(live);
    } catch (SessionUnavailableException e) {
      // Tomcat is only picking among versions of the application, and would answer 500.
      if (scope == null && TomcatInternals.isVersionProbe()) {
        UNKNOWN_TO_A_VERSION.set(key);
        return null;
      }
      throw RequestScope.reject(e);
    }
  }

  /** Whether another version may hold the session of the request that this thread is starting. */
  public static boolean wasUnknownToAVersion(String key) {
    String unknown = UNKNOWN_TO_A_VERSION.get();
    UNKNOWN_TO_A_VERSION.set(null);
    return key.equals(unknown);
  }

  /** Returns this node's copy, without a fetch. */
  public @Nullable BatonSession peek(String key) {
    LiveSession live = core().finder().peek(key);
    return live == null ? null : facade(live);
  }

  void expireIfIdle(LiveSession session) {
    long timeout = session.fields().number(Field.TIMEOUT);
    if (timeout > 0 && session.idleMillis() >= timeout) {
      try {
        core().finder().find(session.getId());
      } catch (SessionUnavailableException e) {
        LOG.debug("An idle session is kept, since it may be in use elsewhere: {}", e.getMessage());
      }
    }
  }

  /** Notifies listeners of other nodes' changes to a session, before this node makes its own. */
  void firePendingEvents(@Nullable LiveSession session) {
    if (session != null && session.hasPendingEvents()) {
      ClassLoader loader = manager.getContext().getLoader().getClassLoader();
      ContextClassLoader.run(loader, session::firePendingEvents);
    }
  }

  /** Keeps Tomcat's high-water mark of sessions. */
  public void noteCount() {
    int count = size();
    if (count > manager.getMaxActive()) {
      manager.setMaxActive(count);
    }
  }

  /** Does nothing: the manager ends the session object, since its id may be reused by now. */
  @Override
  public @Nullable Session remove(Object id) {
    return null;
  }

  @Override
  public int size() {
    SessionManager sessions = core;
    return sessions == null ? 0 : sessions.resident();
  }

  @Override
  public Set<String> keySet() {
    return routed(core().queries().resident());
  }

  /** Returns the ids of the sessions that are swapped out, too. */
  public Set<String> allIds() {
    return routed(core().queries().active());
  }

  private Set<String> routed(List<String> keys) {
    Set<String> ids = new LinkedHashSet<>();
    keys.forEach(key -> ids.add(key + routeSuffix));
    return ids;
  }

  /** Ends every session on every node, one at a time, since most may be swapped out. */
  public void expireAll() {
    for (String key : core().queries().active()) {
      BatonSession session = peek(key);
      if (session != null) {
        session.expire();
      }
    }
  }

  @Override
  public Set<Entry<String, Session>> entrySet() {
    Map<String, Session> copy = new LinkedHashMap<>();
    for (String key : core().queries().resident()) {
      BatonSession session = peek(key);
      if (session != null) {
        copy.put(key + routeSuffix, session);
      }
    }
    return copy.entrySet();
  }
}
