package dev.baton.demo.launcher;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Drives the launcher and the shop as a user would. */
class DemoIT {
  @TempDir Path temp;
  private final int port1 = RunningDemo.freePorts();
  private final int port2 = port1 + 1;
  private final int port3 = port1 + 2;

  @Test
  void cartOutlivesTheNodesThatFilledIt() throws Exception {
    try (RunningDemo demo = new RunningDemo(temp, port1, Map.of())) {
      demo.expect("form one cluster");
      demo.expect("http://127.0.0.1:" + port3 + "/baton/");
      Browser browser = new Browser().open(port1);
      assertThat(browser.text("status")).isEqualTo("Cluster status");
      assertThat(browser.get(port3, "baton/status.json")).contains("\"jvmRoute\":\"node3\"");
      String anonymous = browser.cookie;
      browser.submit(port1, "login", "name", "<Café>");
      assertThat(browser.cookie).isNotEqualTo(anonymous);
      for (String product : List.of("mug", "mug", "lamp")) {
        browser.submit(port1, "add", "product", product);
      }
      assertThat(browser.post(port1, "add", "product=mug")).isEqualTo(403);
      assertThat(browser.post(port1, "add", "product=x&token=" + browser.token())).isEqualTo(400);

      demo.type("  Kill  NODE1 ");
      demo.expect("Killed node1");
      assertThat(demo.tomcats()).hasSize(2);
      assertThat(browser.open(port2).text("node")).isEqualTo("node2");
      assertThat(browser.text("shopper")).isEqualTo("&lt;Café&gt;");
      assertThat(browser.text("quantity-mug")).isEqualTo("2");
      browser.submit(port2, "remove", "product", "lamp");

      demo.type("restart 1");
      demo.expect("node1 is back");
      assertThat(browser.open(port1).text("total")).isEqualTo("$24.00");

      String loggedIn = browser.cookie;
      assertThat(browser.post(port1, "logout", "token=" + browser.token())).isEqualTo(303);
      browser.cookie = loggedIn;
      assertThat(browser.open(port3).text("shopper")).isEmpty();

      List<ProcessHandle> tomcats = demo.tomcats();
      tomcats.get(0).destroyForcibly();
      demo.expect("died with exit code");
      demo.type("status");
      demo.expect("down");

      demo.type("quit");
      assertThat(demo.exitCode()).isZero();
      assertThat(tomcats).hasSize(3).noneMatch(ProcessHandle::isAlive);
      assertThat(demo.output()).containsOnlyOnce("died").doesNotContain("did not stop");
    }
  }

  @Test
  void noTomcatOutlivesAKilledLauncher() throws Exception {
    try (RunningDemo demo = new RunningDemo(temp, port1, Map.of())) {
      await().atMost(RunningDemo.PATIENCE).until(() -> demo.tomcats().size() == 3);
      List<ProcessHandle> tomcats = demo.tomcats();
      try {
        demo.process.toHandle().destroyForcibly();

        // An orphan that nobody reaps still counts as alive, but has no command any more.
        await()
            .atMost(RunningDemo.PATIENCE)
            .until(() -> tomcats.stream().allMatch(tomcat -> tomcat.info().command().isEmpty()));
      } finally {
        tomcats.forEach(ProcessHandle::destroyForcibly);
      }
    }
  }

  @Test
  void takenPortIsNamedWithTheWayOut() throws Exception {
    try (ServerSocket taken = new ServerSocket(port2, 1, InetAddress.getByName("127.0.0.1"));
        RunningDemo demo = new RunningDemo(temp, port1, Map.of())) {
      assertThat(demo.exitCode()).isOne();
      assertThat(demo.output())
          .contains("Port " + taken.getLocalPort() + " is taken", "bin/demo --ports")
          .doesNotContain("Exception", "Starting");
    }
  }

  @Test
  void failedStartIsReportedWithTheCauseFromTheLog() throws Exception {
    try (RunningDemo demo = new RunningDemo(temp, port1, Map.of("BATON_REPLICATION", "never"))) {
      assertThat(demo.exitCode()).isOne();
      assertThat(demo.output()).contains("failed to start", "BATON_REPLICATION", "Log: ");
    }
  }

  @Test
  void webApplicationHoldsNeitherBatonNorTheLauncher() throws Exception {
    Path war = Path.of(System.getProperty("launcherJar")).resolveSibling("shop.war");
    try (ZipFile zip = new ZipFile(war.toFile())) {
      assertThat(zip.stream().map(ZipEntry::getName))
          .contains("WEB-INF/classes/dev/baton/demo/shop/Cart.class")
          .noneMatch(name -> name.contains("launcher") || name.endsWith(".jar"));
    }
  }
}
