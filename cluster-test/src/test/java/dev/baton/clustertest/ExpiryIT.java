package dev.baton.clustertest;

import static dev.baton.testing.Waits.eventually;
import static dev.baton.testing.Waits.inBackground;
import static dev.baton.testing.Waits.throughout;
import static dev.baton.testing.cluster.WallClock.skew;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.NodeConfig;
import dev.baton.testing.cluster.Tomcat;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Sessions end when they are idle on all nodes, and only then. */
@Tag("slow")
class ExpiryIT {
  @Test
  void aSessionInUseOnOneNodeIsNotEndedByAnIdleReplica() {
    try (Cluster cluster = Cluster.named("expiry-in-use")) {
      Node a = cluster.add("a", Tomcat.V11);
      Node b = cluster.add("b", Tomcat.V10);
      // As in Tomcat, only this setting lets one long request keep its session alive.
      cluster.configure(config -> config.set("sessionActivityCheck", true));
      cluster.configure(NodeConfig::sweepEverySecond).start();
      Browser reader = new Browser();
      Browser waiter = new Browser();
      reader.run(b, "set x 1", "timeout 5");
      waiter.run(b, "set x 2", "timeout 5");
      var longRequest = inBackground(() -> waiter.run(a, "keep", "hold long", "get x"));

      throughout(Duration.ofSeconds(20), () -> assertThat(reader.run(a, "get x")).isEqualTo("1"));
      a.run("release long");
      assertThat(longRequest.join()).isEqualTo("2");
      assertThat(waiter.run(b, "get x")).isEqualTo("2");
      assertThat(a.run("events destroyed")).isEqualTo("0");
      a.kill();

      assertThat(reader.run(b, "get x", "events destroyed")).isEqualTo("1 0");
      eventually().until(() -> b.run("events destroyed").equals("2"));
    }
  }

  @Test
  void theSessionsOfADeadNodeExpireAndAreForgotten() {
    try (Cluster cluster = Cluster.named("expiry-orphans")) {
      Node a = cluster.add("a", Tomcat.V11);
      Node b = cluster.add("b", Tomcat.V10);
      Node c = cluster.add("c", Tomcat.V11);
      cluster.configure(NodeConfig::sweepEverySecond).start();
      IntStream.range(0, 100).forEach(i -> a.run("set tag orphan", "timeout 5"));

      a.kill();

      for (Node node : List.of(b, c)) {
        eventually().until(() -> node.manager().number("replicaCount"), count -> count == 0);
        assertThat(node.manager().number("activeSessions")).isZero();
        assertThat(node.run("events destroyed", "events destroyed:orphan")).isEqualTo("100 100");
      }
    }
  }

  @Test
  void clocksTenMinutesApartChangeNoOutcomeAndAreReported() {
    try (Cluster cluster = Cluster.named("expiry-skew")) {
      Node a = cluster.add("a", Tomcat.V11);
      Node ahead = skew(cluster.add("ahead", Tomcat.V10), "+10m");
      Node behind = skew(cluster.add("behind", Tomcat.V11), "-10m");
      cluster.configure(NodeConfig::sweepEverySecond).start();
      Browser user = new Browser();
      user.run(behind, "timeout 60");
      List<Browser> idle = Stream.generate(Browser::new).limit(3).toList();
      for (int i = 0; i < 3; i++) {
        idle.get(i).run(cluster.nodes().get(i), "set x 1", "timeout 60");
        cluster.nodes().get(i).run("set tag brief", "timeout 2");
      }

      for (int count = 1; count <= 90; count++) {
        assertThat(user.run(cluster.nodes().get(count % 3), "increment n")).isEqualTo("" + count);
      }

      for (Node node : cluster.nodes()) {
        eventually().until(() -> node.run("events destroyed:brief").equals("3"));
        assertThat(node.run("events destroyed")).isEqualTo("3");
      }
      assertThat(idle).allMatch(each -> each.run(ahead, "get x").equals("1"));
      assertThat(a.log().await("WARNING", "The clock of node " + ahead.address()))
          .contains("ahead of");
      assertThat(a.log().await("WARNING", "The clock of node " + behind.address()))
          .contains("behind");
      assertThat(skewMinutes(a, ahead)).isEqualTo(10);
      assertThat(skewMinutes(a, behind)).isEqualTo(-10);
    }
  }

  private static long skewMinutes(Node observer, Node peer) {
    String row =
        observer.baton().lines("peers").stream()
            .filter(line -> line.contains(peer.address() + ":"))
            .findAny()
            .orElseThrow();
    return Math.round(Long.parseLong(row.replaceFirst(".*skewMillis=(-?\\d+).*", "$1")) / 60_000.0);
  }
}
