package dev.baton.clustertest.route;

import static dev.baton.clustertest.login.Logins.credentials;
import static dev.baton.testing.Waits.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.Waits;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** A request that was meant for another node. Each node's route is its name. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class RouteTakeoverIT {
  private static final String VALVE = "Catalina:type=Valve,name=JvmRouteBinderValve";
  private static final String ORIGINAL_ID =
      "/public/attribute?name=org.apache.catalina.ha.session.JvmRouteOriginalSessionID";

  private static Cluster cluster;
  private static Node a;
  private static Node b;
  private static Node c;

  @BeforeAll
  static void startNodes() {
    cluster = Cluster.named("route");
    Logins.addRealm(cluster);
    cluster.configure(
        config ->
            config
                .deploy(Logins.app("app"))
                .deploy(Logins.app("off").set("enabled", "false"))
                .deploy(Logins.app("named").set("sessionIdAttribute", "before")));
    a = cluster.add("a", Tomcat.V11);
    b = cluster.add("b", Tomcat.V10);
    c = cluster.add("c", Tomcat.V11);
    cluster.nodes().forEach(node -> node.config().jvmRoute(node.toString()));
    cluster.start();
  }

  @AfterAll
  static void stopNodes() {
    cluster.close();
  }

  static Stream<Arguments> directions() {
    return Stream.of(Arguments.of(a, b), Arguments.of(b, c));
  }

  /** Makes a session, and returns its id without the route. */
  private static String begin(Browser user, Node node) {
    String id = user.run(node, "set x 1", "id");
    assertThat(id).endsWith("." + node);
    return id.substring(0, id.indexOf('.'));
  }

  private static long moved() {
    return b.manager().number("numberOfSessions") + c.manager().number("numberOfSessions");
  }

  @ParameterizedTest
  @MethodSource("directions")
  void theRequestIsServedAndItsCookieMovesToThisNodeOnce(Node first, Node second) {
    Browser user = new Browser();
    String key = begin(user, first);
    long moved = second.bean(VALVE).number("numberOfSessions");

    assertThat(user.run(second, "get x", "id")).isEqualTo("1 " + key + "." + second);
    assertThat(user.sessionId()).isEqualTo(key + "." + second);
    assertThat(user.attempt(second, "get x").header("Set-Cookie")).isNull();
    assertThat(second.bean(VALVE).number("numberOfSessions")).isEqualTo(moved + 1);
  }

  @ParameterizedTest
  @MethodSource("directions")
  void onlyTheRequestThatMovesHasTheOldIdAsAnAttribute(Node first, Node second) {
    Browser user = new Browser();
    String key = begin(user, first);
    assertThat(user.get(second, "/app" + ORIGINAL_ID).text()).isEqualTo(key + "." + first);
    assertThat(user.get(second, "/app" + ORIGINAL_ID).text()).isEqualTo("null");

    Browser other = new Browser("/named");
    key = begin(other, first);
    assertThat(other.get(second, "/named/public/attribute?name=before").text())
        .isEqualTo(key + "." + first);
  }

  @ParameterizedTest
  @MethodSource("directions")
  void switchedOffOverJmxTheRequestIsServedAndTheCookieStays(Node first, Node second) {
    Browser user = new Browser();
    String key = begin(user, first);
    second.bean(VALVE).invoke("stop");
    try {
      assertThat(user.run(second, "get x", "id")).isEqualTo("1 " + key + "." + first);
      assertThat(user.sessionId()).isEqualTo(key + "." + first);
    } finally {
      second.bean(VALVE).invoke("start");
    }
    assertThat(user.run(second, "id")).isEqualTo(key + "." + second);
  }

  @Test
  void switchedOffInTheSettingsTheCookieStaysThroughoutALogin() {
    Browser user = new Browser("/off");
    String key = begin(user, a);
    assertThat(user.run(b, "get x", "id")).isEqualTo("1 " + key + ".a");
    assertThat(user.sessionId()).isEqualTo(key + ".a");

    user.get(a, "/off/private/who").text();
    Response redirect = user.post(b, "/off/j_security_check", credentials("bob"));
    assertThat(user.get(c, redirect.header("Location")).text()).isEqualTo("bob FORM user");
  }

  @ParameterizedTest
  @MethodSource("directions")
  void aFormLoginMatchesItsExpectedIdAfterEachMove(Node first, Node second) {
    Browser user = new Browser();
    user.post(first, "/app/private/order", "name=tea").text();
    Response redirect = user.post(second, "/app/j_security_check", credentials("bob"));
    assertThat(redirect.status()).isEqualTo(303);
    assertThat(user.sessionId()).endsWith("." + second);

    assertThat(user.get(first, redirect.header("Location")).text())
        .isEqualTo("POST tea by bob FORM user");
    assertThat(user.sessionId()).endsWith("." + first);
  }

  @Test
  void anIdInTheUrlMovesToo() {
    String key = begin(new Browser(), a);
    assertThat(new Browser().get(b, "/app/steps;jsessionid=" + key + ".a?step=id").text())
        .isEqualTo(key + ".b");
  }

  @Test
  void anUnknownIdWithAnotherRouteGetsNoCookie() {
    Response response = new Browser().withSessionId("0123456789ABCDEF.a").attempt(b, "id");
    assertThat(response.text()).isEqualTo("none");
    assertThat(response.header("Set-Cookie")).isNull();
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void parallelRequestsWithADeadNodesRouteAllKeepTheOneSession() {
    Browser user = new Browser();
    String key = begin(user, a);
    a.kill();
    long movedBefore = moved();

    List<CompletableFuture<Void>> requests = new ArrayList<>();
    for (int i = 0; i < 10; i++) {
      Node node = i % 2 == 0 ? b : c;
      String step = "set k" + i + " 1";
      Browser tab = user.copy();
      requests.add(
          inBackground(() -> tab.run(node, "hold all", step, "id"))
              .thenAccept(
                  id -> assertThat(id).isEqualTo(key + "." + node).isEqualTo(tab.sessionId())));
    }
    Waits.eventually().until(() -> moved() == movedBefore + 10);
    List.of(b, c).forEach(node -> node.run("release all"));
    requests.forEach(CompletableFuture::join);

    for (Node node : List.of(b, c)) {
      assertThat(user.run(node, "names")).isEqualTo("k0 k1 k2 k3 k4 k5 k6 k7 k8 k9 x");
    }
  }
}
