package dev.baton.replication;

import dev.baton.core.DeltaManager;
import dev.baton.core.internal.api.EmbeddedManager;
import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.session.SessionObserver;
import dev.baton.core.internal.text.Printable;
import dev.baton.core.internal.time.Ticker;
import dev.baton.runtime.internal.node.Deployment;
import dev.baton.runtime.internal.node.Node;
import dev.baton.runtime.internal.settings.Settings;
import dev.baton.runtime.internal.settings.Sources;
import java.io.IOException;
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

  private record Opened(DeltaManager manager, Deployment deployment) {}

  private final Settings settings;
  private final Node node;
  private final Map<String, Opened> opened = new ConcurrentHashMap<>();

  /** Written under this object's monitor. */
  private volatile boolean closed;

  private BatonNode(Settings settings, Node node) {
    this.settings = settings;
    this.node = node;
  }

  /**
   * Starts a node and joins its cluster.
   *
   * @param settings by name, as in docs/configuration.md; others come from system properties, the
   *     environment or their defaults
   * @throws IllegalArgumentException if a setting is wrong
   * @throws IOException if an address cannot be bound
   */
  public static BatonNode start(Map<String, String> settings) throws IOException {
    Settings checked = Settings.read(Sources.of(settings), none -> {});
    checked.warnings().forEach(LOG::warn);
    Node node = Node.start(checked.node(), Ticker.SYSTEM);
    LOG.info("Started {}", node);
    return new BatonNode(checked, node);
  }

  /**
   * Opens an application's sessions. They can be used at once, while they are still being copied.
   *
   * @param application the name under which nodes share these sessions
   * @param loader finds the classes of the attributes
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
    Deployment deployment =
        node.deploy(
            new ApplicationConfig(
                application,
                settings.codec(loader, Set.of()),
                settings.detectMutations(),
                (name, value) -> true,
                SessionObserver.NONE),
            settings.policy(),
            null,
            loader);
    deployment.every(SWEEP_PERIOD, () -> deployment.sweep(false));
    DeltaManager manager =
        new EmbeddedManager(deployment.sessions(), () -> close(application, deployment));
    opened.put(application, new Opened(manager, deployment));
    return manager;
  }

  /** Whether every open manager has copied the sessions that the other nodes held at its start. */
  public boolean isReady() {
    return !closed && opened.values().stream().allMatch(app -> app.deployment.channel().isReady());
  }

  /** Whether other nodes hold all of this node's sessions, with {@code minCopies} copies left. */
  public boolean isSafeToStop() {
    return opened.values().stream().allMatch(app -> app.deployment.channel().isSafeToStop());
  }

  /** Closes all managers, which hand their sessions over, and leaves the cluster. */
  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      try {
        List.copyOf(opened.values()).forEach(app -> app.manager.close());
      } finally {
        node.close();
      }
    }
  }

  private synchronized void close(String application, Deployment deployment) {
    try {
      deployment.close();
    } finally {
      opened.remove(application);
    }
  }
}
