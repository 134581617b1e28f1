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
 * The facts about this machine that defaults depend on.
 *
 * @param siteLocalAddresses the private addresses at which peers could reach it
 */
record LocalHost(Path home, Supplier<List<InetAddress>> siteLocalAddresses) {

  static LocalHost current() {
    return new LocalHost(Path.of(System.getProperty("user.home")), LocalHost::findSiteLocal);
  }

  private static List<InetAddress> findSiteLocal() {
    List<InetAddress> found = new ArrayList<>();
    try {
      for (NetworkInterface card : Collections.list(NetworkInterface.getNetworkInterfaces())) {
        // The bridges of containers and virtual machines do not lead to a peer.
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
