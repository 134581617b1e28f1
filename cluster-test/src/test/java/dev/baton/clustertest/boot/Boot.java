package dev.baton.clustertest.boot;

import static dev.baton.testing.Unchecked.unchecked;
import static dev.baton.testing.Waits.eventually;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.NodeConfig;
import dev.baton.testing.cluster.Tomcat;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;

/** The example shop on each generation of Spring Boot, as nodes of the harness. */
public enum Boot {
  V3("spring-boot-3"),
  V4("spring-boot-4");

  /** Formats Boot's log entries, errors and start message as the harness expects them. */
  private static final String AS_TOMCAT_LOGS =
      "%d{dd-MMM-yyyy HH:mm:ss.SSS} %replace(%p){'ERROR','SEVERE'} %c"
          + " %replace(%m){'^Started Shop in','Server startup in'}%n";

  private static final List<String> SETTINGS =
      List.of(
          "discovery",
          "secret",
          "bindAddress",
          "port",
          "dataPort",
          "advertisePort",
          "advertiseDataPort");

  private final String module;

  Boot(String module) {
    this.module = module;
  }

  static Path example(String file) {
    return TestFiles.fromBuild("cluster.examples").resolve(file);
  }

  Path jar() {
    return example(module + "/target/shop.jar");
  }

  /** Copies the jar's {@code classes} and {@code lib} into a directory. */
  public Path unpack(Path directory) {
    return unchecked(
        () -> {
          try (FileSystem jar = FileSystems.newFileSystem(jar())) {
            TestFiles.copy(jar.getPath("/BOOT-INF"), directory);
            return directory;
          }
        });
  }

  /** Adds a node that runs the executable jar. */
  Node add(Cluster cluster, String name) {
    return add(cluster, name, "-jar", jar().toString());
  }

  /**
   * Adds a node that is configured by its environment alone.
   *
   * @param program what {@code java} is to run. Tomcat's command follows it, and so becomes
   *     arguments, which Boot ignores
   */
  public static Node add(Cluster cluster, String name, String... program) {
    Node node = cluster.add(name, Tomcat.V11);
    NodeConfig config = node.config();
    config
        .stockJvm()
        .jvm("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmn64m", "-Duser.language=en")
        .jvm("-Duser.home=" + node.base(), "-Djava.io.tmpdir=" + node.base().resolve("temp"))
        .jvm(program)
        .environment("LOGGING_PATTERN_CONSOLE", AS_TOMCAT_LOGS)
        .environment("SPRING_SECURITY_USER_PASSWORD", Shopper.PASSWORD)
        .environment("SERVER_ADDRESS", node.address())
        .environment("SERVER_PORT", Integer.toString(node.http().getPort()));
    for (String setting : SETTINGS) {
      if (config.get(setting) != null) {
        config.environment("BATON_" + setting.toUpperCase(Locale.ROOT), config.get(setting));
      }
    }
    String port = Objects.requireNonNullElse(config.get("advertisePort"), config.get("port"));
    String peers =
        cluster.nodes().stream().map(n -> n.address() + ":" + port).collect(joining(","));
    cluster.nodes().forEach(each -> each.config().environment("BATON_PEERS", peers));
    return node;
  }

  /**
   * Waits until Actuator says on each node that it is ready, and is in sync with exactly these
   * nodes.
   */
  static void awaitInSync(Node... nodes) {
    for (Node node : nodes) {
      eventually()
          .untilAsserted(
              () ->
                  assertThat(new Browser().get(node, "/actuator/health/baton").text())
                      .contains("\"copies\":" + nodes.length, "\"inStep\":true"));
    }
  }
}
