package dev.baton.clustertest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.harness.Browser;
import dev.baton.clustertest.harness.Child;
import dev.baton.clustertest.harness.Cluster;
import dev.baton.clustertest.harness.Disk;
import dev.baton.clustertest.harness.Node;
import dev.baton.clustertest.harness.Tomcat;
import java.io.IOException;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each kind of discovery forms a cluster of Tomcat 11 and 10.1. {@link AdmissionIT} has static. */
class DiscoveryIT {
  private static final String IN_NAMESPACE = "ip link set lo up multicast on && exec \"$@\"";

  @Test
  void localDiscoveryFindsTheNodesOfOneMachine() {
    try (Cluster cluster = Cluster.named("discovery-local")) {
      Node a = cluster.add("a", Tomcat.V11);
      Node b = cluster.add("b", Tomcat.V10);
      // Both get the same address and ports, so one has to take the next free ones.
      cluster.configure(config -> config.unset("discovery").set("bindAddress", a.address()));

      assertShare(cluster, a, b);
    }
  }

  @Test
  void dnsDiscoveryFindsTheNodesBehindOneName() {
    try (Cluster cluster = Cluster.named("discovery-dns")) {
      Node a = cluster.add("a", Tomcat.V11);
      Node b = cluster.add("b", Tomcat.V10);
      Path hosts =
          Disk.write(
              cluster.directory().resolve("hosts"),
              "127.0.0.1 localhost\n%s nodes.test\n%s nodes.test\n"
                  .formatted(a.address(), b.address()));
      cluster.configure(
          config ->
              config
                  .set("discovery", "dns")
                  .set("peers", "nodes.test")
                  .jvm("-Djdk.net.hosts.file=" + hosts));

      assertShare(cluster, a, b);
    }
  }

  /** It runs {@link #main} in a network of its own, which has only a loopback interface. */
  @Test
  @Tag("root")
  void multicastDiscoveryFindsTheNodesOfOneNetwork(@TempDir Path directory) throws IOException {
    List<String> command =
        new ArrayList<>(List.of("unshare", "--net", "sh", "-c", IN_NAMESPACE, "-", Child.JAVA));
    System.getProperties().stringPropertyNames().stream()
        .filter(name -> name.startsWith("cluster."))
        .forEach(name -> command.add("-D" + name + "=" + System.getProperty(name)));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), getClass().getName()));
    Path log = directory.resolve("log");

    try (Child child = new Child(command, Map.of(), log)) {
      assertThat(child.awaitExit(Duration.ofMinutes(3))).as(Files.readString(log)).isZero();
    }
  }

  public static void main(String[] arguments) throws SocketException {
    assertThat(NetworkInterface.networkInterfaces().map(NetworkInterface::getName))
        .containsExactly("lo");
    try (Cluster cluster = Cluster.named("discovery-multicast")) {
      cluster.configure(config -> config.set("discovery", "multicast"));

      assertShare(cluster, cluster.add("a", Tomcat.V11), cluster.add("b", Tomcat.V10));
    }
  }

  private static void assertShare(Cluster cluster, Node a, Node b) {
    cluster.start();
    Browser user = new Browser();

    assertThat(user.run(a, "increment n")).isEqualTo("1");
    assertThat(user.run(b, "increment n")).isEqualTo("2");
    assertThat(user.run(a, "increment n")).isEqualTo("3");
  }
}
