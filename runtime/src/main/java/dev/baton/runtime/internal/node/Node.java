package dev.baton.runtime.internal.node;

import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.session.NodeEnvironment;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.core.internal.time.Ticker;
import dev.baton.membership.internal.ClusterIdentity;
import dev.baton.membership.internal.Discovery;
import dev.baton.membership.internal.Member;
import dev.baton.membership.internal.Membership;
import dev.baton.membership.internal.MembershipConfig;
import dev.baton.membership.internal.transport.Addresses;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.replication.internal.protocol.ProtocolEngine;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import dev.baton.replication.internal.transport.NettyNetwork;
import dev.baton.replication.internal.transport.Sockets;
import dev.baton.runtime.internal.settings.NodeSettings;
import dev.baton.runtime.internal.settings.Setting;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * One running node: its ports, its threads and its membership. It serves any number of
 * applications.
 */
public final class Node implements AutoCloseable {
  private final NodeSettings settings;
  private final NettyNetwork network;
  private final ProtocolEngine cluster;
  private final Membership membership;
  private final Member self;

  private Node(
      NodeSettings settings,
      NettyNetwork network,
      ProtocolEngine cluster,
      Membership membership,
      Member self) {
    this.settings = settings;
    this.network = network;
    this.cluster = cluster;
    this.membership = membership;
    this.self = self;
  }

  /**
   * Binds the ports and joins the cluster. After a failure nothing is left running.
   *
   * @throws IOException that names the setting to mend
   */
  public static Node start(NodeSettings settings, Ticker ticker) throws IOException {
    MembershipConfig config = settings.membership();
    ClusterIdentity identity = ClusterIdentity.derive(settings.secret(), config.clusterName());
    NettyNetwork network =
        new NettyNetwork(
            identity,
            config.bind().getAddress(),
            Sockets.best(),
            name -> Daemons.factory(name, Node.class.getClassLoader()));
    try {
      NodeEnvironment environment = NodeEnvironment.of(ticker, new SecureRandom());
      Member self = new Member(environment.nodeId(), bindDataPort(network, settings));
      ProtocolEngine cluster = new ProtocolEngine(environment, network, self);
      network.start(cluster);
      try {
        Membership membership =
            Membership.join(
                config, identity, self, view -> network.execute(() -> cluster.viewChanged(view)));
        return new Node(settings, network, cluster, membership, self);
      } catch (BindException e) {
        throw cannotBind(Setting.PORT, config.bind(), e);
      }
    } catch (IOException | RuntimeException e) {
      network.close();
      throw e;
    }
  }

  /** Returns the address that peers are to dial. */
  private static InetSocketAddress bindDataPort(NettyNetwork network, NodeSettings settings)
      throws IOException {
    MembershipConfig config = settings.membership();
    boolean local = config.discovery() == Discovery.LOCAL;
    try {
      int port = network.bind(settings.dataPort(), local ? Discovery.LOCAL_PORTS : 1);
      Integer advertised = settings.advertiseDataPort();
      // Without any host name, so that the node calls itself what its peers call it.
      InetAddress host =
          InetAddress.getByAddress(
              (local ? config.bind() : config.advertise()).getAddress().getAddress());
      return new InetSocketAddress(host, local || advertised == null ? port : advertised);
    } catch (BindException e) {
      InetSocketAddress address =
          new InetSocketAddress(config.bind().getAddress(), settings.dataPort());
      throw cannotBind(Setting.DATA_PORT, address, e);
    }
  }

  private static BindException cannotBind(
      Setting port, InetSocketAddress address, BindException cause) {
    BindException failure =
        new BindException(
            "Baton cannot listen on %s (%s). Set bindAddress to an address of this machine, and %s to a free port."
                .formatted(Addresses.text(address), cause.getMessage(), port.key()));
    failure.initCause(cause);
    return failure;
  }

  /**
   * Starts to share an application's sessions. They can be served at once.
   *
   * @param loader the context class loader for the application's listeners
   */
  public Deployment deploy(
      ApplicationConfig application,
      ReplicationPolicy policy,
      @Nullable StoreConfig persistence,
      ClassLoader loader) {
    return new Deployment(cluster, application, policy, persistence, loader);
  }

  public NodeSettings settings() {
    return settings;
  }

  public Counters counters() {
    return cluster.counters();
  }

  public List<PeerStatus> peers() {
    return Futures.await(cluster.peers());
  }

  /** The address of the data port as peers dial it, which also names the node in logs. */
  public String address() {
    return Addresses.text(self.dataAddress());
  }

  @Override
  public String toString() {
    return "node %s of cluster \"%s\" (%s discovery on port %d)"
        .formatted(
            address(),
            settings.membership().clusterName(),
            settings.membership().discovery().name().toLowerCase(Locale.ROOT),
            membership.port());
  }

  /** Leaves the cluster. Close the deployments first, so that they can hand over. */
  @Override
  public void close() {
    try {
      membership.close();
    } finally {
      network.close();
    }
  }
}
