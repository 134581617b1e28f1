package dev.baton.membership.internal;

import java.net.InetSocketAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where a node listens, and where it looks for the others.
 *
 * @param clusterName the cluster to join
 * @param discovery how to find the others
 * @param peers unresolved. STATIC: the seeds, which may include this node, dead nodes and names
 *     that do not resolve yet. DNS: the one name, with the membership port of all nodes
 * @param bind where to listen. LOCAL: the first of 32 ports, of which the next free one is taken
 * @param advertise what peers dial; port 0 stands for the bound port. Ignored for LOCAL
 * @param multicastGroup needed for MULTICAST only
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
