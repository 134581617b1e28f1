package dev.baton.clustertest.login;

import static dev.baton.clustertest.login.Logins.credentials;
import static dev.baton.clustertest.login.Logins.logIn;
import static dev.baton.clustertest.login.Logins.loggedIn;
import static dev.baton.clustertest.login.Logins.who;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.util.List;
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

/** Container logins in a cluster of both versions of Tomcat. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class LoginIT {
  private static Cluster cluster;
  private static Node a;
  private static Node b;
  private static Node c;

  @BeforeAll
  static void startNodes() {
    cluster = Cluster.named("login");
    Logins.addRealm(cluster);
    cluster.configure(
        config ->
            config
                .deploy(Logins.app("app"))
                .deploy(Logins.app("strict").set("serialFilter", "java.**;!*")));
    a = cluster.add("a", Tomcat.V11);
    b = cluster.add("b", Tomcat.V10);
    c = cluster.add("c", Tomcat.V11);
    cluster.start();
  }

  @AfterAll
  static void stopNodes() {
    cluster.close();
  }

  static Stream<Arguments> directions() {
    return Stream.of(Arguments.of(a, b), Arguments.of(b, c));
  }

  @ParameterizedTest
  @MethodSource("directions")
  void userRolesAndAuthTypeAreTheSameOnAnotherNode(Node first, Node second) {
    Browser ada = loggedIn(first, "ada");
    assertThat(ada.get(second, "/app/private/who").text()).isEqualTo("ada FORM user,admin");
  }

  @ParameterizedTest
  @MethodSource("directions")
  void aProgrammaticLoginIsKnownOnAnotherNodeAndItsOldIdIsDead(Node first, Node second) {
    Browser bob = new Browser();
    bob.run(first, "set cart 3");
    Browser before = bob.copy();
    bob.post(first, "/app/public/login", "name=bob&password=bob").text();

    assertThat(who(bob, second)).isEqualTo("bob FORM user");
    assertThat(bob.run(second, "get cart")).isEqualTo("3");
    assertThat(before.run(second, "get cart")).isEqualTo("none");
  }

  @ParameterizedTest
  @MethodSource("directions")
  void aLogoutReachesAllNodesAndKeepsTheSession(Node first, Node second) {
    Browser bob = loggedIn(first, "bob");
    bob.run(first, "set cart 3");
    cluster.nodes().forEach(node -> assertThat(who(bob, node)).isEqualTo("bob FORM user"));

    bob.get(second, "/app/public/logout").text();

    cluster.nodes().forEach(node -> assertThat(who(bob, node)).isEqualTo("nobody"));
    assertThat(bob.run(first, "get cart")).isEqualTo("3");
  }

  @ParameterizedTest
  @MethodSource("directions")
  void aSerialFilterNeedNotListTomcatsLoginClasses(Node first, Node second) {
    Browser bob = new Browser();
    bob.setCookie("theme", "dark");
    bob.post(first, "/strict/private/order", "name=tea").text();
    Response redirect = bob.post(second, "/strict/j_security_check", credentials("bob"));

    assertThat(bob.get(second, redirect.header("Location")).text())
        .isEqualTo("POST tea by bob FORM user");
    assertThat(bob.get(first, "/strict/private/who").text()).isEqualTo("bob FORM user");
  }

  @Test
  void withoutTheSettingATickedBoxGivesNoCookie() {
    Response response =
        logIn(new Browser(), a, "/app", credentials("bob") + "&j_stay_signed_in=on");
    assertThat(response.headers().allValues("Set-Cookie"))
        .singleElement()
        .asString()
        .startsWith("JSESSIONID=");
  }

  @Test
  void anApplicationFindsAndEndsAUsersSessionsFromAnyNode() {
    List<Browser> cleos = List.of(loggedIn(a, "cleo"), loggedIn(b, "cleo"));
    Browser dan = loggedIn(a, "dan");
    Browser admin = new Browser();

    assertThat(admin.get(c, "/app/public/find?name=cleo").text().split(" "))
        .containsExactlyInAnyOrder(cleos.get(0).sessionId(), cleos.get(1).sessionId());
    assertThat(admin.get(c, "/app/public/end?name=cleo").text()).isEqualTo("2");

    for (Node node : cluster.nodes()) {
      cleos.forEach(cleo -> assertThat(cleo.run(node, "id")).isEqualTo("none"));
      assertThat(who(dan, node)).isEqualTo("dan FORM user");
    }
  }

  @Test
  void aUserWhoHasLoggedOutIsNotFound() {
    Browser eve = loggedIn(a, "eve");
    assertThat(b.manager().invokeForText("findUserSessions", "eve")).isEqualTo(eve.sessionId());
    eve.get(a, "/app/public/logout").text();
    assertThat(b.manager().invokeForText("findUserSessions", "eve")).isEmpty();
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void aFormLoginSurvivesTheLossOfItsNodeAndReplaysThePost() {
    Browser earlier = loggedIn(a, "bob");
    Browser ada = new Browser();
    assertThat(ada.post(a, "/app/private/order", "name=tea").text()).isEqualTo("form");
    a.kill();

    Response redirect = ada.post(b, "/app/j_security_check", credentials("ada"));
    assertThat(redirect.status()).isEqualTo(303);
    assertThat(ada.get(c, redirect.header("Location")).text())
        .isEqualTo("POST tea by ada FORM user,admin");
    // The form shortens a new session's timeout until the login is through.
    assertThat(ada.run(b, "interval")).isEqualTo("1800");
    assertThat(who(earlier, b)).isEqualTo("bob FORM user");

    ada.get(b, "/app/public/logout").text();
    assertThat(who(ada, c)).isEqualTo("nobody");
  }
}
