package dev.baton.membership.internal;

import java.net.InetSocketAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where a node listens, and where it looks for its peers.
 *
 * @param peers unresolved addresses. For STATIC, the seeds, which may include this node, stopped
 *     nodes and names that do not resolve yet. For DNS, one name with the port that all nodes use
 * @param bind where to listen. For LOCAL, the first of 32 ports; the node takes the first free one
 * @param advertise where peers connect; port 0 means the bound port. Ignored for LOCAL
 * @param multicastGroup required for MULTICAST only
 */
public record MembershipConfig(
    String clusterName,
    Discovery discovery,
    List<InetSocketAddress> peers,
    InetSocketAddress bind,
    InetSocketAddress advertise,
    @Nullable InetSocketAddress multicastGroup) {

  public MembershipConfig {
    peers = List.copyOf(peers);
  }
}
