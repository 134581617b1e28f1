package dev.baton.tomcat.internal.manager;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.stats.Counter;
import dev.baton.runtime.internal.node.Application;
import dev.baton.runtime.internal.node.OwnershipState;
import dev.baton.runtime.internal.settings.MutableSettings;
import dev.baton.runtime.internal.settings.Settings;
import dev.baton.tomcat.internal.importing.SessionImport;
import dev.baton.tomcat.internal.login.UserSessions;
import dev.baton.tomcat.internal.session.RoutedId;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.Session;
import org.apache.catalina.session.ManagerBase;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The state of a {@code BatonManager} over its whole life, which may span several starts. */
public final class ManagerDelegate {
  private static final Logger LOG = LoggerFactory.getLogger("dev.baton.tomcat.BatonManager");

  private final ManagerBase manager;
  private final Consumer<Map<String, Session>> sessionMap;
  private final ManagerConfiguration configuration;
  private final AtomicInteger rejectedSessions = new AtomicInteger();
  private volatile @Nullable RunningManager running;

  /** Creates the delegate; {@code sessionMap} replaces the manager's map from id to session. */
  public ManagerDelegate(ManagerBase manager, Consumer<Map<String, Session>> sessionMap) {
    this.manager = manager;
    this.sessionMap = sessionMap;
    this.configuration = new ManagerConfiguration(manager);
  }

  public ManagerConfiguration configuration() {
    return configuration;
  }

  public MutableSettings settings() {
    return configuration.mutable;
  }

  public @Nullable RunningManager running() {
    return running;
  }

  /** Like {@link #running}, for operations that fail while the manager is stopped. */
  public RunningManager started() {
    RunningManager current = running;
    if (current == null) {
      throw new IllegalStateException("The manager of " + manager.getName() + " is not running");
    }
    return current;
  }

  public @Nullable Application application() {
    RunningManager current = running;
    return current == null ? null : current.application;
  }

  public <T> T query(T whenStopped, Function<Application, T> query) {
    Application application = application();
    return application == null ? whenStopped : query.apply(application);
  }

  public long count(Counter counter) {
    return query(0L, application -> application.sessions().counters().get(counter));
  }

  /** A session's state names an owner even while ownership is not on, but that means nothing. */
  public boolean isOwnedHere(String id) {
    return query(
        false,
        application ->
            application.ownership() == OwnershipState.ON
                && application.sessions().queries().isOwnedHere(RoutedId.parse(id).key()));
  }

  public void start() throws LifecycleException {
    try {
      Settings settings = configuration.read();
      RunningManager started = new RunningManager(manager, settings, settings());
      sessionMap.accept(started.sessions);
      running = started;
      SessionImport.run(manager, started.application, started.codec, started.stores);
      manager.getContext().getServletContext().setAttribute(manager.getClassName(), manager);
      awaitStateTransfer(started.application);
      LOG.info(
          "{} shares its sessions through {}, with {} replication. The cluster has {} other node(s). Store: {}",
          manager.getName(),
          started.node,
          settings.policy().synchronous() ? "sync" : "async",
          started.node.peers().size(),
          started.stores.describe(settings.store()));
    } catch (IllegalArgumentException | IllegalStateException | IOException e) {
      // The message is complete, and the stack traces of its causes would bury it.
      throw new LifecycleException(manager.getName() + ": " + e.getMessage());
    }
  }

  private void awaitStateTransfer(Application application) {
    int seconds = settings().stateTransferTimeout.get();
    Duration timeout = Duration.ofSeconds(seconds < 0 ? Long.MAX_VALUE : seconds);
    if (seconds != 0 && !application.replication().awaitReady(timeout)) {
      application.sessions().counters().increment(Counter.LATE_STARTS);
      configuration.warn(
          "stateTransferTimeout has passed. State transfer continues, and missing sessions are fetched on demand.");
    }
  }

  public void stop() {
    RunningManager current = running;
    if (current != null) {
      try {
        if (settings().expireSessionsOnShutdown.get()) {
          current.sessions.expireAll();
        }
      } finally {
        current.stop();
        running = null;
        sessionMap.accept(new ConcurrentHashMap<>());
      }
    }
  }

  public void sweep() {
    RunningManager current = running;
    if (current == null) {
      return;
    }
    long start = System.nanoTime();
    try {
      current.sweep();
    } catch (SessionUnavailableException e) {
      LOG.debug("Expiry in {} is postponed: {}", manager.getName(), e.getMessage());
    }
    manager.setProcessingTime(
        manager.getProcessingTime() + (System.nanoTime() - start) / 1_000_000);
  }

  /** Returns whether {@code maxActiveSessions} allows a new session, and counts it if not. */
  public boolean admitSession() {
    int max = manager.getMaxActiveSessions();
    if (max >= 0 && !started().application.sessions().hasRoom(max)) {
      rejectedSessions.incrementAndGet();
      return false;
    }
    return true;
  }

  public int rejectedSessions() {
    return rejectedSessions.get();
  }

  public UserSessions sessionsOf(String user) {
    Objects.requireNonNull(user, "The user's name is null");
    return started().sessionsOf(user);
  }

  public void resetStatistics() {
    started().application.sessions().counters().reset();
    manager.setProcessingTime(0);
    manager.setExpiredSessions(0);
    manager.setMaxActive(manager.getActiveSessions());
    rejectedSessions.set(0);
  }
}
