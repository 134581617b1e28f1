package dev.baton.clustertest.compatibility;

import static dev.baton.testing.Waits.eventually;
import static dev.baton.testing.Waits.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WriteLoad;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Takes three nodes from the latest release to the current build and back, one at a time and under
 * load. Only neighbouring releases are promised to share a cluster.
 */
@Tag("slow")
class RollingUpgradeIT {
  private static final Duration PAUSE = Duration.ofMillis(20);
  private static final int WRITES_PER_STEP = 100;
  private static final int PATCHES_PER_STEP = 10;
  private static final int INCREMENTS = 30;

  private final GrowingCart cart = new GrowingCart();
  private final Logouts logouts = new Logouts();
  private final List<SignedInUser> users = new ArrayList<>();
  private final Set<Node> upgraded = new HashSet<>();
  private Node[] nodes;

  @Test
  void anUpgradeAndARollbackFailNoRequestAndLoseNoWrite() {
    Build release = Releases.latest();
    try (Cluster cluster = Cluster.named("compatibility-rolling");
        WriteLoad load = new WriteLoad()) {
      Logins.addRealm(cluster);
      cluster.configure(config -> config.set("staySignedIn", "30d").deploy(Logins.app("app")));
      nodes =
          new Node[] {
            cluster.add("a", Tomcat.V11), cluster.add("b", Tomcat.V10), cluster.add("c", Tomcat.V11)
          };
      // This node changes first, so it gets every session from peers of the other version. The
      // others open the stores that the other version wrote.
      nodes[0].config().set("store", "none");
      Arrays.stream(nodes).forEach(release::start);
      cluster.awaitAgreement();
      load.clients(3, PAUSE, nodes)
          .client(cart::add, PAUSE, nodes)
          .client(logouts::next, PAUSE, nodes);
      Browser shared = new Browser();
      shared.run(nodes[0], "create");
      load.client(new Tab(shared, "left")::count, PAUSE, nodes)
          .client(new Tab(shared, "right")::count, PAUSE, nodes[2], nodes[1], nodes[0]);
      runAndCheck(load);

      for (Build target : List.of(Build.current(), release)) {
        for (Node node : nodes) {
          replace(node, target, load);
          if (target == release) {
            upgraded.remove(node);
          } else {
            upgraded.add(node);
          }
          runAndCheck(load);
        }
      }

      load.stop();
      assertThat(load.rejected()).as("requests that got a 503").isZero();
      assertThat(load.unanswered()).as("requests that got no reply").isZero();
    }
  }

  /** The steps of a rolling upgrade in docs/operations.md. */
  private void replace(Node node, Build target, WriteLoad load) {
    load.drain(node);
    eventually().alias(node + " is safe to stop").until(() -> node.baton().is("safeToStop"));
    node.stop();
    target.start(node);
    Cluster.awaitInSync("/app", nodes);
    load.resume();
  }

  private void runAndCheck(WriteLoad load) {
    Arrays.stream(nodes).forEach(node -> users.add(SignedInUser.logIn(node, "/app")));
    awaitOwnership();
    long earlierHandovers = handovers();
    assertPatchesApply(load);
    load.awaitWrites(WRITES_PER_STEP);
    load.drain(nodes);
    assertOwnershipIsUsedOnlyWithoutOldNodes(handovers() - earlierHandovers);
    load.assertNoWrongResponse();
    Cluster.awaitAgreement("/app", nodes);
    for (Node node : nodes) {
      load.assertNothingLostOn(node);
      cart.assertWholeOn(node);
      logouts.assertEndedOn(node);
      users.forEach(user -> user.assertSignedInOn(node));
      assertThat(node.baton().number("decodingFailures"))
          .as("%s's decodingFailures", node)
          .isZero();
      assertThat(node.baton().number("unreadableRecords"))
          .as("%s's unreadableRecords", node)
          .isZero();
    }
    load.resume();
  }

  private void awaitOwnership() {
    String expected = upgraded.size() == nodes.length ? "on" : "suspended";
    for (Node node : upgraded) {
      eventually()
          .untilAsserted(
              () ->
                  assertThat(node.manager().text("ownership"))
                      .as("ownership on %s", node)
                      .isEqualTo(expected));
    }
  }

  private long handovers() {
    return upgraded.stream().mapToLong(node -> node.manager().number("handovers")).sum();
  }

  private void assertOwnershipIsUsedOnlyWithoutOldNodes(long handovers) {
    if (upgraded.size() < nodes.length) {
      assertThat(handovers).as("handovers while an old node runs").isZero();
      return;
    }
    assertThat(handovers).as("handovers once all nodes are new").isPositive();
    Browser user = new Browser();
    user.run(nodes[0], "create");
    Arrays.stream(nodes)
        .map(
            node ->
                inBackground(
                    () ->
                        Stream.generate(() -> user.run(node, "increment n"))
                            .limit(INCREMENTS)
                            .toList()))
        .toList()
        .forEach(CompletableFuture::join);
    assertThat(user.run(nodes[0], "get n")).isEqualTo("" + nodes.length * INCREMENTS);
  }

  /**
   * A peer that cannot apply a patch is sent the whole value, so only the counters show a changed
   * patch format. A few rejections are normal, because a slow peer may lack a patch's base.
   */
  private void assertPatchesApply(WriteLoad load) {
    Arrays.stream(nodes).forEach(node -> node.baton().invoke("resetStatistics"));
    for (Node node : nodes) {
      eventually()
          .alias("patches from " + node)
          .until(
              () -> {
                load.assertNoWrongResponse();
                return node.baton().number("patchesSent") >= PATCHES_PER_STEP;
              });
      assertThat(node.baton().number("patchesRefused"))
          .as("patches from %s that its peers could not apply", node)
          .isLessThan(node.baton().number("patchesSent") / 3);
      assertThat(node.baton().number("refusedConnections"))
          .as("connections that %s closed because of a bad frame", node)
          .isZero();
    }
  }

  /**
   * One of several clients of a session, so that requests are waiting for it when ownership turns
   * on or off. Each has a counter of its own, which no version loses.
   */
  private static final class Tab {
    private final Browser user;
    private final String counter;
    private int count;

    Tab(Browser user, String counter) {
      this.user = user;
      this.counter = counter;
    }

    void count(Node node) {
      assertThat(user.run(node, "increment " + counter))
          .as("%s on %s", counter, node)
          .isEqualTo("" + ++count);
    }
  }

  /** A list that is changed in place, and is large enough to travel as patches. */
  private static final class GrowingCart {
    private final Browser user = new Browser();
    private final Queue<String> items = new ConcurrentLinkedQueue<>();

    void add(Node node) {
      if (items.isEmpty()) {
        user.run(node, "put cart list");
      }
      String item = items.isEmpty() ? "large".repeat(500) : UUID.randomUUID().toString();
      items.add(item);
      assertThat(user.run(node, "add cart " + item, "get cart"))
          .as("the cart on %s", node)
          .isEqualTo(items.toString());
    }

    void assertWholeOn(Node node) {
      assertThat(user.run(node, "get cart")).as("the cart on %s", node).isEqualTo(items.toString());
    }
  }

  /** Sessions that are created on one node, get a new id on the next and end on the third. */
  private static final class Logouts {
    private final Queue<Browser> ended = new ConcurrentLinkedQueue<>();
    private Browser user;
    private Browser lastEnded;
    private int visits;

    /** The cycle has four steps, so each step moves round the three nodes. */
    void next(Node node) {
      switch (visits++ % 4) {
        case 0 -> {
          user = new Browser();
          user.run(node, "set x 1");
        }
        case 1 -> end(node, "rename");
        case 2 -> end(node, "logout");
        default -> assertEnded(lastEnded, node);
      }
    }

    private void end(Node node, String step) {
      lastEnded = user.copy();
      assertThat(user.run(node, "get x", step)).as("the session on %s", node).isEqualTo("1");
      ended.add(lastEnded);
    }

    void assertEndedOn(Node node) {
      assertThat(ended).isNotEmpty().allSatisfy(browser -> assertEnded(browser, node));
    }

    private static void assertEnded(Browser browser, Node node) {
      assertThat(browser.run(node, "get x")).as("an ended session on %s", node).isEqualTo("none");
    }
  }
}
