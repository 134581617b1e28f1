package dev.baton.clustertest.store;

import static dev.baton.testing.Waits.eventually;
import static dev.baton.testing.Waits.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.Browser;
import dev.baton.testing.MBean;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Each test has an application of its own. */
@Tag("slow")
class SwapIT {
  private static Cluster cluster;
  private static Node a;
  private static Node b;

  @BeforeAll
  static void startNodes() {
    cluster = Cluster.named("swap");
    Logins.addRealm(cluster);
    cluster.configure(
        config ->
            config
                .sweepEverySecond()
                .deploy(limited("limited", 100, 0))
                .deploy(limited("full", 5, 600))
                .deploy(Logins.app("idle").set("maxIdleSwap", "0"))
                .deploy(WebApp.standard("brief").set("maxIdleSwap", "0")));
    a = cluster.add("a", Tomcat.V11);
    b = cluster.add("b", Tomcat.V10);
    for (Node node : cluster.nodes()) {
      node.config().deploy(WebApp.standard("lone-" + node.tomcat()));
    }
    cluster.start();
  }

  private static WebApp limited(String name, int sessions, int minIdleSwap) {
    return WebApp.standard(name)
        .set("maxActiveSessions", "" + sessions)
        .set("minIdleSwap", "" + minIdleSwap);
  }

  @AfterAll
  static void stopNodes() {
    cluster.close();
  }

  private static boolean isLoaded(MBean manager, Browser user) {
    return Boolean.parseBoolean(manager.invokeForText("isLoaded", user.sessionId()));
  }

  private static void awaitInMemory(String app, int atMost) {
    for (Node node : cluster.nodes()) {
      eventually().until(() -> node.manager(app).number("activeSessions"), n -> n <= atMost);
    }
  }

  @Test
  void aThousandSessionsShareRoomForAHundredInMemoryAndAFullNodeTakesThemAllOver() {
    MBean manager = a.manager("/limited");
    Users busy = Users.on(a, "/limited", 10);
    List<CompletableFuture<String>> held =
        busy.all().stream()
            .map(
                user ->
                    inBackground(() -> user.run(a, "get x", "hold " + user.sessionId(), "get x")))
            .toList();
    busy.all()
        .forEach(
            user ->
                eventually()
                    .until(
                        () -> new Browser("/limited").run(a, "held " + user.sessionId()),
                        "true"::equals));

    Users users = Users.on(a, "/limited", 1000);

    awaitInMemory("/limited", 90);
    assertThat(manager.number("activeSessionsFull")).isEqualTo(1010);
    assertThat(busy.all()).allMatch(user -> isLoaded(manager, user));
    assertThat(users.all().subList(0, 900)).noneMatch(user -> isLoaded(manager, user));
    assertThat(users.all().subList(940, 1000)).allMatch(user -> isLoaded(manager, user));
    busy.all().forEach(user -> new Browser("/limited").run(a, "release " + user.sessionId()));
    assertThat(held.get(3).join()).isEqualTo("3 3");

    users.assertKnownTo(a);
    Logins.control(a, "/limited", "stop");
    users.assertKnownTo(b);
    eventually().until(() -> b.manager("/limited").number("activeSessions"), n -> n <= 90);
    assertThat(b.manager("/limited").number("rejectedSessions")).isZero();
    Logins.control(a, "/limited", "start");
    Cluster.awaitAgreement("/limited", a, b);
  }

  @Test
  void withNoSessionIdleEnoughANewOneIsRejectedAndTheOldOnesAreServed() {
    Users users = Users.on(a, "/full", 5);
    a.log().expectError("TooManyActiveSessionsException");

    assertThat(new Browser("/full").attempt(a, "create").status()).isEqualTo(500);

    assertThat(a.manager("/full").number("rejectedSessions")).isEqualTo(1);
    users.assertKnownTo(b);
  }

  @Test
  void aSwappedSessionKeepsItsLoginTakesChangesAndIsFoundByItsUser() {
    Browser ada = new Browser("/idle");
    Logins.logIn(ada, a, "/idle", Logins.credentials("ada"));
    for (int i = 1; i <= 4; i++) {
      awaitInMemory("/idle", 0);
      assertThat(ada.run(i % 2 == 0 ? a : b, "increment n")).isEqualTo("" + i);
    }
    awaitInMemory("/idle", 0);
    assertThat(ada.get(b, "/idle/private/who").text()).isEqualTo("ada FORM user,admin");
    awaitInMemory("/idle", 0);

    assertThat(a.manager("/idle").invokeForText("endUserSessions", "ada")).isEqualTo("1");

    assertThat(ada.run(b, "get n")).isEqualTo("none");
  }

  @Test
  void swappedSessionsExpireOnEveryNodeWithTheirAttributesReadable() {
    for (int i = 0; i < 20; i++) {
      new Browser("/brief").run(a, "timeout 3", "set tag here");
    }
    awaitInMemory("/brief", 0);

    for (Node node : cluster.nodes()) {
      eventually()
          .until(() -> new Browser("/brief").run(node, "events destroyed:here"), "20"::equals);
      assertThat(node.manager("/brief").number("swapOuts")).isEqualTo(20);
      assertThat(node.manager("/brief").number("swapIns")).isZero();
      assertThat(node.manager("/brief").number("activeSessionsFull")).isZero();
    }
  }

  @ParameterizedTest
  @EnumSource(Tomcat.class)
  void theOperationsSwapSessionsAndNotifyTheirValues(Tomcat tomcat) {
    Node node = tomcat == a.tomcat() ? a : b;
    String app = "/lone-" + tomcat;
    MBean manager = node.manager(app);
    Browser user = new Browser(app);
    user.run(node, "put x activation-counter");

    manager.invoke("unload");
    assertThat(isLoaded(manager, user)).isFalse();
    assertThat(manager.invokeForText("listSessionIds")).isEmpty();
    assertThat(manager.text("sessionIdsFull")).contains(user.sessionId());
    assertThat(user.run(node, "events passivated", "events activated")).isEqualTo("1 0");

    manager.invoke("load");
    assertThat(isLoaded(manager, user)).isTrue();
    assertThat(user.run(node, "get x", "events activated")).isEqualTo("1 passivations 1");

    Logins.control(node, app, "reload");
    assertThat(user.run(node, "get x", "events created")).isEqualTo("2 passivations 0");

    manager.invoke("unload");
    manager.invoke("clearStore");
    manager.invoke("processPersistenceChecks");
    assertThat(user.run(node, "get x")).isEqualTo("none");
  }
}
