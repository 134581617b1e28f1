package dev.baton.membership.internal.transport;

import java.net.InetSocketAddress;

/** Addresses as an operator writes them. */
public final class Addresses {
  private Addresses() {}

  /** Gives {@code host:port}, without a reverse lookup and on one line. */
  public static String text(InetSocketAddress address) {
    String host = address.getHostString().replaceAll("\\p{Cntrl}", "?");
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort();
  }
}
