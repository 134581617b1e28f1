package dev.baton.clustertest;

import static dev.baton.testing.Waits.eventually;
import static dev.baton.testing.Waits.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WriteLoad;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Long faults under load. After each, the replicas agree and hold every confirmed write. */
@Tag("slow")
class FaultsIT {
  private static final Duration PAUSE = Duration.ofMillis(40);
  private static final Duration FAULT = Duration.ofSeconds(20);
  private static final long QUEUE_LIMIT = 64L << 20;

  private static Cluster cluster;
  private static Node a;
  private static Node b;
  private static Node c;

  private final WriteLoad load = new WriteLoad();

  @BeforeAll
  static void addNodes() {
    cluster = Cluster.proxied("faults").withoutStores();
    a = cluster.add("a", Tomcat.V11);
    b = cluster.add("b", Tomcat.V10);
    c = cluster.add("c", Tomcat.V11);
  }

  @AfterAll
  static void stopNodes() {
    cluster.close();
  }

  @BeforeEach
  void restore() {
    cluster.network().heal();
    cluster.start();
  }

  @AfterEach
  void checkLogs() {
    load.close();
    cluster.nodes().stream().filter(node -> !node.isServing()).forEach(Node::kill);
    cluster.checkLogs();
  }

  @Test
  void usersContinueThroughAKillAndTheNodeRejoins() {
    load.clients(6, PAUSE, a, b, c).awaitWrites(300);
    load.takeLongestDelay();

    a.kill();
    Cluster.awaitInSync("/app", b, c);
    report("a kill", load.takeLongestDelay(b, c));
    a.start();
    load.awaitWrites(300);

    assertConvergedWithoutLoss();
  }

  @Test
  void aLongRequestYieldsItsSessionAndLeavesNoLockWhenItsNodeDies() {
    Browser user = new Browser();
    user.run(a, "put cart list");
    var held = inBackground(() -> user.run(a, "add cart unconfirmed", "hold forever"));
    a.awaitHeld("forever");

    for (int count = 1; count <= 20; count++) {
      assertThat(user.run(count % 2 == 0 ? a : b, "increment n")).isEqualTo("" + count);
    }
    assertThat(held).isNotDone();
    long takeovers = b.manager().number("takeovers");
    a.kill();

    assertThat(user.run(b, "increment n")).isEqualTo("21");
    assertThat(b.manager().number("takeovers")).isEqualTo(takeovers + 1);
    assertThat(user.run(c, "increment n")).isEqualTo("22");
  }

  @Test
  void aNodeFrozenFor20SecondsResumesAndServesNothingStale() {
    Browser user = new Browser();
    user.run(b, "set x old");
    load.clients(3, PAUSE, a, b, c).clients(3, PAUSE, a, c).awaitWrites(300);
    load.takeLongestDelay();

    b.freeze();
    load.runFor(FAULT);
    report("a freeze", load.takeLongestDelay(a, c));
    user.run(a, "set x new");
    // The request waits in the kernel, and is the first thing that the node sees.
    var firstAfterThaw = inBackground(() -> user.run(b, "get x"));
    load.awaitWrites(10);
    b.thaw();

    assertThat(firstAfterThaw.join()).isEqualTo("new");
    Cluster.awaitInSync("/app", a, b, c);
    report("a thaw", load.takeLongestDelay(a, c));
    assertConvergedWithoutLoss();
    assertThat(load.rejected()).isZero();
  }

  @Test
  void aPeerFrozenForAMinuteCostsBoundedMemoryIsReportedAndIsRepaired() {
    Browser heavy = new Browser();
    load.clients(4, PAUSE, a).awaitWrites(100);

    b.freeze();
    long frozenAt = System.nanoTime();
    heavy.run(a, "create");
    eventually().until(() -> a.manager().number("copies") == 2);
    assertThat(a.baton().lines("peers")).anyMatch(peer -> peer.contains("state=SILENT"));
    for (int megabytes = 0; megabytes < 2 * (QUEUE_LIMIT >> 20); megabytes += 4) {
      heavy.run(a, "put payload bytes 4194304");
      assertThat(a.baton().lines("peers")).allMatch(peer -> queuedBytes(peer) <= QUEUE_LIMIT);
    }
    load.runFor(Duration.ofMinutes(1).minusNanos(System.nanoTime() - frozenAt));
    assertThat(a.members()).isEqualTo(2);
    a.log().await("WARNING", b.address(), "is unreachable");
    b.thaw();

    assertConvergedWithoutLoss();
    assertThat(heavy.run(b, "describe payload")).isEqualTo(heavy.run(a, "describe payload"));
    assertThat(load.rejected()).isZero();
  }

  private static long queuedBytes(String peer) {
    return Long.parseLong(peer.replaceFirst(".*queuedBytes=(\\d+).*", "$1"));
  }

  @Test
  void bothSidesOfA20SecondPartitionServeAndMergeAutomatically() {
    Browser edited = new Browser();
    Browser loggedOut = new Browser();
    Browser renamed = new Browser();
    List.of(edited, loggedOut, renamed).forEach(user -> user.run(a, "set same before"));
    Browser oldId = renamed.copy();
    long conflicts = conflicts();
    load.clients(3, PAUSE, a).clients(3, PAUSE, b, c).awaitWrites(300);
    load.takeLongestDelay();

    cluster.network().isolate(a);
    load.runFor(FAULT);
    report("a partition", load.takeLongestDelay(a, b, c));
    Cluster.awaitInSync("/app", b, c);
    edited.run(a, "set left 1", "set same left");
    edited.run(b, "set right 1", "set same right");
    loggedOut.run(a, "logout");
    assertThat(loggedOut.run(b, "get same", "set same later")).isEqualTo("before");
    renamed.run(b, "rename");
    assertThat(oldId.run(a, "get same", "set same later")).isEqualTo("before");
    Browser made = new Browser();
    made.run(a, "set x 1");
    load.stop();
    cluster.network().heal();

    assertConvergedWithoutLoss();
    assertThat(load.rejected()).isZero();
    String winner = edited.run(a, "get same");
    assertThat(winner).isIn("left", "right");
    for (Node node : cluster.nodes()) {
      assertThat(edited.run(node, "get left", "get right", "get same")).isEqualTo("1 1 " + winner);
      assertThat(loggedOut.run(node, "names")).isEqualTo("none");
      assertThat(oldId.run(node, "names")).isEqualTo("none");
      assertThat(renamed.run(node, "names")).isEqualTo("same");
      assertThat(made.run(node, "get x")).isEqualTo("1");
    }
    assertThat(conflicts()).isGreaterThan(conflicts);
  }

  private static long conflicts() {
    return cluster.nodes().stream().mapToLong(node -> node.manager().number("conflicts")).sum();
  }

  @Test
  void aRollingRestartKeepsIdleSessionsAndBusyOnes() {
    List<Browser> idle = idleUsers(1000);
    load.clients(4, PAUSE, a, b, c).awaitWrites(100);

    for (Node node : cluster.nodes()) {
      eventually().until(() -> node.manager().is("safeToStop"));
      node.stop();
      replace(node);
    }

    assertConvergedWithoutLoss();
    assertThat(idle).allMatch(user -> user.run(a, "get x").equals("1"));
  }

  @Test
  void replicasAreRebuiltWithoutTrafficSoOneKillCanFollowAnother() {
    List<Browser> idle = idleUsers(200);

    a.kill();
    replace(a);
    b.kill();
    c.kill();

    assertThat(idle).allMatch(user -> user.run(a, "get x").equals("1"));
    eventually().until(() -> !a.manager().is("safeToStop"));
  }

  /** Starts the node with an empty disk, so that only its peers can give it sessions. */
  private static void replace(Node node) {
    TestFiles.delete(node.base().resolve("baton"));
    node.start();
    eventually().until(() -> node.manager().is("ready"));
  }

  private static List<Browser> idleUsers(int count) {
    List<Browser> users = Stream.generate(Browser::new).limit(count).toList();
    users.parallelStream().forEach(user -> user.run(a, "set x 1"));
    return users;
  }

  private void assertConvergedWithoutLoss() {
    load.stop();
    cluster.awaitAgreement();
    cluster.nodes().forEach(load::assertNothingLostOn);
  }

  private static void report(String fault, Duration delay) {
    System.out.printf(
        "Longest request on a healthy node during %s: %d ms%n", fault, delay.toMillis());
  }
}
