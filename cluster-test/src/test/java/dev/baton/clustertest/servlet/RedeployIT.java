package dev.baton.clustertest.servlet;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.harness.Cluster;
import dev.baton.clustertest.harness.Node;
import dev.baton.clustertest.harness.Tomcat;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Baton's node starts with a Tomcat's first application, and stops with its last. */
@Tag("slow")
class RedeployIT {
  @Test
  void theNodeNeitherPinsTheApplicationThatStartedItNorOutlivesTheLast() {
    try (Cluster cluster = Cluster.named("servlet-redeploy")) {
      List<Node> nodes = List.of(cluster.add("a", Tomcat.V11), cluster.add("b", Tomcat.V10));
      cluster.configure(config -> Leaks.allowSearch(config.deploy(Apps.full("app")))).start();
      User user = new User("/app");
      user.call(nodes.get(0), "create", "bind w v");

      for (Node node : nodes) {
        // The only application: the node stops and starts with it.
        Leaks.reload(node, "/app");
        assertThat(user.call(node, "poke w", "valid")).isEqualTo("true");
        cluster.awaitAgreement();
        Leaks.assertNone(node);

        // One of two: the node that it started goes on without it.
        node.deploy(Apps.bare("second"));
        Leaks.reload(node, "/app");
        assertThat(user.call(node, "poke w", "valid")).isEqualTo("true");
        cluster.awaitAgreement();
        Leaks.assertNone(node);
      }

      Node leaving = nodes.get(0);
      leaving.undeploy("app");
      leaving.undeploy("second");
      assertThat(leaving.baton().exists()).isFalse();
      Leaks.assertNone(leaving);
      assertThat(user.call(nodes.get(1), "get w")).isEqualTo("v/4/open");
    }
  }
}
