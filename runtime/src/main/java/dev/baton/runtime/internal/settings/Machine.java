package dev.baton.runtime.internal.settings;

import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Supplier;

/**
 * What the defaults take from this machine.
 *
 * @param siteLocalAddresses the private addresses at which peers could reach it
 */
record Machine(Path home, Supplier<List<InetAddress>> siteLocalAddresses) {

  static Machine current() {
    return new Machine(Path.of(System.getProperty("user.home")), Machine::findSiteLocal);
  }

  private static List<InetAddress> findSiteLocal() {
    List<InetAddress> found = new ArrayList<>();
    try {
      for (NetworkInterface card : Collections.list(NetworkInterface.getNetworkInterfaces())) {
        // The bridges of containers and virtual machines lead to no peer.
        if (card.isUp() && !card.getName().matches("(docker|br-|virbr|veth|cni|podman).*")) {
          card.inetAddresses().filter(InetAddress::isSiteLocalAddress).forEach(found::add);
        }
      }
    } catch (SocketException e) {
      throw new UncheckedIOException("Cannot list this machine's addresses; set bindAddress", e);
    }
    return found;
  }
}
