package dev.baton.replication.internal.protocol;

import java.net.InetSocketAddress;

/** Writes an address as the settings take it. */
public final class Addresses {
  private Addresses() {}

  public static String print(InetSocketAddress address) {
    String host = address.isUnresolved() ? address.getHostString() : address.getAddress().getHostAddress();
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort();
  }
}
