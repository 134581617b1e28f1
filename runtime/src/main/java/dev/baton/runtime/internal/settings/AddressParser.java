package dev.baton.runtime.internal.settings;

import dev.baton.core.internal.text.Printable;
import dev.baton.membership.internal.SettingText;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Parses addresses, host names and lists of them. Each exception says how to fix the value. */
final class AddressParser {
  private static final String V6 = "[\\p{XDigit}.]*:[\\p{XDigit}.]*:[\\p{XDigit}:.]*(?:%[\\w.-]+)?";
  private static final Pattern HOST_AND_PORT =
      Pattern.compile("(?:\\[(?<v6>" + V6 + ")]|(?<name>[\\w.-]+))(?::(?<port>\\d{1,9}))?");
  private static final String OCTET = "(25[0-5]|2[0-4]\\d|[01]?\\d?\\d)";
  private static final String V4 = OCTET + "(\\." + OCTET + "){3}";

  private AddressParser() {}

  /** Reads an address, or resolves a name. */
  static InetAddress address(String text) {
    if (text.matches("(\\[.*]|[^:]*):\\d+")) {
      throw new IllegalArgumentException(
          "give the address alone; ports have settings of their own");
    }
    String host = text.replaceFirst("^\\[(.*)]$", "$1");
    try {
      return InetAddress.getByName(host.matches(V6) ? checkV6(host) : checkName(text));
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException("use an IP address, or a name that resolves", e);
    }
  }

  static List<InetSocketAddress> endpoints(String text, int defaultPort) {
    return Arrays.stream(text.split("[,;" + SettingText.WHITESPACE + "]+"))
        .map(SettingText::clean)
        .filter(item -> !item.isEmpty())
        .map(item -> endpoint(item, defaultPort))
        .toList();
  }

  /** Leaves a name unresolved: a peer may not exist yet. */
  static InetSocketAddress endpoint(String text, int defaultPort) {
    Matcher matcher = HOST_AND_PORT.matcher(text.matches(V6) ? inBrackets(text) : text);
    if (!matcher.matches()) {
      throw new IllegalArgumentException(
          "write " + Printable.quote(text) + " as host:port, or as [address]:port for IPv6");
    }
    String v6 = matcher.group("v6");
    String port = matcher.group("port");
    return InetSocketAddress.createUnresolved(
        v6 != null ? checkV6(v6) : checkName(matcher.group("name")),
        port == null ? defaultPort : SettingParser.port(port));
  }

  /** Whether the endpoint is a literal address whose IP version differs from the other's. */
  static boolean differInVersion(InetSocketAddress endpoint, InetAddress other) {
    String host = endpoint.getHostString();
    return (host.matches(V4) || host.matches(V6))
        && address(host) instanceof Inet6Address != other instanceof Inet6Address;
  }

  /** In {@code ::1:7800}, the last group may be meant as a port. */
  private static String inBrackets(String bare) {
    int colon = bare.lastIndexOf(':');
    String address = bare.substring(0, colon);
    String last = bare.substring(colon + 1);
    if (last.matches("[1-9]\\d{3,4}") && parseV6(address) != null) {
      throw new IllegalArgumentException(
          "IPv6 needs brackets here: write [%s]:%s if %s is the port".formatted(address, last, last)
              + (parseV6(bare) == null ? "" : ", and [" + bare + "] if not"));
    }
    return "[" + bare + "]";
  }

  /**
   * Returns the address without its zone, which Java prints for any address of an interface, and
   * which only link-local ones need. A member's address must mean the same on every machine, and a
   * zone does not. A multicast group keeps it, since that never leaves the node.
   */
  private static String checkV6(String host) {
    String plain = host.replaceFirst("%.*", "");
    InetAddress address = parseV6(plain);
    if (address == null) {
      throw new IllegalArgumentException(
          Printable.quote(host) + " is not an IPv6 address; with a port, write [address]:port");
    }
    if (address.isLinkLocalAddress()) {
      throw new IllegalArgumentException(
          Printable.quote(host)
              + " is link-local, and its zone differs from machine to machine; use a global or"
              + " unique local (fd00::/8) address");
    }
    if (address.isMulticastAddress() && parseV6(host) == null) {
      throw new IllegalArgumentException(
          "the zone of " + Printable.quote(host) + " names no IPv6 interface of this machine");
    }
    return address.isMulticastAddress() ? host : plain;
  }

  private static @Nullable InetAddress parseV6(String host) {
    try {
      return InetAddress.getByName("[" + host + "]"); // in brackets, it is never looked up
    } catch (UnknownHostException e) {
      return null;
    }
  }

  /** The JDK accepts {@code 7800} and {@code 10.0.5} as addresses, but they are mistakes. */
  private static String checkName(String host) {
    if (host.matches("[\\d.]+") && !host.matches(V4)) {
      throw new IllegalArgumentException(
          Printable.quote(host)
              + " is not an IPv4 address, which has four numbers up to 255; a port follows its host"
              + " after a colon");
    }
    return host;
  }
}
