package dev.baton.membership.internal;

import dev.baton.membership.internal.transport.Addresses;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.stream.IntStream;

/** Resolves and validates the addresses in a configuration. */
record Endpoints(MembershipConfig config) {
  private static final int MAX_PORT = 65_535;

  boolean isLocal() {
    return config.discovery() == Discovery.LOCAL;
  }

  InetSocketAddress firstToBind() throws BindException {
    return resolve(config.bind(), "bindAddress");
  }

  int lastPortToBind() {
    int first = config.bind().getPort();
    return isLocal() ? Math.min(first + Discovery.LOCAL_PORTS - 1, MAX_PORT) : first;
  }

  InetSocketAddress advertised(InetSocketAddress bound) throws BindException {
    InetSocketAddress address = isLocal() ? bound : resolve(config.advertise(), "advertiseAddress");
    if (address.getAddress().isAnyLocalAddress()) {
      throw new IllegalArgumentException(
          "Peers cannot connect to "
              + Addresses.format(address)
              + ". Set advertiseAddress to an address at which they can reach this node.");
    }
    return address.getPort() == 0
        ? new InetSocketAddress(address.getAddress(), bound.getPort())
        : address;
  }

  List<InetSocketAddress> seeds(InetSocketAddress bound) {
    if (!isLocal()) {
      return config.peers();
    }
    return IntStream.rangeClosed(config.bind().getPort(), lastPortToBind())
        .mapToObj(port -> new InetSocketAddress(bound.getAddress(), port))
        .toList();
  }

  InetSocketAddress multicastGroup() throws BindException {
    InetSocketAddress group = config.multicastGroup();
    if (group == null) {
      throw new IllegalArgumentException("Multicast discovery needs a multicast group.");
    }
    InetSocketAddress resolved = resolve(group, "multicast group");
    if (!resolved.getAddress().isMulticastAddress()) {
      throw new IllegalArgumentException(
          "The multicast group " + Addresses.format(group) + " is not a multicast address.");
    }
    return resolved;
  }

  private static InetSocketAddress resolve(InetSocketAddress address, String setting)
      throws BindException {
    InetSocketAddress resolved =
        address.isUnresolved()
            ? new InetSocketAddress(address.getHostString(), address.getPort())
            : address;
    if (resolved.isUnresolved()) {
      throw new BindException(
          "The " + setting + " " + Addresses.format(address) + " does not resolve.");
    }
    return resolved;
  }
}
