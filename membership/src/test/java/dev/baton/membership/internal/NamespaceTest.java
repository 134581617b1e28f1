package dev.baton.membership.internal;

import static dev.baton.membership.internal.TestCluster.SECRET;
import static dev.baton.membership.internal.TestCluster.awaitView;
import static dev.baton.membership.internal.TestCluster.eventually;
import static dev.baton.membership.internal.TestCluster.seeded;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.membership.internal.TestCluster.Node;
import dev.baton.testing.ChildProcess;
import java.net.DatagramPacket;
import java.net.InetSocketAddress;
import java.net.MulticastSocket;
import java.net.NetworkInterface;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.logging.Level;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each scenario runs in a child JVM inside an isolated network namespace. */
@Tag("root")
class NamespaceTest {
  private static final String CLUSTER = "a-name-to-look-for";
  private static final InetSocketAddress GROUP = new InetSocketAddress("239.255.0.1", 7900);
  private static final List<String> IN_NAMESPACE =
      List.of("unshare", "--net", "sh", "-c", "ip link set lo up multicast on && exec \"$@\"", "-");

  @TempDir Path dir;

  @Test
  void multicastNodesFormAClusterAndIgnoreForgedDatagrams() {
    runScenario("multicast");
  }

  @Test
  void multicastRecoversWhenTheAddressMovesToANewInterface() {
    runScenario("replaceInterface");
  }

  @Test
  void aPartitionHealsThoughNoSeedIsLeft() {
    runScenario("partition");
  }

  private void runScenario(String name) {
    try (ChildProcess jvm =
        ChildProcess.mainClass(NamespaceTest.class, name)
            .prefix(IN_NAMESPACE)
            .logTo(dir.resolve("log"))
            .start()) {
      int status = jvm.awaitExit(Duration.ofMinutes(2));
      assertThat(status).as("%s", jvm.output()).isZero();
    }
  }

  public static void main(String[] args) throws Exception {
    assertThat(NetworkInterface.networkInterfaces().map(NetworkInterface::getName))
        .containsExactly("lo");
    var cluster = new TestCluster();
    cluster.beforeEach(null);
    switch (args[0]) {
      case "multicast" -> multicast(cluster);
      case "replaceInterface" -> replaceInterface(cluster);
      default -> partition(cluster);
    }
    cluster.afterEach(null);
  }

  private static void multicast(TestCluster cluster) throws Exception {
    Node[] nodes = cluster.startTogether(onGroup(1), onGroup(2));
    awaitView(nodes);
    Node late = cluster.start(onGroup(3));
    assertThat(late.views().get(0)).hasSize(3);
    assertThat(cluster.logged(Level.WARNING)).isEmpty();

    byte[] genuine = captureDatagram();
    assertThat(new String(genuine, ISO_8859_1)).doesNotContain(CLUSTER, "127.0.0.");
    byte[] altered = genuine.clone();
    altered[altered.length / 2] ^= 1;
    send(4, genuine);
    send(5, altered);
    send(6, Arrays.copyOf(genuine, 5));
    Node outsider = cluster.start(onGroup(7), SECRET + "x");

    for (int host : new int[] {5, 6, 7}) {
      eventually().until(() -> warningsAbout(cluster, host) == 3);
    }
    eventually().until(() -> warningsAbout(cluster, 1) == 1);
    assertThat(warningsAbout(cluster, 4)).isZero();
    awaitView(nodes[0], nodes[1], late);
    awaitView(outsider);
  }

  private static void replaceInterface(TestCluster cluster) throws Exception {
    addInterface();
    Node first = cluster.start(onGroup(new InetSocketAddress("192.0.2.1", 7800)));
    ChildProcess.command("ip", "link", "del", "near").run();
    addInterface();

    awaitView(first, cluster.start(onGroup(new InetSocketAddress("192.0.2.2", 7800))));
  }

  private static void addInterface() {
    ChildProcess.command("ip", "link", "add", "near", "type", "veth", "peer", "name", "far").run();
    ChildProcess.command("ip", "address", "add", "192.0.2.1/24", "dev", "near").run();
    ChildProcess.command("ip", "address", "add", "192.0.2.2/24", "dev", "near").run();
    ChildProcess.command("ip", "link", "set", "far", "up").run();
    ChildProcess.command("ip", "link", "set", "near", "up").run();
  }

  private static long warningsAbout(TestCluster cluster, int host) {
    return cluster.logged(Level.WARNING).stream()
        .filter(line -> line.startsWith("Ignored a multicast datagram from 127.0.0." + host + ":"))
        .count();
  }

  private static byte[] captureDatagram() throws Exception {
    try (var socket = new MulticastSocket(GROUP)) {
      socket.joinGroup(GROUP, NetworkInterface.getByName("lo"));
      socket.setSoTimeout(30_000);
      var packet = new DatagramPacket(new byte[2048], 2048);
      socket.receive(packet);
      return Arrays.copyOf(packet.getData(), packet.getLength());
    }
  }

  private static void send(int host, byte[] datagram) throws Exception {
    try (var socket = new MulticastSocket(new InetSocketAddress("127.0.0." + host, 0))) {
      socket.setNetworkInterface(NetworkInterface.getByName("lo"));
      socket.send(new DatagramPacket(datagram, datagram.length, GROUP));
    }
  }

  private static void partition(TestCluster cluster) throws Exception {
    Node seed = cluster.start(seeded(host(1), host(1)));
    Node[] nodes =
        cluster.startTogether(
            seeded(host(2), host(1)), seeded(host(3), host(1)), seeded(host(4), host(1)));
    awaitView(seed, nodes[0], nodes[1], nodes[2]);
    seed.membership().close();
    awaitView(nodes);

    // The rule for local addresses comes first, unless it is moved.
    ChildProcess.command("ip", "rule", "add", "pref", "100", "lookup", "local").run();
    ChildProcess.command("ip", "rule", "del", "pref", "0").run();
    ChildProcess.command("ip", "rule", "add", "pref", "1", "from", "127.0.0.4", "blackhole").run();
    ChildProcess.command("ip", "rule", "add", "pref", "2", "to", "127.0.0.4", "blackhole").run();
    awaitView(nodes[0], nodes[1]);
    awaitView(nodes[2]);

    ChildProcess.command("ip", "rule", "del", "pref", "1").run();
    ChildProcess.command("ip", "rule", "del", "pref", "2").run();
    awaitView(nodes);
    assertThat(cluster.logged(Level.WARNING)).isEmpty();
  }

  private static InetSocketAddress host(int number) {
    return new InetSocketAddress("127.0.0." + number, 7800);
  }

  private static MembershipConfig onGroup(int number) {
    return onGroup(host(number));
  }

  private static MembershipConfig onGroup(InetSocketAddress address) {
    return new MembershipConfig(CLUSTER, Discovery.MULTICAST, List.of(), address, address, GROUP);
  }
}
