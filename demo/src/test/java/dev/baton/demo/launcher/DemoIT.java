package dev.baton.demo.launcher;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.baton.testing.FreePorts;
import dev.baton.testing.HttpEndpoint;
import dev.baton.testing.Waits;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.http.HttpRequest;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Drives the launcher and the shop as a user would. */
class DemoIT {
  @TempDir Path temp;
  private final int firstPort = FreePorts.range(3);
  private final HttpEndpoint node1 = HttpEndpoint.loopback(firstPort);
  private final HttpEndpoint node2 = HttpEndpoint.loopback(firstPort + 1);
  private final HttpEndpoint node3 = HttpEndpoint.loopback(firstPort + 2);

  @Test
  void cartOutlivesTheNodesThatFilledIt() throws Exception {
    try (RunningDemo demo = new RunningDemo(temp, firstPort, Map.of())) {
      demo.expect("form one cluster");
      demo.expect(node3.uri("/baton/").toString());
      Shopper shopper = new Shopper().open(node1);
      assertThat(shopper.text("status")).isEqualTo("Cluster status");
      assertThat(shopper.browser.get(node3, "/baton/status.json").text())
          .contains("\"jvmRoute\":\"node3\"");
      String anonymous = shopper.browser.sessionId();
      shopper.submit(node1, "login", "name", "<Café>");
      assertThat(shopper.browser.sessionId()).isNotEqualTo(anonymous);
      for (String product : List.of("mug", "mug", "lamp")) {
        shopper.submit(node1, "add", "product", product);
      }
      assertThat(shopper.post(node1, "add", "product=mug")).isEqualTo(403);
      assertThat(shopper.post(node1, "add", "product=x&token=" + shopper.token())).isEqualTo(400);
      noParallelAdditionIsLost(shopper);
      onlyTheNodesOwnPagesMayReadAConfirmation(shopper);

      demo.type("  Kill  NODE1 ");
      demo.expect("Killed node1");
      assertThat(demo.tomcats()).hasSize(2);
      assertThat(shopper.open(node2).text("node")).isEqualTo("node2");
      assertThat(shopper.text("shopper")).isEqualTo("&lt;Café&gt;");
      assertThat(shopper.text("quantity-mug")).isEqualTo("2");
      shopper.submit(node2, "remove", "product", "lamp");

      demo.type("restart 1");
      demo.expect("node1 is back");
      assertThat(shopper.open(node1).text("total")).isEqualTo("$24.00");

      String loggedIn = shopper.browser.sessionId();
      assertThat(shopper.post(node1, "logout", "token=" + shopper.token())).isEqualTo(303);
      shopper.browser.setCookie("JSESSIONID", loggedIn);
      assertThat(shopper.open(node3).text("shopper")).isEmpty();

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

  /** Sends what the page's script sends. */
  private void noParallelAdditionIsLost(Shopper shopper) {
    String form = "token=" + shopper.token();
    assertThat(shopper.post(node1, "relay-add", form)).isEqualTo(409);
    assertThat(shopper.post(node1, "relay-start", form)).isEqualTo(204);
    assertThat(shopper.post(node2, "relay-add", "token=stale")).isEqualTo(403);

    List<CompletableFuture<Integer>> statuses =
        Collections.nCopies(10, List.of(node1, node2, node3)).stream()
            .flatMap(List::stream)
            .map(node -> Waits.inBackground(() -> shopper.post(node, "relay-add", form)))
            .toList();

    assertThat(statuses).map(CompletableFuture::join).containsOnly(204);
    assertThat(shopper.open(node1).text("kept")).isEqualTo("30");
    assertThat(shopper.text("added-node3")).isEqualTo("10");
  }

  private void onlyTheNodesOwnPagesMayReadAConfirmation(Shopper shopper) {
    UnaryOperator<String> allowed =
        origin ->
            shopper
                .browser
                .send(
                    node2,
                    HttpRequest.newBuilder(node2.uri("/relay-start?token=" + shopper.token()))
                        .header("Origin", origin)
                        .POST(HttpRequest.BodyPublishers.noBody()))
                .header("Access-Control-Allow-Origin");

    assertThat(allowed.apply(node1.uri("").toString())).isEqualTo(node1.uri("").toString());
    assertThat(allowed.apply("http://shop.example:" + firstPort)).isNull();
  }

  @Test
  void noTomcatOutlivesAKilledLauncher() throws Exception {
    try (RunningDemo demo = new RunningDemo(temp, firstPort, Map.of())) {
      await().atMost(RunningDemo.TIMEOUT).until(() -> demo.tomcats().size() == 3);
      List<ProcessHandle> tomcats = demo.tomcats();
      try {
        demo.process.handle().destroyForcibly();

        // An orphan that nobody reaps still counts as alive, but has no command any more.
        await()
            .atMost(RunningDemo.TIMEOUT)
            .until(() -> tomcats.stream().allMatch(tomcat -> tomcat.info().command().isEmpty()));
      } finally {
        tomcats.forEach(ProcessHandle::destroyForcibly);
      }
    }
  }

  @Test
  void takenPortIsReportedWithHowToFixIt() throws Exception {
    try (ServerSocket taken =
            new ServerSocket(firstPort + 1, 1, InetAddress.getByName("127.0.0.1"));
        RunningDemo demo = new RunningDemo(temp, firstPort, Map.of())) {
      assertThat(demo.exitCode()).isOne();
      assertThat(demo.output())
          .contains("Port " + taken.getLocalPort() + " is taken", "bin/demo --ports")
          .doesNotContain("Exception", "Starting");
    }
  }

  @Test
  void failedStartIsReportedWithTheCauseFromTheLog() throws Exception {
    try (RunningDemo demo =
        new RunningDemo(temp, firstPort, Map.of("BATON_REPLICATION", "never"))) {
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
