package dev.baton.clustertest.servlet;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.MBean;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.NodeConfig;
import java.util.stream.Stream;

/** Reloading, and Tomcat's two ways of finding what a stopped application has left behind. */
final class LeakChecks {
  private LeakChecks() {}

  /** Opens the modules that catalina.sh opens. Tomcat cannot look for leaks without. */
  static void enableDetection(NodeConfig config) {
    Stream.of(
            "java.base/java.lang",
            "java.base/java.io",
            "java.base/java.util.concurrent",
            "java.rmi/sun.rmi.transport")
        .forEach(opened -> config.jvm("--add-opens=" + opened + "=ALL-UNNAMED"));
  }

  static void reload(Node node, String app) {
    String name =
        "Catalina:j2eeType=WebModule,name=//localhost%s,J2EEApplication=none,J2EEServer=none";
    node.bean(name.formatted(app)).invoke("reload");
  }

  static void assertNoneLogged(Node node) {
    // Tomcat also warns of its own background thread if that passes through a stopping application.
    assertThat(node.log().entries("leak"))
        .filteredOn(entry -> !entry.contains("[Catalina-utility-") || entry.contains("dev.baton"))
        .isEmpty();
  }

  static void assertNone(Node node) {
    assertNoneLogged(node);
    MBean host = node.bean("Catalina:type=Host,host=localhost");
    // The operation collects garbage, and lists the stopped class loaders that are still there.
    eventually()
        .untilAsserted(
            () ->
                assertThat(host.invokeForText("findReloadedContextMemoryLeaks"))
                    .as("leaks on %s", node)
                    .isEmpty());
  }
}
