package dev.baton.tomcat.internal.manager;

import dev.baton.core.internal.time.Ticker;
import dev.baton.replication.internal.node.Node;
import dev.baton.replication.internal.settings.NodeSettings;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The JVM's one node. It starts with the first application and stops with the last. */
final class SharedNode {
  private static @Nullable Node node;
  private static int users;

  private SharedNode() {}

  static synchronized Node acquire(NodeSettings settings) throws IOException {
    Node running = node;
    if (running == null) {
      running = Node.start(settings, Ticker.SYSTEM);
      node = running;
    }
    List<String> different = running.settings().differences(settings);
    if (!different.isEmpty()) {
      throw new IllegalArgumentException(
          "Baton cannot start. All applications of a Tomcat share one node, and this one differs"
              + " from those that are running in "
              + String.join(", ", different)
              + ". Give them the same values, best in conf/context.xml.");
    }
    users++;
    return running;
  }

  static synchronized void release() {
    Node running = node;
    users--;
    if (users == 0 && running != null) {
      node = null;
      running.close();
    }
  }
}
