package dev.baton.clustertest;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.ProxiedNetwork;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Short faults on the links. Each test begins with a whole cluster of three. */
@Tag("slow")
class NetworkFaultsIT {
  private static Cluster cluster;
  private static ProxiedNetwork network;
  private static Node a;
  private static Node b;
  private static Node c;

  @BeforeAll
  static void addNodes() {
    cluster = Cluster.proxied("bad-links");
    network = cluster.network();
    a = cluster.add("a", Tomcat.V11);
    b = cluster.add("b", Tomcat.V10);
    c = cluster.add("c", Tomcat.V11);
    WebApp strict = WebApp.standard("strict").set("minCopies", "2");
    WebApp async = WebApp.standard("async").set("replication", "async");
    cluster.configure(config -> config.deploy(strict).deploy(async));
  }

  @AfterAll
  static void stopNodes() {
    cluster.close();
  }

  @BeforeEach
  void restore() {
    network.heal();
    cluster.start();
  }

  @AfterEach
  void checkLogs() {
    cluster.checkLogs();
  }

  @ParameterizedTest
  @ValueSource(strings = {"/app", "/async"})
  void rapidUpdatesOverDelayedAndResetLinksEndInTheSameState(String app) {
    Browser user = new Browser(app);
    Cluster.awaitAgreement(app, a, b, c);
    network.path(a, b).delay(Duration.ofMillis(1));
    user.run(a, "set removed 1");

    for (int i = 1; i <= 500; i++) {
      user.run(a, "set x " + i, "set removed " + i);
      if (i % 100 == 50) {
        network.path(a, b).reset();
      }
    }
    user.run(a, "remove removed");
    network.path(a, b).reset();

    Cluster.awaitAgreement(app, a, b, c);
    assertThat(user.run(b, "get x", "names")).isEqualTo("500 x");
  }

  @Test
  void aWriteThatTooFewNodesCanHoldGets503WhileTheOtherSideKeepsServing() {
    Browser isolated = new Browser("/strict");
    Browser other = new Browser("/strict");
    Cluster.awaitAgreement("/strict", a, b, c);
    isolated.run(a, "set x 1");

    network.isolate(a);

    // The first finds out while it waits for its copies. By the second, the node knows.
    assertRetryable(isolated.attempt(a, "set y 1"));
    assertRetryable(isolated.attempt(a, "set y 2"));
    assertThat(isolated.run(a, "get x")).isEqualTo("1");
    other.run(b, "set x 2");
    assertThat(other.run(c, "get x")).isEqualTo("2");

    network.heal();
    Cluster.awaitAgreement("/strict", a, b, c);
    isolated.run(a, "set y 3");
    assertThat(isolated.run(b, "get x", "get y")).isEqualTo("1 3");
  }

  @ParameterizedTest
  @ValueSource(strings = {"freeze", "kill"})
  void aNodeWithoutAReplicaNeverReplacesTheCookieJustAfterTheOwnerFails(String fault) {
    Browser user = new Browser();
    network.isolate(c);
    user.run(a, "set x 1");
    String id = user.sessionId();

    if (fault.equals("kill")) {
      a.kill();
    } else {
      a.freeze();
    }
    try {
      assertRetryable(user.attempt(c, "create", "get x"));
      network.path(b, c).heal();
      network.path(c, b).heal();

      Response response =
          eventually().until(() -> user.attempt(c, "create", "get x"), r -> r.status() != 503);
      assertThat(response.text()).isEqualTo("1");
      assertThat(user.sessionId()).isEqualTo(id);
    } finally {
      if (a.isRunning()) {
        a.thaw();
      }
    }
  }

  /**
   * When out of sync, a node asks its peers for every id, so this is where a bad one could leak.
   */
  @Test
  void malformedIdsReachNeitherPeersNorDisk() {
    List<String> ids = List.of("../../escaped", "a/escaped", "escaped%00", "escaped".repeat(500));
    Browser user = new Browser();
    network.cut(a, c);
    eventually().until(() -> !a.manager().is("inStep"));
    long fetches = a.manager().number("fetches");

    for (String id : ids) {
      Browser forger = user.withSessionId(id);
      assertThat(forger.run(a, "names")).isEqualTo("none");
    }
    assertThat(a.manager().number("fetches")).isEqualTo(fetches);

    user.withSessionId("0123456789ABCDEF").attempt(a, "names");
    assertThat(a.manager().number("fetches")).as("with a well-formed id").isGreaterThan(fetches);
    assertThat(TestFiles.tree(cluster.directory()))
        .noneMatch(p -> p.toString().contains("escaped"));
  }

  private static void assertRetryable(Response response) {
    assertThat(response.status()).isEqualTo(503);
    assertThat(response.header("Retry-After")).containsOnlyDigits();
    assertThat(response.header("Set-Cookie")).isNull();
  }
}
