package dev.baton.clustertest.management;

import static dev.baton.clustertest.login.Logins.control;
import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.Browser;
import dev.baton.testing.app.StepServlet;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import dev.baton.tomcat.BatonManager;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** What a start does and says, on nodes whose configuration is left from Tomcat's clustering. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Tag("slow")
class StartIT {
  private static final String OLD_CLUSTER =
      """
      <Cluster className="org.apache.catalina.ha.tcp.SimpleTcpCluster">
        <Channel className="org.apache.catalina.tribes.group.GroupChannel">
          <Membership className="org.apache.catalina.tribes.membership.StaticMembershipService">
            <Member className="org.apache.catalina.tribes.membership.StaticMember"
              host="%1$s" port="%2$d" uniqueId="{1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16}"/>
          </Membership>
          <Receiver className="org.apache.catalina.tribes.transport.nio.NioReceiver"
            address="%1$s" port="%2$d" autoBind="1"/>
        </Channel>
      </Cluster>
      """;

  private static Cluster cluster;
  private static Node a;
  private static Node b;

  @BeforeAll
  static void startNodes() throws IOException {
    cluster = Cluster.proxied("start").withoutStores();
    Logins.addRealm(cluster);
    int oldPort = cluster.freePort();
    Path fragment = plainFragment();
    a = cluster.add("a", Tomcat.V11);
    b = cluster.add("b", Tomcat.V10);
    for (Node node : cluster.nodes()) {
      node.config()
          .jvmRoute("twin")
          .engineXml(OLD_CLUSTER.formatted(node.address(), oldPort))
          .hostXml("<Valve className='org.apache.catalina.authenticator.SingleSignOn'/>")
          .environment("BATON_CLUSTER_NAME", "from-environment")
          .environment("BATON_SESSION_ID_ATTRIBUTE", "from-environment")
          .jvm("-Dbaton.sessionIdAttribute=from-property")
          .deploy(Logins.app("app"))
          .deploy(
              Logins.app("old")
                  .set("sendAllSessionsWaitTime", "500")
                  .set("useDirtyFlag", "true")
                  .set("printToScreen", "true")
                  .set("sessionIdAttribute", "from-element")
                  .set("maxActiveSessions", "77")
                  .set("stateTransferTimout", "5"))
          .deploy(fragmented(fragment))
          .deploy(WebApp.standard("patient").set("stateTransferTimeout", "60"))
          .deploy(WebApp.standard("hasty").set("stateTransferTimeout", "1"))
          .deploy(WebApp.standard("one").set("name", "shop"))
          .deploy(WebApp.standard("two").set("name", "shop"));
      node.log().expectError("has the same name as");
      node.log().expectError("startup failed due to previous errors");
    }
    cluster.start();
  }

  private static Path plainFragment() throws IOException {
    Path jar = cluster.directory().resolve("plain.jar");
    try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(jar))) {
      zip.putNextEntry(new ZipEntry("META-INF/web-fragment.xml"));
      zip.write("<web-fragment version='6.0'/>".getBytes(StandardCharsets.UTF_8));
    }
    return jar;
  }

  private static WebApp fragmented(Path jar) {
    String webXml =
        """
        <web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0"><distributable/>
          <servlet><servlet-name>s</servlet-name><servlet-class>%s</servlet-class></servlet>
          <servlet-mapping><servlet-name>s</servlet-name><url-pattern>/steps</url-pattern>
          </servlet-mapping>
        </web-app>
        """;
    // Tomcat merges fragments only if web.xml is not declared complete, and the jar is scanned.
    return WebApp.empty("fragmented")
        .classes(StepServlet.class)
        .library(jar)
        .file("WEB-INF/web.xml", webXml.formatted(StepServlet.class.getName()))
        .contextXml("<JarScanner><JarScanFilter pluggabilityScan='plain.jar'/></JarScanner>");
  }

  @AfterAll
  static void stopNodes() {
    cluster.close();
  }

  static Stream<Arguments> directions() {
    return Stream.of(Arguments.of(a, b), Arguments.of(b, a));
  }

  private static void assertReplicates(String app, Node first, Node second) {
    Browser user = new Browser(app);
    user.run(first, "set x 1");
    assertThat(user.run(second, "get x")).isEqualTo("1");
  }

  @ParameterizedTest
  @MethodSource("directions")
  void eachApplicationLogsOneStatusLine(Node node) {
    for (String app : List.of("app", "old", "fragmented")) {
      assertThat(node.log().entries("INFO", "localhost/" + app + " shares its sessions"))
          .singleElement()
          .asString()
          .contains(node.address(), "static discovery", "sync replication");
    }
  }

  @ParameterizedTest
  @MethodSource("directions")
  void settingsWithoutMeaningAreAcceptedWithOneLine(Node first, Node second) {
    assertThat(first.log().entries("useDirtyFlag"))
        .singleElement()
        .asString()
        .contains("INFO", "localhost/old", "sendAllSessionsWaitTime", "printToScreen");
    assertReplicates("/old", first, second);
  }

  @ParameterizedTest
  @MethodSource("directions")
  void aMisspeltSettingIsReportedWithHowToFixIt(Node node) {
    assertThat(node.log().entries("WARNING", "stateTransferTimout"))
        .singleElement()
        .asString()
        .contains("Did you mean stateTransferTimeout?");
  }

  @ParameterizedTest
  @MethodSource("directions")
  void theElementBeatsAPropertyWhichBeatsTheEnvironment(Node node) {
    assertThat(node.baton().text("clusterName")).isEqualTo("from-environment");
    assertThat(node.manager().text("sessionIdAttribute")).isEqualTo("from-property");
    assertThat(node.manager("/old").text("sessionIdAttribute")).isEqualTo("from-element");
    assertThat(node.manager("/old").number("maxActiveSessions")).isEqualTo(77);
  }

  @Test
  void codeThatEmbedsTomcatCanGiveTomcatsOwnSettingsByName() {
    BatonManager manager = new BatonManager();
    manager.setProperty("maxActiveSessions", "77");
    assertThat(manager.getMaxActiveSessions()).isEqualTo(77);
  }

  @ParameterizedTest
  @MethodSource("directions")
  void aLeftoverClusterElementGetsAWarningAndDoesNoHarm(Node first, Node second) {
    assertThat(first.log().entries("WARNING", "localhost/app: ", "<Cluster>", "Remove it"))
        .hasSize(1);
    assertReplicates("/app", first, second);
  }

  @ParameterizedTest
  @MethodSource("directions")
  void aFragmentThatIsNotDistributableDoesNotTurnReplicationOff(Node first, Node second) {
    assertThat(Logins.context(first, "/fragmented").is("distributable")).isFalse();
    assertReplicates("/fragmented", first, second);
  }

  @Test
  void twoNodesWithOneRouteShareTheirSessions() {
    Browser user = new Browser();
    String id = user.run(a, "set x 1", "id");
    assertThat(id).endsWith(".twin");
    assertThat(user.run(b, "get x", "id")).isEqualTo("1 " + id);
  }

  @ParameterizedTest
  @MethodSource("directions")
  void ofTwoApplicationsWithOneNameTheSecondStopsAndSaysWhy(Node node) {
    assertThat(node.log().await("SEVERE", "has the same name as"))
        .contains("\"/one\"", "\"/two\"", "never in conf/context.xml");
    assertThat(Stream.of("/one", "/two").map(app -> new Browser(app).attempt(node, "id").status()))
        .containsExactlyInAnyOrder(200, 404);
  }

  @ParameterizedTest
  @MethodSource("directions")
  void singleSignOnStaysOnItsNodeAsTheStartWarns(Node first, Node second) {
    assertThat(first.log().entries("WARNING", "localhost/app: ", "single sign-on", "not clustered"))
        .hasSize(1);
    Browser bob = Logins.loggedIn(first, "bob");
    Browser elsewhere = new Browser();
    elsewhere.setCookie("JSESSIONIDSSO", bob.cookie("JSESSIONIDSSO"));

    assertThat(elsewhere.get(first, "/old/private/who").text()).isEqualTo("bob FORM user");
    assertThat(elsewhere.get(second, "/old/private/who").text()).isEqualTo("form");
    assertThat(Logins.who(bob, second)).isEqualTo("bob FORM user");
  }

  @Test
  @Order(Integer.MAX_VALUE - 1)
  void withAStateTransferTimeoutTheStartWaitsForTheSessions() {
    control(b, "/patient", "stop");
    IntStream.range(0, 20).forEach(i -> new Browser("/patient").run(a, "create"));
    cluster.network().path(a, b).delay(Duration.ofMillis(300));
    try {
      control(b, "/patient", "start");
      assertThat(b.manager("/patient").number("activeSessions")).isEqualTo(20);
      assertThat(b.manager("/patient").number("counterNoStateTransferred")).isZero();
    } finally {
      cluster.network().heal();
    }
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void byDefaultTheStartDoesNotWaitAndATimeoutThatPassesOnlyWarns() {
    Browser user = new Browser("/hasty");
    user.run(a, "set x 1");
    control(b, "/hasty", "stop");
    control(b, "/app", "stop");
    a.freeze();
    try {
      control(b, "/app", "start");
      assertThat(b.manager().number("stateTransferTimeout")).isZero();
      assertThat(b.manager().is("stateTransferred")).isFalse();
      control(b, "/hasty", "start");
    } finally {
      a.thaw();
    }
    assertThat(b.manager("/hasty").number("counterNoStateTransferred")).isOne();
    b.log().await("WARNING", "localhost/hasty: stateTransferTimeout has passed");
    eventually().until(() -> b.manager("/hasty").number("activeSessions") == 1);
    assertThat(user.run(b, "get x")).isEqualTo("1");
  }
}
