package dev.baton.clustertest.frameworks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;

import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.ClassOrderer;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestClassOrder;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestInstance.Lifecycle;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Runs each {@link Script} on one Tomcat with its own StandardManager, and expects the same
 * transcript from two Tomcats with Baton. Starting the frameworks is slow, so all tests share the
 * nodes, and those that end a node come last.
 */
@Tag("slow")
@TestInstance(Lifecycle.PER_CLASS)
@TestClassOrder(ClassOrderer.OrderAnnotation.class)
class FrameworksIT {
  private static final String SEQUENTIAL = "dev.baton.clustertest.frameworks.Script#sequential";
  private static final String PARALLEL = "dev.baton.clustertest.frameworks.Script#parallel";

  private final Map<Script, List<String>> expected = new EnumMap<>(Script.class);
  private final Cluster cluster = Cluster.named("frameworks").configure(Examples::install);
  private final Node a = cluster.add("a", Tomcat.V11);
  private final Node b = cluster.add("b", Tomcat.V10);

  @BeforeAll
  void recordTheTranscriptsAndStartTheCluster() {
    try (Cluster plain = Cluster.named("frameworks-without-baton").configure(Examples::install)) {
      Node node = plain.add("plain", Tomcat.V11);
      node.config().withoutBaton();
      node.start();
      // Until the parallel scripts run, the client has one connection. So Tomcat ends each request
      // before it reads the next, even if the application goes on after its response.
      Script.sequential().forEach(script -> expected.put(script, script.run(() -> node)));
      Script.parallel().forEach(script -> expected.put(script, script.run(() -> node)));
    }
    cluster.start();
    Examples.awaitInSync(a, b);
  }

  @AfterEach
  void nothingHasGoneWrongOnTheNodes() {
    cluster.checkLogs();
    for (Node node : cluster.serving()) {
      assertThat(node.baton().number("decodingFailures")).isZero();
      assertThat(node.log().entries("WARNING", "wicket.")).isEmpty();
    }
  }

  @AfterAll
  void stop() {
    cluster.close();
  }

  @ParameterizedTest
  @MethodSource(SEQUENTIAL)
  void aStickyUserSeesWhatOneTomcatShows(Script script) {
    assertSameTranscript(script, () -> a, () -> b);
  }

  @ParameterizedTest
  @MethodSource(SEQUENTIAL)
  void aUserWhoAlternatesBetweenTheNodesSeesWhatOneTomcatShows(Script script) {
    assertSameTranscript(script, alternating(a, b), alternating(b, a));
  }

  /** On the alternating routes, the six requests find a session that the other node wrote last. */
  @ParameterizedTest
  @MethodSource(PARALLEL)
  void sixParallelRequestsToOneNodeLoseNoChange(Script script) {
    assertSameTranscript(script, () -> a, alternating(a, b), alternating(b, a));
  }

  @ParameterizedTest
  @MethodSource(PARALLEL)
  void sixParallelRequestsThatAreSpreadOverTheNodesLoseNoChange(Script script) {
    // A node that has yet to load the framework's classes would take so long that it had to yield.
    assertSameTranscript(script, () -> a, () -> b);

    assertThat(script.run(new Tab(alternating(a, b)).spreading()))
        .containsExactlyElementsOf(expected.get(script));
  }

  @Test
  void aSessionAttributeFromAResponseBodyHandlerIsOnTheOtherNodeForTheNextRequest() {
    Tab tab = new Tab(alternating(b, a)).open(SpringSteps.HOME);
    for (int round = 0; round < 100; round++) {
      tab.post(SpringSteps.QUICK_ORDER, "product=1").open(SpringSteps.ORDER).shows("1 of tea");
      tab.post(SpringSteps.QUICK_ORDER, "product=2").open(SpringSteps.ORDER).shows("1 of coffee");
    }
  }

  @Test
  void preDestroyRunsOnEachNodeWithTheLastStateOfTheBean() {
    Tab tab = new Tab(() -> a).open(SpringSteps.HOME).open(SpringSteps.HOME);
    String visit = SpringSteps.visit(tab);
    tab.press("Log out");

    assertThat(a.log().await(visit)).contains("ended after 2 views");
    assertThat(b.log().await(visit)).contains("ended after 2 views");
  }

  @Test
  void withoutASharedKeyOnlyOneNodeCanReadShirosRememberMeCookie() {
    Examples.deploy("shiro-own-keys", "shiro", "", a, b);
    Tab tab = new Tab(() -> a).open("/shiro-own-keys/account").type("rememberMe", "on");
    Browser browser = ShiroSteps.logIn(tab, "bob", "bob").browser();

    tab.in(ShiroSteps.reopened(browser)).open("/shiro-own-keys/account").shows("is remembered");
    new Tab(() -> b)
        .in(ShiroSteps.reopened(browser))
        .open("/shiro-own-keys/account")
        .shows("Please log in.");
  }

  @Test
  void aFacesFlashMessageReachesTheOtherNodeOnlyWithDistributableAndASharedKey() {
    // Mojarra's own switch, which <distributable/> turns on.
    String local = Examples.parameter("com.sun.faces.enableDistributable", "false");
    Examples.deploy("faces-local", "faces", Examples.FLASH_KEY + local, a, b);
    Examples.deploy("faces-own-keys", "faces", "", a, b);
    a.log().expectError("Could not decode flash data");

    saveAndFollowTheRedirectToTheOtherNode("/faces/").shows("You have saved 0.");
    saveAndFollowTheRedirectToTheOtherNode("/faces-local/").lacks("You have saved");
    saveAndFollowTheRedirectToTheOtherNode("/faces-own-keys/").lacks("You have saved");
  }

  private Tab saveAndFollowTheRedirectToTheOtherNode(String home) {
    return new Tab(alternating(a, b)).open(home).press("Save").shows("Saved counts: [0].");
  }

  @Nested
  @Order(1)
  @TestInstance(Lifecycle.PER_CLASS)
  class AfterAKill {
    private Map<Script, List<PausedRun>> users;
    private Tab withPagesOnDisk;

    @BeforeAll
    void killTheUsersNode() {
      users = pauseAtEveryRequest(a);
      withPagesOnDisk = new Tab(() -> cluster.serving().get(0)).open("/wicket-disk/");
      WicketSteps.logIn(withPagesOnDisk, "ada", "ada").click("More").shows("counted to 1.");
      a.kill();
    }

    @ParameterizedTest
    @EnumSource(names = {"FACES", "SHIRO", "SPRING", "WICKET"})
    void theUserGoesOnAsOnOneTomcat(Script script) {
      assertAllFinish(script, users);
    }

    @Test
    void preDestroySeesTheLastStateOfASessionBean() {
      assertAllFinish(Script.SPRING_PRE_DESTROY, users);
    }

    @Test
    void withWicketsDiskStoreTheLoginSurvivesAndThePageStartsOver() {
      withPagesOnDisk.click("More").shows("ada has counted to 0.");
      withPagesOnDisk.click("More").shows("ada has counted to 1.");
    }
  }

  @Nested
  @Order(2)
  @TestInstance(Lifecycle.PER_CLASS)
  class AfterARestartOfTheLastNode {
    private Map<Script, List<PausedRun>> users;

    @BeforeAll
    void restartTheUsersNode() {
      a.kill();
      users = pauseAtEveryRequest(b);
      b.stop();
      b.start();
      Examples.awaitInSync(b);
    }

    @ParameterizedTest
    @EnumSource(names = {"FACES", "SHIRO", "SPRING", "WICKET"})
    void theUserGoesOnAsOnOneTomcat(Script script) {
      assertAllFinish(script, users);
    }

    @Test
    void preDestroySeesTheLastStateOfASessionBean() {
      assertAllFinish(Script.SPRING_PRE_DESTROY, users);
    }
  }

  /** For each script, a user who stops after one request, one who stops after two, and so on. */
  private Map<Script, List<PausedRun>> pauseAtEveryRequest(Node node) {
    Map<Script, List<PausedRun>> users = new EnumMap<>(Script.class);
    for (Script script : Script.interruptible()) {
      IntStream requests = IntStream.range(1, expected.get(script).size());
      users.put(script, requests.mapToObj(sent -> new PausedRun(script, node, sent)).toList());
    }
    return users;
  }

  private void assertAllFinish(Script script, Map<Script, List<PausedRun>> users) {
    assertAll(
        users.get(script).stream()
            .map(user -> () -> assertThat(user.finishOn(b)).isEqualTo(expected.get(script))));
  }

  @SafeVarargs
  private void assertSameTranscript(Script script, Supplier<Node>... routes) {
    for (Supplier<Node> route : routes) {
      assertThat(script.run(route)).containsExactlyElementsOf(expected.get(script));
    }
  }

  private static Supplier<Node> alternating(Node first, Node second) {
    AtomicInteger requests = new AtomicInteger();
    return () -> requests.getAndIncrement() % 2 == 0 ? first : second;
  }
}
