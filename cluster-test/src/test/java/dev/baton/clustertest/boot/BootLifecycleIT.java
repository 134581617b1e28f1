package dev.baton.clustertest.boot;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The ways in which a Boot application starts and stops. */
@Tag("slow")
class BootLifecycleIT {
  @Test
  void aJoiningNodeIsReadyOnlyOnceItHasTheSessionsAndThenOutlivesTheirSource() {
    try (Cluster cluster = Cluster.proxied("boot-readiness")) {
      Node a = Boot.V4.add(cluster, "a");
      Node b = Boot.V4.add(cluster, "b");
      a.start();
      Shopper shopper = new Shopper().logIn(a);
      shopper.add(a, "apple");
      byte[] payload = new byte[300_000];
      for (int i = 0; i < 50; i++) {
        new Random(i).nextBytes(payload);
        new Shopper().logIn(a).add(a, HexFormat.of().formatHex(payload));
      }
      // At 64 KiB a read, the 30 MB now take at least 45 seconds.
      cluster.network().path(a, b).delay(Duration.ofMillis(100));

      b.config().environment("LOGGING_LEVEL_ORG_SPRINGFRAMEWORK_BOOT_AVAILABILITY", "DEBUG");
      b.start().log().await("ReadinessState changed to ACCEPTING_TRAFFIC");

      assertThat(probe(b, "liveness")).isEqualTo(200);
      assertThat(probe(b, "readiness")).isEqualTo(503);
      cluster.network().heal();
      eventually().until(() -> probe(b, "readiness") == 200);
      a.stop();
      assertThat(shopper.cart(b)).isEqualTo("[apple]");
    }
  }

  private static int probe(Node node, String group) {
    return new Browser().get(node, "/actuator/health/" + group).status();
  }

  /** The JDK's own shutdown hook resets java.util.logging while Boot's is stopping Baton. */
  @ParameterizedTest
  @EnumSource
  void aSaveThatFailsAtSigtermIsLoggedOnce(Boot boot) {
    try (Cluster cluster = Cluster.named("boot-sigterm-" + boot)) {
      Path store = cluster.directory().resolve("store");
      Node node = boot.add(cluster, "a");
      node.config().environment("BATON_STORE", store.toString());
      new Shopper().logIn(node.start());
      node.stop();
      TestFiles.tree(store).stream()
          .filter(file -> file.toString().endsWith(".store"))
          .forEach(file -> TestFiles.write(file, "no store at all ".repeat(2000)));
      String unsaved = "shop stopped without saving";
      node.log().expectError("The store of");
      node.log().expectError(unsaved);
      new Shopper().logIn(node.start());
      assertThat(node.log().entries(unsaved)).isEmpty();

      node.stop();

      assertThat(node.log().entries("SEVERE dev.baton.", unsaved)).hasSize(1);
      assertThat(node.log().text()).containsOnlyOnce(unsaved);
      assertThat(node.log().entries("shop shares its sessions")).as("one a start").hasSize(2);
    }
  }

  /** Also the one place where the application has neither Actuator nor Micrometer's meters. */
  @ParameterizedTest
  @EnumSource
  void afterARestartByDevToolsTheCartIsOfTheNewClass(Boot boot) {
    try (Cluster cluster = Cluster.named("boot-devtools-" + boot)) {
      Path app = boot.unpack(cluster.directory().resolve("app"));
      remove(app, ".*(actuator|health|boot-micrometer|micrometer-core|micrometer-jakarta).*");
      String classPath =
          String.join(
              File.pathSeparator,
              app.resolve("classes").toString(),
              app.resolve("lib") + "/*",
              TestFiles.fromBuild("cluster.libraries").resolveSibling("devtools-" + boot) + "/*");
      Node node = Boot.add(cluster, "a", "-cp", classPath, "dev.baton.example.shop.Shop");
      node.config().environment("SPRING_DEVTOOLS_LIVERELOAD_ENABLED", "false");
      Shopper shopper = new Shopper().logIn(node.start());
      shopper.add(node, "apple");

      TestFiles.write(app.resolve("classes/changed.txt"), "");
      eventually().until(() -> node.log().entries("Server startup in").size() == 2);

      assertThat(shopper.cart(node)).isEqualTo("[apple]");
      assertThat(node.log().text()).doesNotContain("runs in this JVM already");
    }
  }

  private static void remove(Path unpacked, String jars) {
    TestFiles.tree(unpacked.resolve("lib")).stream()
        .filter(jar -> jar.getFileName().toString().matches(jars))
        .forEach(TestFiles::delete);
  }

  @Test
  void asAWarItLeavesTheSessionsToTheDropInJarAndSaysSo() {
    try (Cluster cluster = Cluster.named("boot-war")) {
      Path war = cluster.directory().resolve("shop");
      remove(Boot.V4.unpack(war.resolve("WEB-INF")), "tomcat-embed-.*");
      Node a = cluster.add("a", Tomcat.V11);
      Node b = cluster.add("b", Tomcat.V11);
      cluster.configure(
          config ->
              config
                  .hostXml("<Context path='/shop' docBase='%s'/>".formatted(war))
                  .environment("SPRING_SECURITY_USER_PASSWORD", Shopper.PASSWORD));
      Cluster.launch(a, b);
      Cluster.awaitInSync("/shop", a, b);
      Shopper shopper = new Shopper("/shop").logIn(a);
      shopper.add(a, "apple");

      a.kill();

      assertThat(shopper.cart(b)).isEqualTo("[apple]");
      assertThat(b.log().text()).contains("runs as a war", "drop-in jar");
    }
  }
}
