package dev.baton.clustertest.compose;

import static dev.baton.clustertest.compose.Jmx.MANAGER;
import static dev.baton.clustertest.compose.Stack.NODES;
import static dev.baton.clustertest.compose.Stack.SERVICES;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.clustertest.harness.Waits;
import java.io.UncheckedIOException;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Base64;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentLinkedQueue;
import javax.management.openmbean.TabularData;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;

/**
 * One stack goes through all faults in turn, and after each, every node must show every cart so
 * far. It needs Docker, so its name keeps it out of {@code mvn verify}: bin/compose-test runs it.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ComposeSuite {
  private static final int ITEMS = 200;
  private static final String HEALTH = "{{.State.Health.Status}}";
  private static final List<String> SECRETS =
      List.of("cluster-secret", "jmx-password", "status-password");

  private final Collection<Shopper> everyone = new ConcurrentLinkedQueue<>();
  private Stack stack;
  private String jmxPassword;

  @BeforeAll
  void up() {
    stack = new Stack();
    stack.up(Map.of());
    jmxPassword = stack.secret("node1", "jmx-password");
    eventually().until(() -> stack.inspect("haproxy", HEALTH), "healthy"::equals);
    assertThat(new Shopper(stack.shop()).logIn()).as("a healthy stack takes changes").isTrue();
    awaitWhole();
  }

  @AfterAll
  void removeEverything() {
    if (stack != null) {
      stack.close();
    }
  }

  @AfterEach
  void everyNodeShowsEveryCart() {
    awaitWhole();
    for (String node : NODES) {
      // HAProxy has checks of its own, and may be a moment behind.
      eventually().until(() -> new Shopper(stack.shop()).prefer(node), s -> isServedBy(s, node));
      for (Shopper shopper : everyone) {
        assertThat(isServedBy(shopper.prefer(node), node)).as("a page from %s", node).isTrue();
      }
      assertThat(stack.log(node)).doesNotContain("SEVERE", "is no setting", "has no effect");
    }
  }

  @Test
  @Order(1)
  void nothingRunsAsRootOrIsPublishedBeyondLoopback() {
    String published = "{{range .NetworkSettings.Ports}}{{range .}}{{.HostIp}} {{end}}{{end}}";
    for (String service : SERVICES) {
      assertThat(stack.read(service, "/proc/1/status")).containsPattern("Uid:(\\s+[1-9]\\d*){4}");
      assertThat(stack.inspect(service, published)).isEqualTo("127.0.0.1");
    }
  }

  @Test
  @Order(2)
  void theNodesMeetByMulticastWithSecretsMadeAtTheFirstStart() {
    List<String> secrets = secretsOf("node1");

    assertThat(secrets).doesNotHaveDuplicates().allMatch(secret -> secret.matches("[0-9a-f]{64}"));
    for (String node : NODES) {
      assertThat(secretsOf(node)).isEqualTo(secrets);
      assertThat(stack.log(node)).contains("multicast discovery").doesNotContain(secrets);
      assertThat(stack.docker(node, "inspect")).doesNotContain(secrets);
    }
  }

  @Test
  @Order(3)
  void jmxCanBeReadFromOutsideWithThePasswordAlone() {
    shopperOn("node1");

    assertThat(jmx("node1").number(MANAGER, "counterSend_EVT_SESSION_DELTA")).isPositive();
    assertThat(jmx("node2").number(MANAGER, "counterReceive_EVT_SESSION_DELTA")).isPositive();
    for (String node : NODES) {
      assertThat(jmx(node).number(MANAGER, "activeSessions")).isPositive();
      assertThat(jmx(node).get(Jmx.NODE, "safeToStop")).isEqualTo(true);
      for (String wrong : new String[] {"wrong", null}) {
        assertThatThrownBy(() -> new Jmx(stack.jmxPort(node), wrong).get(Jmx.NODE, "ready"))
            .isInstanceOf(SecurityException.class);
      }
      assertThatThrownBy(() -> jmx(node).invoke(MANAGER, "expireAllLocalSessions"))
          .isInstanceOf(SecurityException.class);
    }
  }

  @Test
  @Order(4)
  void theStatusPageNeedsItsPassword() {
    String password = stack.secret("node1", "status-password");
    for (String path : List.of("baton/", "baton/status.json", "baton/metrics")) {
      HttpRequest.Builder request = HttpRequest.newBuilder(stack.shop().resolve(path));
      assertThat(Shopper.exchange(request).statusCode()).isEqualTo(401);
      assertThat(statusWith(request, "wrong")).isEqualTo(401);
      assertThat(statusWith(request, password)).isEqualTo(200);
    }
  }

  @Test
  @Order(5)
  void aKilledNodeLosesNoCart() {
    underLoad("node1", () -> stack.docker("node1", "kill"), () -> stack.docker("node1", "start"));
  }

  @Test
  @Order(6)
  void aPausedNodeLosesNoCart() {
    underLoad(
        "node2", () -> stack.docker("node2", "pause"), () -> stack.docker("node2", "unpause"));
  }

  @Test
  @Order(7)
  void aNodeThatOnlyHaproxyReachesRefusesChangesAndLosesNoCart() {
    Shopper shopper = shopperOn("node3");
    try (Crowd crowd = crowd()) {
      Runnable connect = stack.disconnect("node3", "replication", "nodes", "node3-replication");
      try {
        eventually().until(() -> jmx("node3").number(MANAGER, "copies") == 1);
        assertThat(shopper.add()).as("the change is confirmed").isFalse();
        eventually().until(shopper::add);
        awaitDropped("node3");
        crowd.awaitItems(ITEMS);
        assertThat(jmx("node3").number(MANAGER, "unavailableRequests")).isPositive();
      } finally {
        connect.run();
      }
      awaitWhole();
      crowd.awaitItems(ITEMS);
    }
  }

  @Test
  @Order(8)
  void aNodeThatNobodyReachesLosesNoCart() {
    Deque<Runnable> connect = new ArrayDeque<>();
    underLoad(
        "node1",
        () -> {
          connect.push(stack.disconnect("node1", "front", "node1"));
          connect.push(stack.disconnect("node1", "replication", "nodes", "node1-replication"));
        },
        () -> connect.forEach(Runnable::run));
  }

  @Test
  @Order(9)
  void downAndUpWithDnsLosesNoCart() {
    List<String> secrets = secretsOf("node1");
    try (Crowd crowd = crowd()) {
      stack.down();
      stack.up(Map.of("BATON_DISCOVERY", "dns"));
      awaitWhole();
      crowd.awaitItems(ITEMS);
    }

    assertThat(secretsOf("node1")).isEqualTo(secrets);
    for (String node : NODES) {
      assertThat(stack.log(node))
          .contains("dns discovery")
          .containsPattern("[1-9]\\d* session\\(s\\) loaded from /var/lib/shop/store");
    }
  }

  /** A user of the node goes on elsewhere without an error, and so does the crowd. */
  private void underLoad(String node, Runnable fault, Runnable mend) {
    Shopper shopper = shopperOn(node);
    try (Crowd crowd = crowd()) {
      fault.run();
      try {
        assertThat(shopper.look()).as("the next page is served").isTrue();
        assertThat(shopper.node()).isNotEqualTo(node);
        assertThat(shopper.add()).as("the next item is confirmed").isTrue();
        awaitDropped(node);
        crowd.awaitItems(ITEMS);
      } finally {
        mend.run();
      }
      awaitWhole();
      crowd.awaitItems(ITEMS);
    }
  }

  private Crowd crowd() {
    Crowd crowd = new Crowd(stack.shop(), everyone);
    try {
      crowd.awaitItems(ITEMS);
      return crowd;
    } catch (RuntimeException e) {
      crowd.close();
      throw e;
    }
  }

  private Shopper shopperOn(String node) {
    Shopper shopper = new Shopper(stack.shop()).prefer(node);
    assertThat(shopper.logIn() && isServedBy(shopper, node) && shopper.add()).isTrue();
    everyone.add(shopper);
    return shopper;
  }

  private static boolean isServedBy(Shopper shopper, String node) {
    return shopper.look() && shopper.node().equals(node);
  }

  private void awaitDropped(String gone) {
    NODES.stream()
        .filter(node -> !node.equals(gone))
        .forEach(node -> eventually().until(() -> peersOf(node), peers -> peers == 1));
  }

  private int peersOf(String node) {
    return ((TabularData) jmx(node).get(Jmx.NODE, "peers")).size();
  }

  private void awaitWhole() {
    for (String service : SERVICES) {
      eventually().alias(service).until(() -> stack.inspect(service, HEALTH), "healthy"::equals);
    }
    for (String node : NODES) {
      eventually()
          .alias(node + " is in step with both peers")
          .ignoreException(UncheckedIOException.class)
          .until(
              () ->
                  jmx(node).number(MANAGER, "copies") == NODES.size()
                      && jmx(node).get(MANAGER, "inStep").equals(true));
    }
  }

  private List<String> secretsOf(String node) {
    return SECRETS.stream().map(name -> stack.secret(node, name)).toList();
  }

  private static int statusWith(HttpRequest.Builder request, String password) {
    String login = Base64.getEncoder().encodeToString(("status:" + password).getBytes(UTF_8));
    return Shopper.exchange(request.copy().header("Authorization", "Basic " + login)).statusCode();
  }

  private Jmx jmx(String node) {
    return new Jmx(stack.jmxPort(node), jmxPassword);
  }

  /** Each poll costs a process or a connection. */
  private static ConditionFactory eventually() {
    return Waits.eventually().pollInterval(Duration.ofMillis(500));
  }
}
