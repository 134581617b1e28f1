package dev.baton.membership.internal;

import static dev.baton.membership.internal.TestCluster.NAME;
import static dev.baton.membership.internal.TestCluster.SECRET;
import static dev.baton.membership.internal.TestCluster.awaitView;
import static dev.baton.membership.internal.TestCluster.eventually;
import static dev.baton.membership.internal.TestCluster.seeded;
import static dev.baton.membership.internal.TestCluster.unresolved;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.membership.internal.TestCluster.Node;
import dev.baton.testing.FreePorts;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.logging.Level;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class AdmissionTest {
  @RegisterExtension final TestCluster cluster = new TestCluster();

  @Test
  void nodesWithAnotherSecretOrNameAreRejectedAndBothSidesLogItOnce() throws IOException {
    InetSocketAddress seed = FreePorts.address();
    var second = new InetSocketAddress("127.0.0.2", seed.getPort());
    var third = new InetSocketAddress("127.0.0.3", seed.getPort());
    Node member = cluster.start(seeded(seed, seed));

    var otherSecret = cluster.startAsync(seeded(second, seed), SECRET + "x");
    var renamed =
        new MembershipConfig("other", Discovery.STATIC, unresolved(seed), third, third, null);
    var otherName = cluster.startAsync(renamed, SECRET);

    // The two rejected nodes warn after ten seconds. By then they have retried the seed.
    eventually().until(() -> warnings("still alone").size() == 2);
    String seedText = "127.0.0.1:" + seed.getPort();
    assertThat(warnings("still alone")).allMatch(line -> line.contains(seedText));
    assertThat(warnings("Not joining the node at " + seedText)).hasSize(2);
    assertThat(warnings("Rejected a connection from 127.0.0.2:")).hasSize(1);
    assertThat(warnings("Rejected a connection from 127.0.0.3:")).hasSize(1);
    assertThat(warnings("another secret or clusterName")).hasSize(4);
    assertThat(cluster.logged(Level.WARNING)).hasSize(6).noneMatch(line -> line.contains(SECRET));
    for (Node node : List.of(member, otherSecret.join(), otherName.join())) {
      assertThat(node.views()).containsExactly(List.of(node.self()));
    }
  }

  @Test
  void twoLocalClustersShareAMachineWithoutWarnings() {
    InetSocketAddress first = FreePorts.address();

    Node[] nodes =
        cluster.startTogether(
            new MembershipConfig(NAME, Discovery.LOCAL, List.of(), first, first, null),
            new MembershipConfig("other", Discovery.LOCAL, List.of(), first, first, null));

    eventually().until(() -> cluster.logged(Level.INFO).size() == 2);
    assertThat(cluster.logged(Level.WARNING)).isEmpty();
    awaitView(nodes[0]);
    awaitView(nodes[1]);
  }

  @Test
  void silentConnectionsAreBoundedTimeOutAndDoNotDelayAJoin() throws IOException {
    InetSocketAddress seed = FreePorts.address();
    Node first = cluster.start(seeded(seed, seed));
    List<Socket> silent = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      silent.add(cluster.closeLater(new Socket(seed.getAddress(), seed.getPort())));
    }

    Node second = cluster.start(seeded(FreePorts.address(), seed));

    assertThat(second.views().get(0)).containsExactly(first.self(), second.self());
    assertThat(TestCluster.membershipThreads())
        .filteredOn(thread -> thread.getName().contains("handshake"))
        .hasSizeLessThan(70);
    for (Socket socket : silent) {
      socket.setSoTimeout(30_000);
      assertThat(socket.getInputStream().read()).isEqualTo(-1);
    }
    assertThat(cluster.logged(Level.WARNING)).isEmpty();
  }

  private List<String> warnings(String part) {
    return cluster.logged(Level.WARNING).stream().filter(line -> line.contains(part)).toList();
  }
}
