package dev.baton.clustertest.compose;

import static dev.baton.clustertest.compose.ComposeStack.NODES;
import static dev.baton.clustertest.compose.ComposeStack.SERVICES;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.testing.Browser;
import dev.baton.testing.JmxClient;
import dev.baton.testing.Waits;
import java.io.UncheckedIOException;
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
  private static final String MANAGER = "Catalina:type=Manager,host=localhost,context=/";
  private static final String NODE = "Baton:type=Node";
  private static final int ITEMS = 200;
  private static final String HEALTH = "{{.State.Health.Status}}";
  private static final List<String> SECRETS =
      List.of("cluster-secret", "jmx-password", "status-password");

  private final Collection<Shopper> everyone = new ConcurrentLinkedQueue<>();
  private ComposeStack stack;
  private String jmxPassword;

  @BeforeAll
  void up() {
    stack = new ComposeStack();
    stack.up(Map.of());
    jmxPassword = stack.secret("node1", "jmx-password");
    eventually().until(() -> stack.inspect("haproxy", HEALTH), "healthy"::equals);
    assertThat(new Shopper(stack.shop()).logIn()).as("a healthy stack takes changes").isTrue();
    awaitAllInSync();
  }

  @AfterAll
  void removeEverything() {
    if (stack != null) {
      stack.close();
    }
  }

  @AfterEach
  void everyNodeShowsEveryCart() {
    awaitAllInSync();
    for (String node : NODES) {
      // HAProxy has checks of its own, and may be a moment behind.
      eventually().until(() -> new Shopper(stack.shop()).prefer(node), s -> isServedBy(s, node));
      for (Shopper shopper : everyone) {
        assertThat(isServedBy(shopper.prefer(node), node)).as("a page from %s", node).isTrue();
      }
      assertThat(stack.log(node))
          .doesNotContain("SEVERE", "is not a Baton setting", "has no effect");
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
  void theNodesFindEachOtherByMulticastWithSecretsMadeAtTheFirstStart() {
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

    assertThat(jmx("node1").bean(MANAGER).number("counterSend_EVT_SESSION_DELTA")).isPositive();
    assertThat(jmx("node2").bean(MANAGER).number("counterReceive_EVT_SESSION_DELTA")).isPositive();
    for (String node : NODES) {
      assertThat(jmx(node).bean(MANAGER).number("activeSessions")).isPositive();
      assertThat(jmx(node).bean(NODE).get("safeToStop")).isEqualTo(true);
      for (String wrong : new String[] {"wrong", null}) {
        assertThatThrownBy(() -> jmx(node, wrong).bean(NODE).get("ready"))
            .isInstanceOf(SecurityException.class);
      }
      assertThatThrownBy(() -> jmx(node).bean(MANAGER).invoke("expireAllLocalSessions"))
          .isInstanceOf(SecurityException.class);
    }
  }

  @Test
  @Order(4)
  void theStatusPageNeedsItsPassword() {
    String password = stack.secret("node1", "status-password");
    for (String path : List.of("/baton/", "/baton/status.json", "/baton/metrics")) {
      assertThat(new Browser().get(stack.shop(), path).status()).isEqualTo(401);
      assertThat(statusWith(path, "wrong")).isEqualTo(401);
      assertThat(statusWith(path, password)).isEqualTo(200);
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
  void aNodeThatOnlyHaproxyReachesRejectsChangesAndLosesNoCart() {
    Shopper shopper = shopperOn("node3");
    try (ShopperLoad load = startLoad()) {
      Runnable connect = stack.disconnect("node3", "replication", "nodes", "node3-replication");
      try {
        eventually().until(() -> jmx("node3").bean(MANAGER).number("copies") == 1);
        assertThat(shopper.add()).as("the change is confirmed").isFalse();
        eventually().until(shopper::add);
        awaitDropped("node3");
        load.awaitItems(ITEMS);
        assertThat(jmx("node3").bean(MANAGER).number("unavailableRequests")).isPositive();
      } finally {
        connect.run();
      }
      awaitAllInSync();
      load.awaitItems(ITEMS);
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
    try (ShopperLoad load = startLoad()) {
      stack.down();
      stack.up(Map.of("BATON_DISCOVERY", "dns"));
      awaitAllInSync();
      load.awaitItems(ITEMS);
    }

    assertThat(secretsOf("node1")).isEqualTo(secrets);
    for (String node : NODES) {
      assertThat(stack.log(node))
          .contains("dns discovery")
          .containsPattern("[1-9]\\d* session\\(s\\) loaded from /var/lib/shop/store");
    }
  }

  /** A user of the node continues elsewhere without an error, and so does the load. */
  private void underLoad(String node, Runnable fault, Runnable recover) {
    Shopper shopper = shopperOn(node);
    try (ShopperLoad load = startLoad()) {
      fault.run();
      try {
        assertThat(shopper.loadPage()).as("the next page is served").isTrue();
        assertThat(shopper.node()).isNotEqualTo(node);
        assertThat(shopper.add()).as("the next item is confirmed").isTrue();
        awaitDropped(node);
        load.awaitItems(ITEMS);
      } finally {
        recover.run();
      }
      awaitAllInSync();
      load.awaitItems(ITEMS);
    }
  }

  private ShopperLoad startLoad() {
    ShopperLoad load = new ShopperLoad(stack.shop(), everyone);
    try {
      load.awaitItems(ITEMS);
      return load;
    } catch (RuntimeException e) {
      load.close();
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
    return shopper.loadPage() && shopper.node().equals(node);
  }

  private void awaitDropped(String gone) {
    NODES.stream()
        .filter(node -> !node.equals(gone))
        .forEach(node -> eventually().until(() -> peersOf(node), peers -> peers == 1));
  }

  private int peersOf(String node) {
    return ((TabularData) jmx(node).bean(NODE).get("peers")).size();
  }

  private void awaitAllInSync() {
    for (String service : SERVICES) {
      eventually().alias(service).until(() -> stack.inspect(service, HEALTH), "healthy"::equals);
    }
    for (String node : NODES) {
      eventually()
          .alias(node + " is in sync with both peers")
          .ignoreException(UncheckedIOException.class)
          .until(
              () ->
                  jmx(node).bean(MANAGER).number("copies") == NODES.size()
                      && jmx(node).bean(MANAGER).get("inStep").equals(true));
    }
  }

  private List<String> secretsOf(String node) {
    return SECRETS.stream().map(name -> stack.secret(node, name)).toList();
  }

  private int statusWith(String path, String password) {
    String login = Base64.getEncoder().encodeToString(("status:" + password).getBytes(UTF_8));
    return new Browser().get(stack.shop(), path, "Authorization", "Basic " + login).status();
  }

  private JmxClient jmx(String node) {
    return jmx(node, jmxPassword);
  }

  /** With a null password, it sends no credentials. */
  private JmxClient jmx(String node, String password) {
    String url = "service:jmx:rmi:///jndi/rmi://127.0.0.1:" + stack.jmxPort(node) + "/jmxrmi";
    return password == null ? JmxClient.remote(url) : JmxClient.remote(url, "monitor", password);
  }

  /** Each poll costs a process or a connection. */
  private static ConditionFactory eventually() {
    return Waits.eventually().pollInterval(Duration.ofMillis(500));
  }
}
