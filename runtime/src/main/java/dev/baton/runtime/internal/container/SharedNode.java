package dev.baton.runtime.internal.container;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.runtime.internal.jmx.NodeMBean;
import dev.baton.runtime.internal.node.Node;
import dev.baton.runtime.internal.settings.NodeSettings;
import dev.baton.runtime.internal.status.NodeStatus;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The JVM's one node, with its MBean and its status. It starts with the first application and stops
 * with the last.
 */
public final class SharedNode {
  @GuardedBy("SharedNode.class")
  private static @Nullable SharedNode current;

  /** The name of each application that uses the node, and where in the container that one is. */
  @GuardedBy("SharedNode.class")
  private static final Map<String, String> USERS = new HashMap<>();

  public final Node node;
  public final NodeStatus status;
  private final Runnable unregisterMBean;

  private SharedNode(Node node) {
    this.node = node;
    this.status = new NodeStatus(node);
    this.unregisterMBean = NodeMBean.register(node);
  }

  /**
   * Reserves an application's name, and starts the node if it is not running.
   *
   * @param location identifies the application in an error message
   */
  public static synchronized SharedNode acquire(NodeSettings settings, String name, String location)
      throws IOException {
    SharedNode shared = current != null ? current : new SharedNode(new Node(settings));
    current = shared;
    List<String> different = shared.node.settings().differences(settings);
    if (!different.isEmpty()) {
      throw new IllegalArgumentException(
          "Baton cannot start. All applications of a Tomcat share one node, and this one differs"
              + " from those that are running in "
              + String.join(", ", different)
              + ". Give them the same values, preferably in conf/context.xml.");
    }
    // Two applications with one name would serve each other's sessions.
    String holder = USERS.putIfAbsent(name, location);
    if (holder != null) {
      throw new IllegalArgumentException(
          ("Baton cannot start. %s has the same name as %s, and each application needs its own."
                  + " Set name only in an application's own context.xml, never in conf/context.xml,"
                  + " a system property or the environment.")
              .formatted(location, holder));
    }
    return shared;
  }

  /** Frees an application's name, and stops the node if it was the last. */
  public static synchronized void release(String name) {
    SharedNode shared = current;
    USERS.remove(name);
    if (shared != null && USERS.isEmpty()) {
      current = null;
      shared.unregisterMBean.run();
      shared.node.close();
    }
  }
}
