package dev.baton.replication.internal.protocol;

import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;

/** Keeps trying to connect to peers and to missing nodes, one attempt at a time for an address. */
final class Dialler {
  private static final long IN_PROGRESS = Long.MAX_VALUE;

  private final ProtocolEngine cluster;
  private final Map<InetSocketAddress, Long> notBeforeMillis = new HashMap<>();

  Dialler(ProtocolEngine cluster) {
    this.cluster = cluster;
  }

  void tick() {
    long now = cluster.now();
    notBeforeMillis.values().removeIf(time -> time <= now);
    for (Peer peer : cluster.roster.peers) {
      if (peer.connection == null) {
        boolean hopeful = peer.silenceMillis() < Timing.GIVE_UP;
        dial(peer.member.dataAddress(), hopeful ? Timing.REDIAL : Timing.SLOW_REDIAL);
      }
    }
    // The membership would find them again too, but seconds later.
    cluster.absences.worthDialling().forEach(address -> dial(address, Timing.SLOW_REDIAL));
  }

  private void dial(InetSocketAddress address, long pauseMillis) {
    boolean connected =
        cluster.roster.peers.stream()
            .anyMatch(peer -> peer.connection != null && peer.member.dataAddress().equals(address));
    if (!connected && notBeforeMillis.putIfAbsent(address, IN_PROGRESS) == null) {
      cluster.network.dial(
          address,
          () -> {
            long jitter = cluster.environment.random().nextLong(pauseMillis / 2);
            notBeforeMillis.put(address, cluster.now() + pauseMillis + jitter);
          });
    }
  }
}
