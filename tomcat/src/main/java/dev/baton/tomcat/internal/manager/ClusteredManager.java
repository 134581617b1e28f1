package dev.baton.tomcat.internal.manager;

import dev.baton.core.internal.state.SessionIds;
import dev.baton.tomcat.internal.session.BatonSession;
import dev.baton.tomcat.internal.session.RoutedId;
import java.util.Set;
import org.apache.catalina.DistributedManager;
import org.apache.catalina.Session;
import org.apache.catalina.session.ManagerBase;
import org.apache.catalina.session.StandardSession;
import org.jspecify.annotations.Nullable;

/** Tomcat's operations on sessions, where they differ for sessions that live in a cluster. */
public abstract class ClusteredManager extends ManagerBase implements DistributedManager {
  private volatile @Nullable RunningApplication running;

  public @Nullable RunningApplication running() {
    return running;
  }

  void setRunning(@Nullable RunningApplication application) {
    running = application;
  }

  public RunningApplication started() {
    RunningApplication application = running;
    if (application == null) {
      throw new IllegalStateException("The manager of " + getName() + " is not running");
    }
    return application;
  }

  @Override
  public Session createSession(@Nullable String requestedId) {
    // Tomcat asks for an id where applications share one, and it may come from a client.
    RoutedId id = requestedId == null ? null : RoutedId.parse(requestedId);
    if (id == null || !SessionIds.isWellFormed(id.key()) || !id.hasPlainSuffix()) {
      admit();
      return super.createSession(null);
    }
    Session existing = started().sessions().peek(id.key());
    if (existing != null) {
      return existing;
    }
    admit();
    return super.createSession(requestedId);
  }

  /** Refuses a new session if there is no room for it. */
  abstract void admit();

  /** All that follows a dot is taken for a route, so ids that differ only there would be one. */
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
    return started().sessions().newEmptySession();
  }

  /** A session enters the cluster when it gets its id; there is nothing more to add. */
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
      // The session waits for this once Tomcat has let go of its lock.
      ours.live().invalidate();
    }
  }

  /** Every node holds every session, so the cluster's count is this node's, with swapped ones. */
  @Override
  public int getActiveSessionsFull() {
    RunningApplication application = running;
    return application == null ? 0 : application.core().active();
  }

  @Override
  public long getSessionCounter() {
    return getActiveSessionsFull() + getExpiredSessions();
  }

  @Override
  public Set<String> getSessionIdsFull() {
    RunningApplication application = running;
    return application == null ? Set.of() : application.sessions().allIds();
  }
}
