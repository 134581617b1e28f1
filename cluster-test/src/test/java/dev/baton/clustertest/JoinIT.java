package dev.baton.clustertest;

import static dev.baton.testing.Waits.eventually;
import static dev.baton.testing.Waits.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import dev.baton.testing.cluster.WriteLoad;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Joins that are hard: all at once, from a peer that dies, and with little memory to spare. */
@Tag("slow")
class JoinIT {
  private static final Duration PAUSE = Duration.ofMillis(40);

  @Test
  void threeNodesThatStartAtOnceUnderLoadEndAsOneCluster() {
    try (Cluster cluster = Cluster.named("join-at-once");
        WriteLoad load = new WriteLoad()) {
      cluster.add("a", Tomcat.V11);
      cluster.add("b", Tomcat.V10);
      cluster.add("c", Tomcat.V11);
      cluster.nodes().forEach(node -> load.clients(2, PAUSE, node));

      cluster.nodes().forEach(Node::launch);
      cluster.nodes().stream()
          .map(node -> inBackground(() -> started(node)))
          .toList()
          .forEach(CompletableFuture::join);
      Cluster.awaitInSync("/app", cluster.nodes().toArray(Node[]::new));
      load.awaitWrites(200);
      load.stop();

      cluster.awaitAgreement();
      cluster.nodes().forEach(load::assertNothingLostOn);
    }
  }

  private static Node started(Node node) {
    node.awaitStarted();
    return node;
  }

  @Test
  void aJoinerServesAtOnceAndContinuesTheStateTransferFromAnotherPeerWhenItsSourceDies() {
    try (Cluster cluster = Cluster.proxied("join-source");
        WriteLoad load = new WriteLoad()) {
      Node a = cluster.add("a", Tomcat.V11);
      Node b = cluster.add("b", Tomcat.V10);
      cluster.start();
      List<Browser> users = Stream.generate(Browser::new).limit(1000).toList();
      users.parallelStream().forEach(user -> user.run(a, "set x 1", "put payload bytes 20000"));
      load.clients(2, PAUSE, a, b);
      Node c = cluster.add("c", Tomcat.V11);
      // At 64 KiB a read, the 20 MB now take at least 15 seconds.
      List.of(a, b).forEach(n -> cluster.network().path(n, c).delay(Duration.ofMillis(50)));

      c.start();
      eventually().until(() -> c.manager().number("replicaCount") >= 100);
      Node source = sentTo(c, a, cluster) > sentTo(c, b, cluster) ? a : b;
      assertThat(c.manager().is("ready")).as("the transfer is over").isFalse();
      source.kill();
      assertThat(users.subList(0, 10)).allMatch(user -> user.run(c, "get x").equals("1"));
      cluster.network().heal();
      load.awaitWrites(100);
      load.stop();

      cluster.awaitAgreement();
      (source == a ? b : a).kill();
      assertThat(users).allMatch(user -> user.run(c, "get x").equals("1"));
      load.assertNothingLostOn(c);
    }
  }

  private static int sentTo(Node receiver, Node sender, Cluster cluster) {
    return cluster.network().path(sender, receiver).recorded().length();
  }

  @Test
  void aPeerThatLacksTheApplicationDoesNotHoldUpAJoin() {
    try (Cluster cluster = Cluster.named("join-partial")) {
      WebApp extra = WebApp.standard("extra");
      Node a = cluster.add("a", Tomcat.V11);
      cluster.add("without", Tomcat.V11);
      a.config().deploy(extra);
      cluster.start();
      Browser user = new Browser("/extra");
      user.run(a, "set x 1");

      Node c = cluster.add("c", Tomcat.V10);
      c.config().deploy(extra);
      c.start();
      eventually().until(() -> c.manager("/extra").is("ready"));
      a.kill();

      assertThat(user.run(c, "get x")).isEqualTo("1");
    }
  }

  @Test
  void aJoinAndASweepFitIntoHeapsThatAreMostlyFull() {
    long heap = 160L << 20;
    try (Cluster cluster = Cluster.named("join-full");
        WriteLoad load = new WriteLoad()) {
      cluster.configure(config -> config.sweepEverySecond().jvm("-Xmx" + heap, "-Xmn16m"));
      Node a = cluster.add("a", Tomcat.V11);
      cluster.start();
      while (a.heapAfterGc() < heap * 6 / 10) {
        IntStream.range(0, 100).forEach(i -> a.run("put payload decode-counter 40000"));
      }
      load.clients(2, PAUSE, a);

      Node b = cluster.add("b", Tomcat.V11).start();
      Cluster.awaitInSync("/app", a, b);
      a.run("set tag swept", "timeout 1");
      eventually().until(() -> b.run("events destroyed:swept").equals("1"));
      load.stop();

      cluster.awaitAgreement();
      load.assertNothingLostOn(b);
      assertThat(b.run("events decoded"))
          .as("values decoded by the join or a sweep")
          .isEqualTo("0");
    }
  }
}
