package dev.baton.tomcat.internal.manager;

import dev.baton.core.internal.time.Ticker;
import dev.baton.runtime.internal.node.Node;
import dev.baton.runtime.internal.settings.NodeSettings;
import dev.baton.tomcat.internal.jmx.NodeBean;
import dev.baton.tomcat.internal.jmx.ValveBeans;
import dev.baton.tomcat.internal.status.NodeStatus;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.jspecify.annotations.Nullable;

/** The JVM's one node. It starts with the first application and stops with the last. */
final class SharedNode {
  private static @Nullable SharedNode current;

  final Node node;
  final List<RunningApplication> applications = new CopyOnWriteArrayList<>();
  final SharedTokens tokens;
  final NodeStatus status;
  private final List<Runnable> beans;
  private final Map<String, Context> names = new ConcurrentHashMap<>();

  /** Guarded by the class. */
  private int users;

  private SharedNode(Node node, String domain) {
    this.node = node;
    this.tokens = new SharedTokens(node);
    this.status = new NodeStatus(node, applications);
    this.beans =
        List.of(NodeBean.register(node, applications), ValveBeans.register(domain, applications));
  }

  /** Returns the node; {@code domain} is the JMX domain for its valves, should it have to start. */
  static synchronized SharedNode acquire(NodeSettings settings, String domain) throws IOException {
    SharedNode shared = current;
    if (shared == null) {
      shared = new SharedNode(Node.start(settings, Ticker.SYSTEM), domain);
      current = shared;
    }
    List<String> different = shared.node.settings().differences(settings);
    if (!different.isEmpty()) {
      throw new IllegalArgumentException(
          "Baton cannot start. All applications of a Tomcat share one node, and this one differs"
              + " from those that are running in "
              + String.join(", ", different)
              + ". Give them the same values, best in conf/context.xml.");
    }
    shared.users++;
    return shared;
  }

  /** Two applications under one name would serve each other's sessions. */
  void claim(String name, Context context) {
    Context holder = names.putIfAbsent(name, context);
    if (holder != null) {
      throw new IllegalArgumentException(
          ("Baton cannot start. %s has the same name as %s, and each application needs its own."
                  + " Set name only in an application's own context.xml, never in conf/context.xml,"
                  + " a system property or the environment.")
              .formatted(place(context), place(holder)));
    }
  }

  void disclaim(String name, Context context) {
    names.remove(name, context);
  }

  private static String place(Context context) {
    Container host = context.getParent();
    return "\"%s\" (host %s of engine %s)"
        .formatted(context.getName(), host.getName(), host.getParent().getName());
  }

  static synchronized void release(SharedNode shared) {
    shared.users--;
    if (shared.users == 0) {
      current = null;
      shared.beans.forEach(Runnable::run);
      shared.node.close();
    }
  }
}
