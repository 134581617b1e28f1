package dev.baton.clustertest.status;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.By;

/** The status page and the demo shop in a real browser. */
@Tag("slow")
class ChromiumIT {
  private static Chromium chromium;

  @BeforeAll
  static void startBrowser() {
    chromium = new Chromium();
  }

  @AfterAll
  static void stopBrowser() {
    if (chromium != null) {
      chromium.close();
    }
  }

  @Test
  void aShopperAndThePageSeeANodeFail() {
    try (Cluster cluster = Cluster.named("status-shop").withoutStores()) {
      Node first = addShop(cluster, "node1", Tomcat.V11);
      Node second = addShop(cluster, "node2", Tomcat.V10);
      Node third = addShop(cluster, "node3", Tomcat.V11);
      cluster.start();
      Cluster.awaitInSync("/", first, second, third);

      fillTheCart(first);
      chromium.click("#status");
      chromium.awaitText("#verdict", "All 3 nodes are in sync");
      assertThat(chromium.texts("#probes .pill")).containsExactly("Ready", "Safe to stop");
      assertThat(chromium.texts("#members .pill")).containsExactly("In sync", "In sync", "In sync");
      chromium.awaitText("#applications tr", "localhost/ In sync Complete 1 1 1 3");
      plotsFollowTheLoad(cluster.nodes());
      looksRightInLightAndDarkAndOnAPhone();
      assertThat(chromium.consoleMessages()).isEmpty();

      second.freeze();
      chromium.awaitText("#members tr", second.address() + ":\\d+ Silent.*");
      chromium.awaitText("#verdict", "1 of the 2 other nodes is not in sync");
      chromium.screenshot("status-silent");
      second.thaw();
      third.kill();
      chromium.awaitText("#members tr", third.address() + ":\\d+ Left .* ago");
      chromium.awaitText("#verdict", "Both nodes are in sync");

      first.freeze();
      chromium.awaitText("#alarm", "The node does not answer\\. The figures are from .*");
      chromium.screenshot("status-down");
      first.thaw();
      chromium.awaitText("#pulse", "Live");
      assertThat(chromium.texts("#alarm")).isEmpty();

      // As a balancer's one host name would; here each node has an address of its own.
      chromium.setSession(
          second.uri("/"), chromium.driver.manage().getCookieNamed("JSESSIONID").getValue());
      first.kill();
      chromium.awaitText("#pulse", "No answer");
      chromium.open(second.uri("/"));
      assertThat(chromium.texts("#node, #shopper, #quantity-mug"))
          .containsExactly("Ada", "node2", "2");
      chromium.click("button[value=lamp]");
      chromium.awaitText("#quantity-lamp", "1");
      chromium.screenshot("shop");
      chromium.click("#relay button");
      chromium.awaitText("#relay-verdict", "60 additions were confirmed, and none.*");
      assertThat(chromium.consoleMessages()).isEmpty();
    }
  }

  private static Node addShop(Cluster cluster, String name, Tomcat tomcat) {
    Node node = cluster.add(name, tomcat);
    node.config()
        .jvmRoute(name)
        .jvm("-Dshop.node=" + name, "-Dbaton.statusPath=/baton")
        .jvm("-Dshop.links=node1=%1$d,node2=%1$d,node3=%1$d".formatted(node.http().getPort()))
        .hostXml("<Context path='' docBase='%s'/>".formatted(TestFiles.fromBuild("cluster.shop")));
    return node;
  }

  private static void fillTheCart(Node node) {
    chromium.open(node.uri("/"));
    chromium.driver.findElement(By.id("name")).sendKeys("Ada\n");
    chromium.awaitText("#shopper", "Ada");
    for (String quantity : List.of("1", "2")) {
      chromium.click("button[value=mug]");
      chromium.awaitText("#quantity-mug", quantity);
    }
  }

  private static void plotsFollowTheLoad(List<Node> nodes) {
    Random random = new Random(1);
    List<Browser> users = Stream.generate(Browser::new).limit(400).toList();
    List<String> steps =
        List.of(
            "put searchResults bytes 24000",
            "put checkoutForm bytes 3100",
            "put recentlyViewed bytes 900",
            "increment visits");
    eventually()
        .alias("a line of 30 points")
        .until(
            () -> {
              for (int i = random.nextInt(12); i >= 0; i--) {
                String step = steps.get(Math.min(random.nextInt(8), 3));
                users.get(random.nextInt(400)).run(nodes.get(random.nextInt(3)), step);
              }
              String line = "return document.querySelector('#changes .line').getAttribute('d')";
              return chromium.run(line).toString().split("L").length >= 30;
            });
    assertThat(chromium.texts(".legend b")).hasSize(5).allMatch(text -> text.matches(".*[1-9].*"));
    chromium.awaitText(
        "#attributes tr:first-child", "searchResults localhost/app 24(\\.\\d)? kB.*");
  }

  private static void looksRightInLightAndDarkAndOnAPhone() {
    String background = "return getComputedStyle(document.body).backgroundColor";
    Object light = chromium.run(background);
    chromium.screenshot("status-light");
    chromium.emulate("dark", 1200);
    assertThat(chromium.run(background)).isNotEqualTo(light);
    chromium.screenshot("status-dark");
    chromium.emulate("light", 400);
    assertThat(chromium.run("return document.documentElement.scrollWidth")).isEqualTo(400L);
    chromium.screenshot("status-phone");
    chromium.emulate("light", 1200);
  }

  @Test
  void aLongTransferShowsOnThePageInTheProbesAndInTheLog() {
    try (Cluster cluster = Cluster.proxied("status-transfer").withoutStores()) {
      Logins.addRealm(cluster);
      String markup = "<img/src=x/onerror=alert(1)>";
      WebApp app = Logins.app("app").set("name", markup);
      cluster.configure(
          config -> config.set("statusPath", "/baton").set("statusRole", "admin").deploy(app));
      Node source = cluster.add("source", Tomcat.V11);
      Node joiner = cluster.add("joiner", Tomcat.V10);
      source.start();
      for (int i = 0; i < 1000; i++) {
        new Browser().run(source, "put " + markup + " bytes 40000");
      }
      // At most 64 KiB in each 50 ms: half a minute, unless the test heals it before.
      cluster.network().path(source, joiner).delay(Duration.ofMillis(50));
      joiner.start();

      Browser unknownUser = new Browser().withSessionId("NOSUCHSESSION");
      long fetches = joiner.manager().number("fetches");
      assertThat(probe(unknownUser, joiner, "live")).isEqualTo("200 live");
      assertThat(probe(unknownUser, joiner, "ready")).isEqualTo("503 unready");
      assertThat(probe(unknownUser, source, "ready")).isEqualTo("200 ready");
      assertThat(probe(unknownUser, source, "safe-to-stop")).isEqualTo("503 unsafe");
      assertThat(joiner.manager().number("fetches")).isEqualTo(fetches);

      chromium.open(URI.create(joiner.uri("/app/baton").toString().replace("//", "//ada:ada@")));
      chromium.awaitText("#verdict", "This node is copying the sessions");
      chromium.awaitText("#applications tr", ".* Out of sync [1-9]\\d%, [1-9]\\d* received .*");
      joiner.log().await(" sessions received from node " + source.address(), "% done");
      chromium.screenshot("status-transfer");

      cluster.network().heal();
      chromium.awaitText("#applications tr", ".* In sync Complete 1,000 1,000 0 2");
      chromium.awaitText("#attributes td", "1,000");
      assertThat(chromium.texts("#applications .name, #attributes .name"))
          .containsExactly(markup, markup);
      assertThat(chromium.consoleMessages()).isEmpty();
      assertThat(probe(unknownUser, joiner, "ready")).isEqualTo("200 ready");
      eventually().until(() -> probe(unknownUser, source, "safe-to-stop"), "200 safe"::equals);

      Browser ada = Logins.loggedIn(source, "ada");
      chromium.setSession(source.uri("/"), ada.sessionId());
      chromium.open(source.uri("/app/baton/"));
      staysWithOneNodeBehindABalancer(source);
      ada.run(joiner, "logout");
      chromium.awaitText("#pulse", "Not allowed");
    }
  }

  /** Passes off every second reply as another node's, and then all of them. */
  private static void staysWithOneNodeBehindABalancer(Node node) {
    chromium.awaitText("#viewpoint", "As seen by " + node.address() + ".*");
    chromium.run(
        """
        const real = fetch;
        window.shown = [];
        window.fetch = async (...request) => {
          const reply = await real(...request);
          const theirs = shown.push(document.getElementById('viewpoint').innerText) % 2 || window.gone;
          const other = { address: 'other', jvmRoute: null };
          return reply.ok && theirs ? Response.json({ ...(await reply.json()), ...other }) : reply;
        };
        """);
    eventually().until(() -> (Boolean) chromium.run("return shown.length >= 4"));
    assertThat((List<?>) chromium.run("return shown"))
        .noneMatch(t -> t.toString().contains("other"));
    chromium.run("window.gone = true");
    chromium.awaitText("#viewpoint", "As seen by other, .*");
  }

  private static String probe(Browser browser, Node node, String name) {
    Response response = browser.get(node, "/app/baton/" + name);
    return response.status() + " " + response.body().strip();
  }
}
