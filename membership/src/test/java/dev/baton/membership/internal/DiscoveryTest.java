package dev.baton.membership.internal;

import static dev.baton.membership.internal.TestCluster.NAME;
import static dev.baton.membership.internal.TestCluster.awaitView;
import static dev.baton.membership.internal.TestCluster.seeded;
import static dev.baton.membership.internal.TestCluster.unresolved;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.membership.internal.TestCluster.Node;
import dev.baton.testing.FreePorts;
import dev.baton.testing.TcpProxy;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.logging.Level;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class DiscoveryTest {
  @RegisterExtension final TestCluster cluster = new TestCluster();

  @Test
  void localNodesThatStartTogetherTakeConsecutivePortsAndFormACluster() {
    InetSocketAddress first = FreePorts.address();
    var config = new MembershipConfig(NAME, Discovery.LOCAL, List.of(), first, first, null);

    Node[] nodes = cluster.startTogether(config, config, config);

    awaitView(nodes);
    assertThat(nodes)
        .extracting(node -> node.membership().port() - first.getPort())
        .containsExactlyInAnyOrder(0, 1, 2);
    assertThat(cluster.logged(Level.WARNING)).isEmpty();
  }

  @Test
  void seedsMayIncludeTheNodeItselfADeadNodeAndAnUnknownName() throws IOException {
    InetSocketAddress a = FreePorts.address();
    InetSocketAddress b = FreePorts.address();
    var unknown = InetSocketAddress.createUnresolved("nowhere.test", a.getPort());
    InetSocketAddress[] seeds = {unknown, FreePorts.address(), a, b};

    Node first = cluster.start(seeded(a, seeds));
    Node second = cluster.start(seeded(b, seeds));

    assertThat(second.views().get(0)).containsExactly(first.self(), second.self());
    awaitView(first, second);
    assertThat(cluster.logged(Level.WARNING)).isEmpty();
  }

  @Test
  void theFirstNodeHasItsViewAtOnceIfItsPeersNameResolves() throws IOException {
    Node first = cluster.start(dns("127.0.0.11", FreePorts.port()));

    assertThat(first.views()).containsExactly(List.of(first.self()));
  }

  @Test
  void nodesFindEachOtherThroughOneDnsName() {
    int port = FreePorts.port();

    awaitView(cluster.startTogether(dns("127.0.0.11", port), dns("127.0.0.13", port)));
  }

  private static MembershipConfig dns(String host, int port) {
    var bind = new InetSocketAddress(host, port);
    var name = List.of(InetSocketAddress.createUnresolved("shop.test", port));
    return new MembershipConfig(NAME, Discovery.DNS, name, bind, bind, null);
  }

  @Test
  void aNodeThatRestartsOnANewPortReplacesItsOldMember() throws IOException {
    InetSocketAddress seed = FreePorts.address();
    Node stays = cluster.start(seeded(seed, seed));
    Node before = cluster.start(seeded(FreePorts.address(), seed));
    awaitView(stays, before);

    before.membership().close();
    Node after = cluster.start(seeded(FreePorts.address(), seed));

    awaitView(stays, after);
    assertThat(cluster.logged(Level.WARNING)).isEmpty();
  }

  @Test
  void aSeedThatStartsLastIsMergedIn() throws IOException {
    InetSocketAddress seed = FreePorts.address();
    Node early = cluster.start(seeded(FreePorts.address(), seed));

    Node late = cluster.start(seeded(seed, seed));

    awaitView(early, late);
  }

  @Test
  void peersConnectToTheAdvertisedAddressEvenIfTheSeedAddressDiffers() throws IOException {
    InetSocketAddress bind = FreePorts.address();
    TcpProxy proxy = cluster.closeLater(TcpProxy.to(bind));
    var mapped =
        new MembershipConfig(NAME, Discovery.STATIC, unresolved(), bind, proxy.address(), null);
    var other = new InetSocketAddress("127.0.0.7", FreePorts.port());

    awaitView(cluster.start(mapped), cluster.start(seeded(other, bind)));

    assertThat(proxy.clients()).containsExactly(other.getAddress());
    assertThat(proxy.traffic()).isNotEmpty().doesNotContain("127.0.0.7");
  }

  @ParameterizedTest
  @EnumSource(names = {"DNS", "STATIC"})
  void aNodeWhosePeersNameDoesNotResolveHasNoViewUntilAPeerFindsIt(Discovery kind)
      throws IOException {
    InetSocketAddress bind = FreePorts.address();
    var name = List.of(InetSocketAddress.createUnresolved("nowhere.test", bind.getPort()));

    Node lone = cluster.start(new MembershipConfig(NAME, kind, name, bind, bind, null));
    assertThat(lone.views()).isEmpty();

    Node peer = cluster.start(seeded(FreePorts.address(), bind));
    TestCluster.eventually().until(() -> !lone.views().isEmpty());
    assertThat(lone.views().get(0)).containsExactly(lone.self(), peer.self());
  }
}
