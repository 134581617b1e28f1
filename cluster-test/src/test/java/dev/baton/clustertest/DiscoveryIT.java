package dev.baton.clustertest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.ChildProcess;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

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

      assertSessionsAreShared(cluster, a, b);
    }
  }

  @Test
  void dnsDiscoveryFindsTheNodesBehindOneName() {
    try (Cluster cluster = Cluster.named("discovery-dns")) {
      Node a = cluster.add("a", Tomcat.V11);
      Node b = cluster.add("b", Tomcat.V10);
      Path hosts =
          TestFiles.write(
              cluster.directory().resolve("hosts"),
              "127.0.0.1 localhost\n%s nodes.test\n%s nodes.test\n"
                  .formatted(a.address(), b.address()));
      cluster.configure(
          config ->
              config
                  .set("discovery", "dns")
                  .set("peers", "nodes.test")
                  .jvm("-Djdk.net.hosts.file=" + hosts));

      assertSessionsAreShared(cluster, a, b);
    }
  }

  /** It runs {@link #main} in a network of its own, which has only a loopback interface. */
  @Test
  @Tag("root")
  void multicastDiscoveryFindsTheNodesOfOneNetwork() {
    List<String> arguments = new ArrayList<>();
    System.getProperties().stringPropertyNames().stream()
        .filter(name -> name.startsWith("cluster."))
        .forEach(name -> arguments.add("-D" + name + "=" + System.getProperty(name)));
    arguments.add(getClass().getName());

    ChildProcess.java(arguments)
        .prefix(List.of("unshare", "--net", "sh", "-c", IN_NAMESPACE, "-"))
        .timeout(Duration.ofMinutes(3))
        .run();
  }

  public static void main(String[] arguments) throws SocketException {
    assertThat(NetworkInterface.networkInterfaces().map(NetworkInterface::getName))
        .containsExactly("lo");
    try (Cluster cluster = Cluster.named("discovery-multicast")) {
      cluster.configure(config -> config.set("discovery", "multicast"));

      assertSessionsAreShared(cluster, cluster.add("a", Tomcat.V11), cluster.add("b", Tomcat.V10));
    }
  }

  private static void assertSessionsAreShared(Cluster cluster, Node a, Node b) {
    cluster.start();
    Browser user = new Browser();

    assertThat(user.run(a, "increment n")).isEqualTo("1");
    assertThat(user.run(b, "increment n")).isEqualTo("2");
    assertThat(user.run(a, "increment n")).isEqualTo("3");
  }
}
