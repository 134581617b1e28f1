package dev.baton.clustertest.servlet;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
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
      cluster
          .configure(config -> LeakChecks.enableDetection(config.deploy(Apps.full("app"))))
          .start();
      User user = new User("/app");
      user.call(nodes.get(0), "create", "bind w v");

      for (Node node : nodes) {
        // The only application: the node stops and starts with it.
        LeakChecks.reload(node, "/app");
        assertThat(user.call(node, "modify w", "valid")).isEqualTo("true");
        cluster.awaitAgreement();
        LeakChecks.assertNone(node);

        // One of two: the node that it started keeps running without it.
        node.deploy(Apps.bare("second"));
        LeakChecks.reload(node, "/app");
        assertThat(user.call(node, "modify w", "valid")).isEqualTo("true");
        cluster.awaitAgreement();
        LeakChecks.assertNone(node);
      }

      Node leaving = nodes.get(0);
      leaving.undeploy("app");
      leaving.undeploy("second");
      assertThat(leaving.baton().exists()).isFalse();
      LeakChecks.assertNone(leaving);
      assertThat(user.call(nodes.get(1), "get w")).isEqualTo("v/4/open");
    }
  }
}
