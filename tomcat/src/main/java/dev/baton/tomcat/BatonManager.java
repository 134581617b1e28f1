package dev.baton.tomcat;

import dev.baton.core.internal.persistence.PersistenceManager;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.runtime.internal.node.Application;
import dev.baton.runtime.internal.settings.Setting;
import dev.baton.tomcat.internal.manager.ManagerDelegate;
import dev.baton.tomcat.internal.manager.RunningManager;
import dev.baton.tomcat.internal.manager.SessionInspector;
import dev.baton.tomcat.internal.session.BatonSession;
import dev.baton.tomcat.internal.session.RoutedId;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.catalina.DistributedManager;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.LifecycleState;
import org.apache.catalina.Session;
import org.apache.catalina.Store;
import org.apache.catalina.session.ManagerBase;
import org.apache.catalina.session.StandardSession;
import org.apache.catalina.session.TooManyActiveSessionsException;
import org.jspecify.annotations.Nullable;

/**
 * The session manager for Tomcat 10.1 and 11. It installs everything else that it needs.
 *
 * <pre>{@code
 * <Manager className="dev.baton.tomcat.BatonManager" discovery="multicast" secret="..."/>
 * }</pre>
 *
 * <p>With embedded Tomcat, give the settings to {@link #setProperty} and the manager to {@code
 * Context.setManager}, before the context starts. An application finds its manager in the servlet
 * context attribute {@code dev.baton.tomcat.BatonManager}.
 *
 * <p>The public API is the methods of Tomcat's {@code ManagerBase} and {@code DistributedManager},
 * and those declared here that are not marked as internal.
 */
public final class BatonManager extends ManagerBase implements DistributedManager {
  private final ManagerDelegate delegate = new ManagerDelegate(this, map -> sessions = map);
  private final SessionInspector inspector = new SessionInspector(this, id -> sessions.get(id));

  /** Creates a manager with the default settings. */
  public BatonManager() {}

  /**
   * Sets one of the settings in docs/configuration.md. They are validated when the manager starts.
   *
   * @return always true, because Tomcat would otherwise log the value of a misspelled secret
   */
  public boolean setProperty(String name, String value) {
    delegate.configuration().set(name, value);
    return true;
  }

  /** Whether this node has copied the sessions that the other nodes held at its start. */
  public boolean isReady() {
    return delegate.query(false, Application::isReady);
  }

  /** Whether other nodes hold all of this node's sessions, with {@code minCopies} copies left. */
  public boolean isSafeToStop() {
    return delegate.query(true, Application::isSafeToStop);
  }

  /** Whether a session is in memory, rather than swapped out or unknown. */
  public boolean isLoaded(String id) {
    return delegate.query(
        false, app -> app.sessions().queries().isResident(RoutedId.parse(id).key()));
  }

  /** Runs the backups and the swapping that are due. They also run twice a second. */
  public void processPersistenceChecks() {
    persistence().work();
  }

  /** Empties the store. A swapped session survives only if another node holds it. */
  public void clearStore() throws IOException {
    persistence().clear();
  }

  /** Returns the ids of the sessions, on any node, in which the container logged this user in. */
  public List<String> findUserSessions(String user) {
    return delegate.sessionsOf(user).ids();
  }

  /**
   * Ends all of a user's sessions and "stay signed in" tokens, on every node.
   *
   * @return the number of sessions that were ended
   */
  public int endUserSessions(String user) {
    return delegate.sessionsOf(user).endAll();
  }

  /** Internal: Tomcat passes in a {@code Store} element left over from PersistentManager. */
  public void setStore(Store store) {
    delegate.configuration().setLegacyStore(store);
  }

  /** Internal: without it, Tomcat would try the overload above for {@code store}, and lose it. */
  public void setStore(String location) {
    setProperty(Setting.STORE.key(), location);
  }

  /** Internal: for Baton's MBean and its Spring Boot starter. It may change in any release. */
  public ManagerDelegate delegate() {
    return delegate;
  }

  /** The name under which nodes share the sessions: by default host, context path and version. */
  @Override
  public String getName() {
    return delegate.configuration().applicationName();
  }

  @Override
  protected void startInternal() throws LifecycleException {
    super.startInternal();
    delegate.start();
    setState(LifecycleState.STARTING);
  }

  @Override
  protected void stopInternal() throws LifecycleException {
    setState(LifecycleState.STOPPING);
    delegate.stop();
    super.stopInternal();
  }

  @Override
  public void processExpires() {
    delegate.sweep();
  }

  @Override
  public Session createSession(@Nullable String requestedId) {
    // Tomcat requests an id when applications share the cookie, so it may come from a client.
    RoutedId id = requestedId == null ? null : RoutedId.parse(requestedId);
    boolean usable = id != null && SessionIds.isWellFormed(id.key()) && id.hasPlainSuffix();
    Session existing = id != null && usable ? delegate.started().sessions.peek(id.key()) : null;
    if (existing != null) {
      return existing;
    }
    if (!delegate.admitSession()) {
      throw new TooManyActiveSessionsException(
          sm.getString("managerBase.createSession.ise"), getMaxActiveSessions());
    }
    return super.createSession(usable ? requestedId : null);
  }

  /** Everything after a dot is read as a route, so ids that differ only there would collide. */
  @Override
  protected String generateSessionId() {
    String id = super.generateSessionId();
    String suffix = RoutedId.parse(id).suffix();
    if (!suffix.isEmpty()
        && !suffix.equals(RoutedId.suffixOf(getSessionIdGenerator().getJvmRoute()))) {
      throw new IllegalStateException(
          getSessionIdGenerator().getClass().getName()
              + " made a session id with a dot in it. Baton allows one only before the jvmRoute."
              + " Change the SessionIdGenerator.");
    }
    return id;
  }

  @Override
  protected StandardSession getNewSession() {
    return delegate.started().sessions.newEmptySession();
  }

  /** A session enters the cluster when it gets its id, so there is nothing to add. */
  @Override
  public void add(Session session) {
    if (!(session instanceof BatonSession)) {
      throw new IllegalArgumentException("Baton manages only the sessions that it has created");
    }
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored")
  public void remove(Session session, boolean update) {
    if (session instanceof BatonSession ours && ours.getIdInternal() != null) {
      super.remove(session, update);
      // The session waits for the result after Tomcat has released the session's lock.
      ours.live().invalidateAsync();
    }
  }

  /** Bypasses Tomcat's field, which would reject a session even while swapping makes room. */
  @Override
  public void setMaxActiveSessions(int max) {
    delegate.settings().persistence.maxActiveSessions = max;
  }

  @Override
  public int getMaxActiveSessions() {
    return delegate.settings().persistence.maxActiveSessions;
  }

  @Override
  public int getRejectedSessions() {
    return delegate.rejectedSessions();
  }

  /** Every node holds every session, so this node's count, with swapped ones, is the cluster's. */
  @Override
  public int getActiveSessionsFull() {
    return delegate.query(0, app -> app.sessions().getActiveSessions());
  }

  @Override
  public long getSessionCounter() {
    return getActiveSessionsFull() + getExpiredSessions();
  }

  @Override
  public Set<String> getSessionIdsFull() {
    RunningManager running = delegate.running();
    return running == null ? Set.of() : running.sessions.allIds();
  }

  @Override
  public void load() throws IOException {
    persistence().load();
  }

  @Override
  public void unload() throws IOException {
    persistence().unload();
  }

  private PersistenceManager persistence() {
    return delegate.started().application.sessions().persistence();
  }

  @Override
  public void expireSession(String id) {
    inspector.find(id).ifPresent(Session::expire);
  }

  @Override
  public @Nullable String getSessionAttribute(String id, String key) {
    return inspector.attribute(id, key);
  }

  @Override
  @SuppressWarnings("NonApiType")
  public @Nullable HashMap<String, String> getSession(String id) {
    Map<String, String> attributes = inspector.attributes(id);
    return attributes.isEmpty() ? null : new HashMap<>(attributes);
  }

  @Override
  public long getCreationTimestamp(String id) {
    return inspector.find(id).map(Session::getCreationTime).orElse(-1L);
  }

  @Override
  public long getLastAccessedTimestamp(String id) {
    return inspector.find(id).map(Session::getLastAccessedTime).orElse(-1L);
  }

  @Override
  public long getThisAccessedTimestamp(String id) {
    return inspector.find(id).map(Session::getThisAccessedTime).orElse(-1L);
  }

  @Override
  public String getCreationTime(String id) {
    return SessionInspector.format(getCreationTimestamp(id));
  }

  @Override
  public String getLastAccessedTime(String id) {
    return SessionInspector.format(getLastAccessedTimestamp(id));
  }

  @Override
  public String getThisAccessedTime(String id) {
    return SessionInspector.format(getThisAccessedTimestamp(id));
  }
}
