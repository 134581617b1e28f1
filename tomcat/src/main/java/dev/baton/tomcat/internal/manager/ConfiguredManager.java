package dev.baton.tomcat.internal.manager;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.stats.Counter;
import dev.baton.runtime.internal.settings.Parser;
import dev.baton.runtime.internal.settings.Setting;
import dev.baton.runtime.internal.settings.Settings;
import dev.baton.runtime.internal.settings.Sources;
import dev.baton.tomcat.internal.importing.SessionImport;
import dev.baton.tomcat.internal.options.Options;
import dev.baton.tomcat.internal.options.SignInOptions;
import dev.baton.tomcat.internal.options.StatusOptions;
import dev.baton.tomcat.internal.options.StorageOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.apache.catalina.Context;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.LifecycleState;
import org.apache.catalina.Store;
import org.apache.tomcat.util.IntrospectionUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The manager's life: it takes its settings, joins the cluster, sweeps, and leaves. */
public abstract class ConfiguredManager extends StoringManager {
  private static final Logger LOG = LoggerFactory.getLogger("dev.baton.tomcat.BatonManager");

  private final Map<String, String> attributes = new LinkedHashMap<>();
  private final Options options = new Options();
  private SignInOptions signIn = SignInOptions.OFF;
  private StatusOptions status = StatusOptions.OFF;
  private @Nullable StorageOptions storage;
  private @Nullable Store leftoverStore;
  private @Nullable SessionImport sessionImport;
  private volatile @Nullable String configuredName;
  private Function<Map<String, String>, Sources> sources = Sources::of;

  /**
   * Takes a setting by name. Tomcat calls it for each attribute that has no setter, or whose value
   * does not suit its setter. All are checked together at the start.
   *
   * @return true always: Tomcat would log the value of a misspelt secret
   */
  public boolean setProperty(String name, String value) {
    // Code that embeds Tomcat gives the inherited settings here too.
    if (!ManagerElement.isInherited(name)
        || !IntrospectionUtils.setProperty(this, name, value, false)) {
      attributes.put(name, value);
    }
    return true;
  }

  /**
   * Takes the settings from a framework that has read the system properties and the environment by
   * its own rules, so that the manager must not read them again.
   *
   * @throws IllegalArgumentException that names each wrong setting and its mend
   */
  public void takeResolvedSettings(Map<String, String> settings) {
    sources = Sources::only;
    settings.forEach(this::setProperty);
    Settings.read(sources.apply(ManagerElement.of(attributes).settings()), this::readOwnSettings);
  }

  /** Takes a {@code Store} element that is left over from PersistentManager, to import from it. */
  public void setStore(Store store) {
    leftoverStore = store;
  }

  /** Without this, Tomcat would take the method above for the attribute's setter, and lose it. */
  public void setStore(String location) {
    attributes.put(Setting.STORE.key(), location);
  }

  public abstract boolean isReady();

  public abstract boolean isSafeToStop();

  public List<String> findUserSessions(String user) {
    Objects.requireNonNull(user, "The user's name is null");
    return started().users().sessionIds(user);
  }

  public int endUserSessions(String user) {
    Objects.requireNonNull(user, "The user's name is null");
    return started().users().endAll(user);
  }

  public Options options() {
    return options;
  }

  /** The name under which nodes share the sessions: by default host, context path and version. */
  @Override
  public String getName() {
    String name = configuredName;
    Context context = getContext();
    if (name != null || context == null || context.getParent() == null) {
      return name != null ? name : getClass().getSimpleName();
    }
    String path = context.getName();
    return context.getParent().getName() + (path.startsWith("/") ? path : "/" + path);
  }

  @Override
  protected void startInternal() throws LifecycleException {
    super.startInternal();
    try {
      Settings settings = readSettings();
      RunningApplication application =
          new RunningApplication(this, settings, signIn, Objects.requireNonNull(storage), status);
      sessions = application.sessions();
      setRunning(application);
      if (sessionImport != null) {
        sessionImport.run(this, application.codec(), application.core().persistence());
      }
      getContext().getServletContext().setAttribute(getClassName(), this);
      awaitState(application);
      LOG.info(
          "{} shares its sessions through {}, with {} replication. The cluster has {} other node(s). Store: {}",
          getName(),
          application.node(),
          settings.policy().synchronous() ? "sync" : "async",
          application.node().peers().size(),
          Objects.requireNonNull(storage).location().describe(getContext()));
    } catch (IllegalArgumentException | IllegalStateException | IOException e) {
      // The message says all, and a trace of its causes would bury it.
      throw new LifecycleException(getName() + ": " + e.getMessage());
    }
    setState(LifecycleState.STARTING);
  }

  private Settings readSettings() {
    ManagerElement element = ManagerElement.of(withLeftoverStore());
    element.warnings().forEach(this::warn);
    Settings settings = Settings.read(sources.apply(element.settings()), this::readOwnSettings);
    settings.warnings().forEach(this::warn);
    Neighbours.warnings(getContext()).forEach(this::warn);
    if (!element.withoutEffect().isEmpty()) {
      LOG.info(
          "{}: Baton has no use for {}, which can be removed",
          getName(),
          String.join(", ", element.withoutEffect()));
    }
    return settings;
  }

  private Map<String, String> withLeftoverStore() {
    Map<String, String> all = new LinkedHashMap<>(attributes);
    if (leftoverStore != null) {
      Map<String, String> source = SessionImport.settingsFor(leftoverStore);
      if (source.isEmpty() || all.containsKey(Setting.IMPORT_FROM.key())) {
        warn("The Store element is ignored. Remove it, and use the settings store and importFrom.");
      } else {
        warn(
            "Baton imports the Store element's sessions once, and keeps them in its own store. Remove the element afterwards.");
        all.putAll(source);
      }
    }
    return all;
  }

  private void readOwnSettings(Parser parser) {
    configuredName = parser.optional(Setting.NAME, Parser::name);
    options.read(parser);
    signIn = SignInOptions.read(parser);
    status = StatusOptions.read(parser);
    storage = StorageOptions.read(parser, storagePolicy());
    sessionImport = SessionImport.read(parser, storage.location());
  }

  private void warn(String warning) {
    LOG.warn("{}: {}", getName(), warning);
  }

  private void awaitState(RunningApplication application) {
    int seconds = options.stateTransferTimeout;
    if (seconds != 0
        && !application.awaitReady(Duration.ofSeconds(seconds < 0 ? Long.MAX_VALUE : seconds))) {
      application.core().counters().increment(Counter.LATE_STARTS);
      warn(
          "stateTransferTimeout has passed. The copying goes on, and missing sessions are fetched meanwhile.");
    }
  }

  @Override
  protected void stopInternal() throws LifecycleException {
    setState(LifecycleState.STOPPING);
    RunningApplication application = running();
    if (application != null) {
      try {
        if (options.expireSessionsOnShutdown) {
          application.sessions().expireAll();
        }
      } finally {
        application.stop();
        setRunning(null);
        sessions = new ConcurrentHashMap<>();
      }
    }
    super.stopInternal();
  }

  @Override
  public void processExpires() {
    RunningApplication application = running();
    if (application == null) {
      return;
    }
    long start = System.nanoTime();
    try {
      application.sweep();
    } catch (SessionUnavailableException e) {
      LOG.debug("The sweep of {} waits for its next turn: {}", getName(), e.getMessage());
    }
    processingTime += (System.nanoTime() - start) / 1_000_000;
  }

  public void resetStatistics() {
    started().core().counters().reset();
    setProcessingTime(0);
    setExpiredSessions(0);
    setMaxActive(getActiveSessions());
    rejectedSessions = 0;
  }
}
