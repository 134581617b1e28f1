package dev.baton.clustertest.compatibility;

import static dev.baton.testing.Waits.eventually;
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
import java.util.List;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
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

  private final GrowingCart cart = new GrowingCart();
  private final Logouts logouts = new Logouts();
  private final List<SignedInUser> users = new ArrayList<>();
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
      runAndCheck(load);

      for (Build target : List.of(Build.current(), release)) {
        for (Node node : nodes) {
          replace(node, target, load);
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
    assertPatchesApply(load);
    load.awaitWrites(WRITES_PER_STEP);

    load.drain(nodes);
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
