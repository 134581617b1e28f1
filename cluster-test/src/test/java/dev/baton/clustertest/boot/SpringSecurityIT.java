package dev.baton.clustertest.boot;

import static dev.baton.testing.Waits.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Two executable jars, configured by the environment alone, of which one is killed. */
class SpringSecurityIT {
  @Test
  void onBoot4TheLoginTheTokenAndTheCartSurvive() {
    survive(Boot.V4);
  }

  @Test
  @Tag("slow")
  void onBoot3TheLoginTheTokenAndTheCartSurvive() {
    survive(Boot.V3);
  }

  private static void survive(Boot boot) {
    try (Cluster cluster = Cluster.named("boot-security-" + boot)) {
      Node a = boot.add(cluster, "a");
      Node b = boot.add(cluster, "b");
      a.config().environment("BATON_JVM_ROUTE", "a");
      b.config().environment("BATON_JVM_ROUTE", "b").environment("BATON_STATUS_PATH", "/baton");
      Cluster.launch(a, b);
      Boot.awaitInSync(a, b);
      idsThatOneNodeEndsAreDeadOnTheOther(a, b);
      parallelRequestsOnBothNodesLoseNoItem(a, b);
      Shopper loggedIn = new Shopper().logIn(a);
      loggedIn.add(a, "apple");
      Shopper atTheForm = new Shopper();
      assertThat(atTheForm.browser.get(a, "/?from=mail").header("Location")).contains("/login");
      atTheForm.open(a, "/login");
      Browser beforeTheLogin = atTheForm.browser.copy();
      assertThat(loggedIn.browser.sessionId()).endsWith(".a");

      a.kill();

      assertThat(loggedIn.browser.post(b, "/cart", "item=forged&_csrf=wrong").status())
          .isEqualTo(403);
      loggedIn.add(b, "pear");
      assertThat(loggedIn.cart(b)).isEqualTo("[apple, pear]");
      assertThat(loggedIn.browser.sessionId()).endsWith(".b");

      assertThat(atTheForm.submitLogin(b)).as("the request that a saved").contains("from=mail");
      assertThat(atTheForm.cart(b)).isEqualTo("[]");
      assertThat(beforeTheLogin.get(b, "/").header("Location")).contains("/login");

      Browser beforeTheLogout = loggedIn.browser.copy();
      assertThat(loggedIn.submit(b, "/logout", "").header("Location")).contains("logout");
      assertThat(beforeTheLogout.get(b, "/").header("Location")).contains("/login");

      assertThat(new Browser().get(b, "/baton/").text()).containsIgnoringCase("<html");
      String loaded = TestFiles.read(Path.of("/proc/" + b.process().pid() + "/maps"));
      assertThat(loaded.contains("baton_internal_shaded_netty_transport_native_epoll"))
          .as("epoll is loaded from the nested jar, unless this Java would warn of it")
          .isEqualTo(Runtime.version().feature() < 24);
      assertThat(b.log().text()).doesNotContain(b.config().get("secret"), "is ignored");
    }
  }

  private static void idsThatOneNodeEndsAreDeadOnTheOther(Node a, Node b) {
    Shopper shopper = new Shopper();
    shopper.open(a, "/login");
    String anonymous = shopper.browser.sessionId();
    assertThat(knows(b, anonymous)).isTrue();

    assertThat(shopper.submitLogin(a)).isNotNull().doesNotContain("error");

    assertThat(knows(b, anonymous)).as("the id from before the login").isFalse();
    assertThat(shopper.cart(b)).isEqualTo("[]");
    Browser beforeTheLogout = shopper.browser.copy();
    String loggedIn = beforeTheLogout.sessionId();

    assertThat(shopper.submit(a, "/logout", "").header("Location")).contains("logout");

    assertThat(knows(b, loggedIn)).as("the id from before the logout").isFalse();
    assertThat(beforeTheLogout.get(b, "/").header("Location")).contains("/login");
  }

  private static void parallelRequestsOnBothNodesLoseNoItem(Node a, Node b) {
    Shopper shopper = new Shopper().logIn(a);
    List<String> items = new ArrayList<>(List.of("first", "second"));
    // A node that has yet to load the classes would take so long that it had to yield.
    shopper.add(a, items.get(0));
    shopper.add(b, items.get(1));

    List<CompletableFuture<List<String>>> tabs = new ArrayList<>();
    for (Node node : List.of(a, b, a, b)) {
      List<String> own = IntStream.range(0, 15).mapToObj(i -> tabs.size() + "." + i).toList();
      tabs.add(
          inBackground(
              () -> {
                own.forEach(item -> shopper.add(node, item));
                return own;
              }));
    }
    tabs.forEach(tab -> items.addAll(tab.join()));

    for (Node node : List.of(a, b)) {
      assertThat(shopper.cart(node).replaceAll("[\\[\\],]", "").split(" "))
          .as("the cart on %s", node)
          .hasSize(items.size())
          .containsAll(items);
    }
  }

  /** The login form needs a session for its token, so an unknown id gets another. */
  private static boolean knows(Node node, String id) {
    Browser visitor = new Browser().withSessionId(id);
    assertThat(visitor.get(node, "/login").status()).isEqualTo(200);
    String withoutRoute = id.substring(0, id.indexOf('.'));
    return visitor.sessionId().startsWith(withoutRoute);
  }
}
