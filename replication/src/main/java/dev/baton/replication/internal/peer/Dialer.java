package dev.baton.replication.internal.peer;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.replication.internal.link.Network;
import dev.baton.replication.internal.link.Timing;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Keeps trying to connect to peers and lost peers, with one attempt at a time for an address. */
public final class Dialer {
  private static final long RETRY_MILLIS = 200;
  private static final long SLOW_RETRY_MILLIS = 1000;
  private static final long IN_PROGRESS = Long.MAX_VALUE;

  private final Network network;
  private final NodeEnvironment environment;
  private final PeerRegistry peers;
  private final Map<InetSocketAddress, Long> notBeforeMillis = new HashMap<>();

  public Dialer(Network network, NodeEnvironment environment, PeerRegistry peers) {
    this.network = network;
    this.environment = environment;
    this.peers = peers;
  }

  public void tick(List<InetSocketAddress> lostPeers) {
    long now = environment.ticker().millis();
    notBeforeMillis.values().removeIf(time -> time <= now);
    for (Peer peer : peers.all()) {
      boolean recent = peer.silenceMillis() < Timing.UNREACHABLE_AFTER_MILLIS;
      dial(peer.member().dataAddress(), recent ? RETRY_MILLIS : SLOW_RETRY_MILLIS);
    }
    // Membership would find them again too, but seconds later.
    lostPeers.forEach(address -> dial(address, SLOW_RETRY_MILLIS));
  }

  private void dial(InetSocketAddress address, long retryMillis) {
    boolean connected = peers.connectedAt(address).findAny().isPresent();
    if (!connected && notBeforeMillis.putIfAbsent(address, IN_PROGRESS) == null) {
      network.dial(
          address,
          () -> {
            long jitter = environment.random().nextLong(retryMillis / 2);
            notBeforeMillis.put(address, environment.ticker().millis() + retryMillis + jitter);
          });
    }
  }
}
