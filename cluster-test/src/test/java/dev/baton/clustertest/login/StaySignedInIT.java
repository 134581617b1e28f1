package dev.baton.clustertest.login;

import static dev.baton.clustertest.login.Logins.control;
import static dev.baton.clustertest.login.Logins.credentials;
import static dev.baton.clustertest.login.Logins.logIn;
import static dev.baton.clustertest.login.Logins.who;
import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.net.http.HttpRequest;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** "Stay signed in", between a node of each version of Tomcat. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Tag("slow")
class StaySignedInIT {
  private static final String COOKIE = "BATON_SIGN_IN_app";
  private static final String TICKED = "&j_stay_signed_in=on";

  private static Cluster cluster;
  private static Node a;
  private static Node b;

  @BeforeAll
  static void startNodes() {
    cluster = Cluster.proxied("stay-signed-in").withoutStores();
    Logins.addRealm(cluster);
    WebApp brief =
        Logins.app("brief")
            .set("staySignedIn", "2s")
            .set("staySignedInParameter", "always")
            .set("staySignedInCookie", "KEEP");
    cluster.configure(
        config ->
            config
                .set("staySignedIn", "30d")
                .sweepEverySecond()
                .engineXml("<Valve className='org.apache.catalina.valves.RemoteIpValve'/>")
                .deploy(Logins.app("app"))
                .deploy(brief)
                .deploy(Logins.app("shop##1").contextAttribute("sessionCookiePath", "/"))
                .deploy(Logins.app("shop##2").contextAttribute("sessionCookiePath", "/")));
    a = cluster.add("a", Tomcat.V11);
    b = cluster.add("b", Tomcat.V10);
    cluster.start();
  }

  @AfterAll
  static void stopNodes() {
    cluster.close();
  }

  static Stream<Arguments> directions() {
    return Stream.of(Arguments.of(a, b), Arguments.of(b, a));
  }

  private static Browser remembered(Node node, String user) {
    Browser browser = new Browser();
    logIn(browser, node, "/app", credentials(user) + TICKED);
    assertThat(browser.cookie(COOKIE)).isNotEmpty();
    return browser;
  }

  /** The browser after it was closed, or a copy of its lasting cookie. */
  private static Browser reopened(Browser browser, String cookie) {
    Browser again = new Browser();
    again.setCookie(cookie, browser.cookie(cookie));
    return again;
  }

  private static Browser reopened(Browser browser) {
    return reopened(browser, COOKIE);
  }

  private static void assertDead(Browser bearer) {
    cluster.serving().forEach(node -> assertThat(who(reopened(bearer), node)).isEqualTo("nobody"));
  }

  private static List<String> tokenCookie(Response response) {
    return response.headers().allValues("Set-Cookie").stream()
        .filter(header -> header.startsWith(COOKIE + "="))
        .flatMap(header -> Stream.of(header.split("; ")))
        .toList();
  }

  @ParameterizedTest
  @MethodSource("directions")
  void aClosedBrowserIsSignedInAgainOnAnotherNodeWithAnEmptySession(Node first, Node second) {
    Browser ada = remembered(first, "ada");
    ada.run(first, "set cart 3");
    Browser later = reopened(ada);

    assertThat(later.get(second, "/app/private/who").text()).isEqualTo("ada FORM user,admin");
    assertThat(later.sessionId()).isNotEqualTo(ada.sessionId());
    assertThat(later.run(first, "get cart")).isEqualTo("null");
  }

  @ParameterizedTest
  @MethodSource("directions")
  void theCookieIsHttpOnlyAndSameSiteAndSecureOverTls(Node node) {
    Browser bob = new Browser();
    assertThat(tokenCookie(logIn(bob, node, "/app", credentials("bob") + TICKED)))
        .contains("HttpOnly", "SameSite=Lax", "Path=/app", "Max-Age=2592000")
        .doesNotContain("Secure");
    assertThat(bob.cookie(COOKIE)).hasSize(43).doesNotContain(bob.sessionId());

    HttpRequest.Builder overTls =
        HttpRequest.newBuilder(node.uri("/app/public/login?name=bob&password=bob" + TICKED))
            .header("X-Forwarded-Proto", "https");
    assertThat(tokenCookie(new Browser().send(node, overTls))).contains("Secure");
  }

  @Test
  void anUntickedBoxGivesNoCookie() {
    assertThat(tokenCookie(logIn(new Browser(), a, "/app", credentials("bob")))).isEmpty();
  }

  @Test
  void aResponseThatSignsInIsKeptFromSharedCaches() {
    Response response = reopened(remembered(a, "bob")).get(b, "/app/public/who");
    assertThat(response.header("Cache-Control")).isEqualTo("private");
  }

  @Test
  void anotherNodeHasTheTokensHashInMemoryAndNeverTheToken() throws Exception {
    String token = remembered(a, "bob").cookie(COOKIE);
    byte[] hash =
        MessageDigest.getInstance("SHA-256").digest(token.getBytes(StandardCharsets.UTF_8));
    Path dump = cluster.directory().resolve("b.hprof");
    new Browser().post(b, "/app/public/dump", Browser.form("name", dump.toString())).text();
    String heap = Files.readString(dump, StandardCharsets.ISO_8859_1);
    Files.delete(dump);

    assertThat(heap.contains(HexFormat.of().formatHex(hash))).as("the hash is there").isTrue();
    assertThat(heap.contains(token)).as("the token is there").isFalse();
  }

  @ParameterizedTest
  @MethodSource("directions")
  void theRequestThatAFormLoginSavesHoldsNoToken(Node first, Node second) {
    Browser bob = new Browser();
    bob.setCookie("theme", "dark");
    bob.setCookie(COOKIE, "x".repeat(43));
    bob.get(first, "/app/private/cookies").text();
    Response redirect = bob.post(second, "/app/j_security_check", credentials("bob"));

    assertThat(bob.get(second, redirect.header("Location")).text())
        .isEqualTo("theme=dark | [theme]");
  }

  @Test
  void theUserStaysSignedInWhenTheSessionTimesOut() {
    Browser bob = remembered(a, "bob");
    String id = bob.run(a, "timeout 1", "id");
    eventually().until(() -> !b.manager().invokeForText("listSessionIds").contains(id));

    assertThat(who(bob, b)).isEqualTo("bob FORM user");
    assertThat(bob.sessionId()).isNotEqualTo(id);
  }

  @Test
  void theClusterEnforcesTheTokensExpiryHoweverOftenItIsUsedAndCleansUp() {
    Browser bob = new Browser();
    logIn(bob, a, "/brief", credentials("bob"));
    assertThat(bob.cookie("KEEP")).isNotEmpty();
    Browser unused = new Browser();
    logIn(unused, a, "/brief", credentials("bob"));

    eventually()
        .until(() -> reopened(bob, "KEEP").get(b, "/brief/public/who").text(), "nobody"::equals);
    for (Node node : cluster.nodes()) {
      eventually().until(() -> node.manager("/brief").number("signInTokens") == 0);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"logout", "invalidate", "logout-async"})
  void aLogoutEndsTheTokenOnAllNodesAndSparesTheUsersOtherBrowser(String way) {
    Browser other = remembered(a, "bob");
    for (Node node : cluster.nodes()) {
      Browser bob = reopened(remembered(a, "bob"));
      Browser copy = reopened(bob);
      bob.get(node, "/app/public/" + way).text();

      assertDead(copy);
      assertThat(who(bob, node)).isEqualTo("nobody");
      assertThat(bob.cookie(COOKIE)).isNull();
    }
    assertThat(who(reopened(other), b)).isEqualTo("bob FORM user");
  }

  @ParameterizedTest
  @CsvSource({"bob, true", "ada, true", "bob, false", "ada, false"})
  void aNewLoginEndsTheTokenThatTheBrowserHad(String user, boolean ticked) {
    Browser old = remembered(a, "ada");
    Browser browser = new Browser();
    browser.get(b, "/app/private/who").text();
    browser.setCookie(COOKIE, old.cookie(COOKIE));
    Response redirect =
        browser.post(b, "/app/j_security_check", credentials(user) + (ticked ? TICKED : ""));

    assertThat(browser.get(a, redirect.header("Location")).text()).startsWith(user + " ");
    assertDead(old);
    if (ticked) {
      assertThat(who(reopened(browser), a)).startsWith(user + " ");
    } else {
      assertThat(browser.cookie(COOKIE)).isNull();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"short", "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA", "../x"})
  void anUnknownTokenSignsNobodyInAndIsTakenFromTheBrowser(String token) {
    Browser browser = new Browser();
    browser.setCookie(COOKIE, token);
    assertThat(who(browser, a)).isEqualTo("nobody");
    assertThat(browser.cookie(COOKIE)).isNull();
    assertThat(browser.sessionId()).isNull();
  }

  @Test
  void aTokenServesOnlyItsOwnApplication() {
    Browser browser = new Browser();
    browser.setCookie("BATON_SIGN_IN_shop", remembered(a, "bob").cookie(COOKIE));
    assertThat(browser.get(a, "/shop/public/who").text()).isEqualTo("nobody");
  }

  @Test
  void signingInChangesTheIdOfAnAnonymousSession() {
    Browser bob = reopened(remembered(a, "bob"));
    Browser earlier = new Browser();
    earlier.run(a, "set cart 3");
    bob.setCookie("JSESSIONID", earlier.sessionId());

    assertThat(who(bob, b)).isEqualTo("bob FORM user");
    assertThat(bob.run(a, "get cart")).isEqualTo("3");
    assertThat(earlier.run(a, "id")).isEqualTo("none");
  }

  @Test
  void signingInDoesNotAdoptAnIdFromAnApplicationThatSharesTheCookie() {
    Browser bob = new Browser();
    logIn(bob, a, "/shop", credentials("bob") + TICKED);
    Browser earlier = new Browser();
    earlier.run(a, "create");
    Browser later = reopened(bob, "BATON_SIGN_IN_shop");
    later.setCookie("JSESSIONID", earlier.sessionId());

    assertThat(later.get(a, "/shop/public/who").text()).isEqualTo("bob FORM user");
    assertThat(earlier.get(a, "/shop/public/who").text()).isEqualTo("nobody");
  }

  @Test
  void rolesAreReadFromTheRealmAgainAndARemovedUserStaysOut() {
    Browser cleo = remembered(a, "cleo");
    b.bean("Users:type=User,username=\"cleo\",database=UserDatabase").invoke("addRole", "admin");
    assertThat(who(reopened(cleo), b)).isEqualTo("cleo FORM user,admin");

    b.bean("Users:type=UserDatabase,database=UserDatabase").invoke("removeUser", "cleo");
    assertThat(who(reopened(cleo), b)).isEqualTo("nobody");
  }

  @ParameterizedTest
  @MethodSource("directions")
  void aUserDoesNotGainTheRolesOfAUserWithTheSameNameInAnotherRealm(Node first, Node second) {
    Browser namesake = new Browser();
    logIn(namesake, first, "/app", "j_username=ada&j_password=other" + TICKED);
    assertThat(who(reopened(namesake), second)).isEqualTo("ada FORM user");
  }

  @Test
  void endingAUsersSessionsOverJmxEndsTheirTokensToo() {
    List<Browser> dans = List.of(remembered(a, "dan"), remembered(b, "dan"));
    Browser eve = remembered(a, "eve");

    assertThat(b.manager().invokeForText("endUserSessions", "dan")).isEqualTo("2");

    dans.forEach(StaySignedInIT::assertDead);
    dans.forEach(dan -> assertThat(who(dan, a)).isEqualTo("nobody"));
    assertThat(who(reopened(eve), b)).isEqualTo("eve FORM user");
  }

  @Test
  void theVersionsOfAnApplicationShareTokensAndUsers() {
    control(a, "/shop##2", "stop");
    Browser fay = new Browser();
    logIn(fay, a, "/shop", credentials("fay") + TICKED);
    Browser gus = new Browser();
    logIn(gus, a, "/shop", credentials("gus") + TICKED);
    control(a, "/shop##2", "start");

    Browser later = reopened(fay, "BATON_SIGN_IN_shop");
    assertThat(later.get(a, "/shop/public/who").text()).isEqualTo("fay FORM user");
    assertThat(a.manager("/shop##2").invokeForText("listSessionIds")).contains(later.sessionId());
    assertThat(b.manager("/shop##2").invokeForText("endUserSessions", "fay")).isEqualTo("2");
    assertThat(fay.get(a, "/shop/public/who").text()).isEqualTo("nobody");

    control(a, "/shop##1", "stop");
    assertThat(gus.get(a, "/shop/public/who").text()).isEqualTo("gus FORM user");
  }

  @Test
  @Order(Integer.MAX_VALUE - 1)
  void aLogoutEndsATokenThatOnlyASilentNodeKnows() {
    Browser onB = Logins.loggedIn(b, "bob");
    cluster.network().cut(a, b);
    Browser onA = new Browser();
    onA.post(a, "/app/public/login", "name=bob&password=bob" + TICKED).text();

    Browser unsure = reopened(onA);
    assertThat(unsure.get(b, "/app/public/who").status()).isEqualTo(503);
    assertThat(unsure.cookie(COOKIE)).isEqualTo(onA.cookie(COOKIE));

    onB.setCookie(COOKIE, onA.cookie(COOKIE));
    onB.get(b, "/app/public/logout").text();
    cluster.network().heal();
    cluster.awaitAgreement();
    a.manager().invoke("getAllClusterSessions");
    assertDead(onA);
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void theUserStaysSignedInWhenTheNodeIsLost() {
    cluster.awaitAgreement();
    Browser ada = remembered(a, "ada");
    a.kill();
    assertThat(who(reopened(ada), b)).isEqualTo("ada FORM user,admin");
  }
}
