package dev.baton.tomcat;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.replication.internal.settings.Settings;
import dev.baton.tomcat.internal.manager.ConfiguredManager;
import dev.baton.tomcat.internal.manager.RunningApplication;
import dev.baton.tomcat.internal.session.BatonSession;
import dev.baton.tomcat.internal.session.RoutedId;
import java.io.IOException;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.LifecycleState;
import org.apache.catalina.Session;
import org.apache.catalina.session.StandardSession;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The session manager for Tomcat 10.1 and 11. It installs all else that it needs.
 *
 * <pre>{@code
 * <Manager className="dev.baton.tomcat.BatonManager" discovery="multicast" secret="..."/>
 * }</pre>
 *
 * <p>With embedded Tomcat, give the settings to {@link #setProperty} and the manager to {@code
 * Context.setManager}, before the context starts.
 */
public final class BatonManager extends ConfiguredManager {
  private static final Logger LOG = LoggerFactory.getLogger(BatonManager.class);

  private volatile @Nullable RunningApplication running;

  /** Creates a manager with the default settings. */
  public BatonManager() {}

  /** Whether this node has copied the sessions that the other nodes held at its start. */
  public boolean isReady() {
    RunningApplication application = running;
    return application != null && application.deployment().channel().isReady();
  }

  /** Whether other nodes hold all of this node's sessions, with {@code minCopies} copies left. */
  public boolean isSafeToStop() {
    RunningApplication application = running;
    return application == null || application.deployment().channel().isSafeToStop();
  }

  @Override
  protected void startInternal() throws LifecycleException {
    super.startInternal();
    try {
      Settings settings = readSettings();
      RunningApplication application = RunningApplication.start(this, settings);
      sessions = application.sessions();
      running = application;
      LOG.info(
          "{} shares its sessions through {}, with {} other node(s) and {} replication",
          getName(),
          application.node(),
          application.node().peers().size(),
          settings.policy().synchronous() ? "sync" : "async");
    } catch (IllegalArgumentException | IOException e) {
      // The message says all, and a trace of its causes would bury it.
      throw new LifecycleException(getName() + ": " + e.getMessage());
    }
    setState(LifecycleState.STARTING);
  }

  @Override
  protected void stopInternal() throws LifecycleException {
    setState(LifecycleState.STOPPING);
    RunningApplication application = running;
    if (application != null) {
      running = null;
      sessions = new ConcurrentHashMap<>();
      application.stop();
    }
    super.stopInternal();
  }

  @Override
  public Session createSession(@Nullable String requestedId) {
    // Tomcat asks for an id where applications share one, and it may come from a client.
    RoutedId id = requestedId == null ? null : RoutedId.parse(requestedId);
    if (id == null || !SessionIds.isWellFormed(id.key()) || !id.hasPlainSuffix()) {
      return super.createSession(null);
    }
    Session existing = started().sessions().peek(id.key());
    return existing != null ? existing : super.createSession(requestedId);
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

  @Override
  public void processExpires() {
    RunningApplication application = running;
    if (application == null) {
      return;
    }
    long start = System.nanoTime();
    try {
      application.sessions().noteCount();
      application.deployment().sessions().sweep();
    } catch (SessionUnavailableException e) {
      LOG.debug("The sweep of {} waits for its next turn: {}", getName(), e.getMessage());
    }
    processingTime += (System.nanoTime() - start) / 1_000_000;
  }

  /** Does nothing: the sessions come from the other nodes. */
  @Override
  public void load() {}

  /** Does nothing: the sessions live on in the other nodes. */
  @Override
  public void unload() {}

  private RunningApplication started() {
    RunningApplication application = running;
    if (application == null) {
      throw new IllegalStateException("The manager of " + getName() + " is not running");
    }
    return application;
  }
}
