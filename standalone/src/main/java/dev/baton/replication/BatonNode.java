package dev.baton.replication;

import dev.baton.core.DeltaManager;
import dev.baton.core.internal.live.SessionObserver;
import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.text.Printable;
import dev.baton.runtime.internal.metrics.PrometheusText;
import dev.baton.runtime.internal.node.Application;
import dev.baton.runtime.internal.node.Node;
import dev.baton.runtime.internal.settings.MutableSettings;
import dev.baton.runtime.internal.settings.SettingSources;
import dev.baton.runtime.internal.settings.Settings;
import dev.baton.runtime.internal.store.StoreFactory;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A member of a Baton cluster, for programs without Tomcat. Safe for use by several threads.
 *
 * <pre>{@code
 * try (BatonNode node = BatonNode.start(Map.of("clusterName", "shop"))) {
 *   DeltaManager manager = node.openManager("shop", Shop.class.getClassLoader());
 *   DeltaSession session = manager.createSession();
 *   session.setAttribute("cart", new ArrayList<String>());
 *   manager.requestCompleted(session);
 * }
 * }</pre>
 */
public final class BatonNode implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(BatonNode.class);
  private static final Duration SWEEP_PERIOD = Duration.ofSeconds(5);

  private final Settings settings;
  private final PersistencePolicy persistence;
  private final Node node;
  private final Map<String, Application> opened = new ConcurrentHashMap<>();

  /** Written under this object's monitor. */
  private volatile boolean closed;

  private BatonNode(Settings settings, PersistencePolicy persistence, Node node) {
    this.persistence = persistence;
    this.settings = settings;
    this.node = node;
  }

  /**
   * Starts a node and joins its cluster.
   *
   * <p>The node has no store unless {@code settings} has the key {@code store}. A relative
   * directory starts at the working directory. The other persistence settings are then read from
   * this map too, and never from system properties or the environment.
   *
   * @param settings by name, as in docs/configuration.md; others come from system properties, the
   *     environment or their defaults
   * @throws IllegalArgumentException if a setting is invalid
   * @throws IOException if an address cannot be bound
   */
  public static BatonNode start(Map<String, String> settings) throws IOException {
    MutableSettings mutable = new MutableSettings();
    Settings checked = Settings.read(SettingSources.standalone(settings), mutable);
    checked.warnings().forEach(LOG::warn);
    Node node = new Node(checked.node());
    LOG.info("Started {}", node);
    return new BatonNode(checked, mutable.persistence, node);
  }

  /**
   * Opens an application's sessions, and loads them from the store if there is one. They can be
   * used at once, even during state transfer.
   *
   * @param application the name under which nodes share these sessions
   * @param loader finds the classes of the attributes
   * @throws IllegalArgumentException if the name or a custom store's class cannot be used
   * @throws IllegalStateException if the application is open on this node, or the node is closed
   */
  public synchronized DeltaManager openManager(String application, ClassLoader loader) {
    if (application.isBlank() || !application.equals(Printable.escape(application))) {
      throw new IllegalArgumentException(
          "An application's name must be 1 to 300 printable characters, not "
              + Printable.quote(application));
    }
    if (closed || opened.containsKey(application)) {
      throw new IllegalStateException(
          closed ? "The node is closed" : application + " is open already");
    }
    ApplicationConfig config =
        new ApplicationConfig(
            application,
            settings.codec(loader, Set.of()),
            settings.detectMutations(),
            (name, value) -> true,
            SessionObserver.NONE);
    StoreFactory stores = new StoreFactory(() -> Path.of(""), loader, () -> null);
    Application deployed = node.deploy(config, settings, persistence, stores, loader);
    deployed.replication().every(SWEEP_PERIOD, () -> deployed.sweep(false));
    SessionManager manager = deployed.sessions();
    manager.onClose(() -> undeploy(deployed));
    opened.put(application, deployed);
    return manager;
  }

  /** Whether every open manager has copied the sessions that the other nodes held at its start. */
  public boolean isReady() {
    return !closed && opened.values().stream().allMatch(Application::isReady);
  }

  /** Whether other nodes hold all of this node's sessions, with {@code minCopies} copies left. */
  public boolean isSafeToStop() {
    return opened.values().stream().allMatch(Application::isSafeToStop);
  }

  /**
   * Returns the metrics of this node and of its open managers, in Prometheus' text format 0.0.4.
   *
   * @throws IllegalStateException if the node is closed
   * @throws dev.baton.core.SessionUnavailableException if its network thread does not respond
   */
  public String prometheusMetrics() {
    if (closed) {
      throw new IllegalStateException("The node is closed");
    }
    return PrometheusText.of(node, node.applications());
  }

  /** Closes all managers, which save and hand over their sessions, and leaves the cluster. */
  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      try {
        List.copyOf(opened.values()).forEach(application -> application.sessions().close());
      } finally {
        node.close();
      }
    }
  }

  private synchronized void undeploy(Application application) {
    try {
      node.undeploy(application);
    } finally {
      opened.remove(application.name());
    }
  }
}
