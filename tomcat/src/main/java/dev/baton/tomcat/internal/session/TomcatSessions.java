package dev.baton.tomcat.internal.session;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.session.LiveSession;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.state.Field;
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
 * Tomcat session is made only for a replica that somebody asks for. A swapped session is found, but
 * neither listed nor counted, as with PersistentManager.
 */
public final class TomcatSessions extends AbstractMap<String, Session> {
  private static final Logger LOG = LoggerFactory.getLogger(TomcatSessions.class);
  private static final String VERSION_PROBE = "org.apache.catalina.connector.CoyoteAdapter";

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
   * @throws SessionUnavailableException if the answer is unknown. Tomcat would take an {@code
   *     IOException} for "no session" and replace the cookie
   */
  @Override
  public @Nullable BatonSession get(Object id) {
    String key = RoutedId.parse((String) id).key();
    RequestScope scope = RequestScope.current();
    SessionManager.Answer answer = scope == null ? null : scope.recall(core(), key);
    try {
      LiveSession live = answer != null ? core().find(key, answer) : core().find(key);
      return live == null ? null : facade(live);
    } catch (SessionUnavailableException e) {
      // Tomcat is only picking among versions of the application, and would answer 500.
      if (scope == null && isVersionProbe()) {
        UNKNOWN_TO_A_VERSION.set(key);
        return null;
      }
      throw RequestScope.refuse(e);
    }
  }

  /** Whether another version may hold the session of the request that this thread is starting. */
  public static boolean wasUnknownToAVersion(String key) {
    String unknown = UNKNOWN_TO_A_VERSION.get();
    UNKNOWN_TO_A_VERSION.set(null);
    return key.equals(unknown);
  }

  private static boolean isVersionProbe() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames.anyMatch(
                    frame ->
                        frame.getClassName().equals(VERSION_PROBE)
                            && frame.getMethodName().equals("postParseRequest")));
  }

  /** Returns this node's copy, asking nobody. */
  public @Nullable BatonSession peek(String key) {
    LiveSession live = core().peek(key);
    return live == null ? null : facade(live);
  }

  void expireIfIdle(LiveSession session) {
    long timeout = session.number(Field.TIMEOUT);
    if (timeout > 0 && session.idleMillis() >= timeout) {
      try {
        core().find(session.id());
      } catch (SessionUnavailableException e) {
        LOG.debug("An idle session lives on, since it may be in use elsewhere: {}", e.getMessage());
      }
    }
  }

  /** Has listeners hear what other nodes did to a session, before they hear what this one does. */
  void tellBacklog(@Nullable LiveSession session) {
    if (session != null && session.hasBacklog()) {
      Thread thread = Thread.currentThread();
      ClassLoader outer = thread.getContextClassLoader();
      thread.setContextClassLoader(manager.getContext().getLoader().getClassLoader());
      try {
        session.tellBacklog();
      } finally {
        thread.setContextClassLoader(outer);
      }
    }
  }

  /** Keeps Tomcat's high-water mark of sessions. */
  public void noteCount() {
    int count = size();
    if (count > manager.getMaxActive()) {
      manager.setMaxActive(count);
    }
  }

  /** Does nothing: the manager ends the very session, whose id may have a successor by now. */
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
    return routed(core().ids());
  }

  private Set<String> routed(List<String> keys) {
    Set<String> ids = new LinkedHashSet<>();
    keys.forEach(key -> ids.add(key + routeSuffix));
    return ids;
  }

  /** Ends every session on every node, one at a time, since most may be swapped out. */
  public void expireAll() {
    for (String key : core().ids()) {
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
