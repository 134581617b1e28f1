package dev.baton.runtime.internal.node;

import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.concurrent.Threads;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.session.ApplicationConfig;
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
import dev.baton.replication.internal.transport.SocketTransport;
import dev.baton.runtime.internal.settings.NodeSettings;
import dev.baton.runtime.internal.settings.Setting;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The topology in which every node holds every session and replicates changes to all its peers. It
 * wires membership, the transport and the protocol together.
 */
final class PeerTopology {
  private final NettyNetwork network;
  private final ProtocolEngine engine;
  private final Membership membership;
  private final Member self;

  /** Binds the ports and joins the cluster. */
  PeerTopology(NodeSettings settings) throws IOException {
    MembershipConfig config = settings.membership();
    ClusterIdentity identity = ClusterIdentity.derive(settings.secret(), config.clusterName());
    this.network =
        new NettyNetwork(
            identity,
            config.bind().getAddress(),
            SocketTransport.best(),
            name -> Threads.daemons(name, PeerTopology.class.getClassLoader()));
    try {
      NodeEnvironment environment = NodeEnvironment.of(Ticker.SYSTEM, new SecureRandom());
      this.self = new Member(environment.nodeId(), bindDataPort(settings));
      this.engine = new ProtocolEngine(environment, network, self);
      network.start(engine);
      try {
        this.membership =
            Membership.join(
                config, identity, self, view -> network.execute(() -> engine.viewChanged(view)));
      } catch (BindException e) {
        throw cannotBind(Setting.PORT, config.bind(), e);
      }
    } catch (IOException | RuntimeException e) {
      network.close();
      throw e;
    }
  }

  /** Returns the address that peers connect to. */
  private InetSocketAddress bindDataPort(NodeSettings settings) throws IOException {
    MembershipConfig config = settings.membership();
    boolean local = config.discovery() == Discovery.LOCAL;
    try {
      int port = network.bind(settings.dataPort(), local ? Discovery.LOCAL_PORTS : 1);
      Integer advertised = settings.advertiseDataPort();
      // Drop the host name, so that the node and its peers use the same name for it.
      InetAddress named = (local ? config.bind() : config.advertise()).getAddress();
      InetAddress host = InetAddress.getByAddress(named.getAddress());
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
                .formatted(Addresses.format(address), cause.getMessage(), port.key()));
    failure.initCause(cause);
    return failure;
  }

  ReplicatedSessions open(
      ApplicationConfig application,
      ReplicationPolicy policy,
      @Nullable StoreConfig store,
      ClassLoader loader) {
    return new ReplicatedSessions(engine, application, policy, store, loader);
  }

  Counters counters() {
    return engine.counters();
  }

  List<PeerStatus> peers() {
    return Futures.await(engine.peers());
  }

  String address() {
    return Addresses.format(self.dataAddress());
  }

  int membershipPort() {
    return membership.port();
  }

  void close() {
    try {
      membership.close();
    } finally {
      network.close();
    }
  }
}
