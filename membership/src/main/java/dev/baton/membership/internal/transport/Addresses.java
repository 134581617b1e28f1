package dev.baton.membership.internal.transport;

import java.net.InetSocketAddress;

/** Formats addresses for logs and error messages. */
public final class Addresses {
  private Addresses() {}

  /** Returns {@code host:port} without a reverse lookup, and with control characters replaced. */
  public static String format(InetSocketAddress address) {
    String host = address.getHostString().replaceAll("\\p{Cntrl}", "?");
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort();
  }
}
