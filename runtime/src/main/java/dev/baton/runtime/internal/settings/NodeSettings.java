package dev.baton.runtime.internal.settings;

import dev.baton.membership.internal.Discovery;
import dev.baton.membership.internal.MembershipConfig;
import dev.baton.membership.internal.transport.Addresses;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The settings that all applications of a node share.
 *
 * @param advertiseDataPort the port that peers connect to, if it is not the bound one
 */
public record NodeSettings(
    MembershipConfig membership, int dataPort, @Nullable Integer advertiseDataPort, String secret) {

  private static final int DATA_PORT_OFFSET = 100;
  private static final int MULTICAST_PORT = 47800;
  private static final String MULTICAST_GROUP = "239.255.78.0";
  private static final String MULTICAST_GROUP_V6 = "ff15::7800";

  static NodeSettings read(SettingParser parser, LocalHost host, List<String> warnings) {
    Discovery discovery =
        parser.get(Setting.DISCOVERY, text -> SettingParser.oneOf(text, Discovery.class));
    boolean discoveryIsInvalid = !parser.problems.isEmpty();
    int port = parser.get(Setting.PORT, SettingParser::port);
    int dataPort = parser.get(Setting.DATA_PORT, port + DATA_PORT_OFFSET, SettingParser::port);
    if (dataPort == port || dataPort > 0xFFFF) {
      parser.reject(Setting.DATA_PORT, "set it to a port from 1 to 65535 that differs from port");
    }
    InetAddress bind = bindAddress(parser, discovery, host, discoveryIsInvalid);
    MembershipConfig membership =
        new MembershipConfig(
            parser.get(Setting.CLUSTER_NAME, NodeSettings::clusterName),
            discovery,
            peers(parser, discovery, port),
            new InetSocketAddress(bind, port),
            new InetSocketAddress(
                advertiseAddress(parser, bind, host),
                parser.get(Setting.ADVERTISE_PORT, port, SettingParser::port)),
            multicastGroup(parser, bind));
    Integer advertiseDataPort = parser.optional(Setting.ADVERTISE_DATA_PORT, SettingParser::port);
    if (!discoveryIsInvalid) {
      warnAboutUnused(parser, discovery, warnings);
    }
    if (parser.problems.isEmpty()) {
      warnAboutUnreachable(membership.peers(), bind, warnings);
    }
    return new NodeSettings(
        membership, dataPort, advertiseDataPort, SecretSetting.read(parser, discovery, host));
  }

  private static String clusterName(String text) {
    if (!text.matches("[\\p{L}\\p{N}_. -]{1,100}")) {
      throw new IllegalArgumentException("use up to 100 letters, digits, dots, dashes or spaces");
    }
    return text;
  }

  private static InetAddress bindAddress(
      SettingParser parser, Discovery discovery, LocalHost host, boolean discoveryIsInvalid) {
    InetAddress loopback = InetAddress.getLoopbackAddress();
    if (discovery != Discovery.LOCAL && !parser.isSet(Setting.BIND_ADDRESS)) {
      return siteLocal(parser, Setting.BIND_ADDRESS, host);
    }
    InetAddress address = parser.get(Setting.BIND_ADDRESS, loopback, AddressParser::address);
    if (discovery == Discovery.LOCAL && !address.isLoopbackAddress() && !discoveryIsInvalid) {
      parser.reject(
          Setting.BIND_ADDRESS,
          "local discovery stays on loopback; to span machines, set discovery to multicast, static or dns");
      return loopback;
    }
    return address;
  }

  private static InetAddress advertiseAddress(
      SettingParser parser, InetAddress bind, LocalHost host) {
    if (bind.isAnyLocalAddress() && !parser.isSet(Setting.ADVERTISE_ADDRESS)) {
      return siteLocal(parser, Setting.ADVERTISE_ADDRESS, host);
    }
    InetAddress address = parser.get(Setting.ADVERTISE_ADDRESS, bind, AddressParser::address);
    if (address.isAnyLocalAddress()) {
      parser.reject(
          Setting.ADVERTISE_ADDRESS, "use an address that the other nodes can connect to");
    }
    return address;
  }

  private static InetAddress siteLocal(SettingParser parser, Setting setting, LocalHost host) {
    List<InetAddress> addresses = host.siteLocalAddresses().get();
    if (addresses.size() == 1) {
      return addresses.get(0);
    }
    parser.reject(
        setting,
        "set it to the address at which the other nodes reach this one. This machine has "
            + (addresses.isEmpty()
                ? "no site-local address to take as the default"
                : "several: " + addresses.stream().map(InetAddress::getHostAddress).toList()));
    return InetAddress.getLoopbackAddress();
  }

  private static List<InetSocketAddress> peers(
      SettingParser parser, Discovery discovery, int port) {
    int before = parser.problems.size();
    List<InetSocketAddress> peers =
        parser.get(Setting.PEERS, List.of(), text -> AddressParser.endpoints(text, port));
    if (parser.problems.size() > before) {
      return peers;
    }
    if (discovery == Discovery.STATIC && peers.isEmpty()) {
      parser.reject(
          Setting.PEERS, "static discovery needs a list such as 10.0.0.5:7800,10.0.0.6:7800");
    } else if (discovery == Discovery.DNS && peers.size() != 1) {
      parser.reject(Setting.PEERS, "dns discovery needs the one name that resolves to all nodes");
    } else if (!peers.isEmpty() && !parser.isSet(Setting.DISCOVERY)) {
      parser.reject(Setting.PEERS, "set discovery to static or dns, or this list is not used");
    }
    return discovery == Discovery.STATIC || discovery == Discovery.DNS ? peers : List.of();
  }

  private static InetSocketAddress multicastGroup(SettingParser parser, InetAddress bind) {
    boolean v6 = bind.getAddress().length > 4 && !bind.isAnyLocalAddress();
    InetSocketAddress fallback =
        new InetSocketAddress(v6 ? MULTICAST_GROUP_V6 : MULTICAST_GROUP, MULTICAST_PORT);
    return parser.get(Setting.MULTICAST_ADDRESS, fallback, NodeSettings::group);
  }

  private static InetSocketAddress group(String text) {
    InetSocketAddress given = AddressParser.endpoint(text, MULTICAST_PORT);
    InetAddress group = AddressParser.address(given.getHostString());
    if (!group.isMulticastAddress()) {
      throw new IllegalArgumentException(
          "use a multicast group, such as " + MULTICAST_GROUP + ":" + MULTICAST_PORT);
    }
    return new InetSocketAddress(group, given.getPort());
  }

  private static void warnAboutUnused(
      SettingParser parser, Discovery discovery, List<String> warnings) {
    List<Setting> unused = new ArrayList<>();
    if (discovery == Discovery.LOCAL) {
      unused.addAll(
          List.of(Setting.ADVERTISE_ADDRESS, Setting.ADVERTISE_PORT, Setting.ADVERTISE_DATA_PORT));
    }
    boolean chosen = parser.isSet(Setting.DISCOVERY);
    if (chosen && (discovery == Discovery.LOCAL || discovery == Discovery.MULTICAST)) {
      unused.add(Setting.PEERS);
    }
    if (discovery != Discovery.MULTICAST) {
      unused.add(Setting.MULTICAST_ADDRESS);
    }
    String problem = " has no effect with this kind of discovery. Remove it, or check discovery.";
    unused.stream().filter(parser::isSet).forEach(setting -> warnings.add(setting.key() + problem));
  }

  private static void warnAboutUnreachable(
      List<InetSocketAddress> peers, InetAddress bind, List<String> warnings) {
    for (InetSocketAddress peer : peers) {
      if (!bind.isAnyLocalAddress() && AddressParser.differInVersion(peer, bind)) {
        warnings.add(
            "The peer %s cannot be reached from %s, which is of the other IP version. Check peers and bindAddress."
                .formatted(Addresses.format(peer), bind.getHostAddress()));
      }
    }
  }

  /** Returns the names of the settings in which the two differ. */
  public List<String> differences(NodeSettings other) {
    Map<Setting, Function<NodeSettings, ?>> values = new LinkedHashMap<>();
    values.put(Setting.DISCOVERY, s -> s.membership.discovery());
    values.put(Setting.PEERS, s -> s.membership.peers());
    values.put(Setting.CLUSTER_NAME, s -> s.membership.clusterName());
    values.put(Setting.BIND_ADDRESS, s -> s.membership.bind().getAddress());
    values.put(Setting.PORT, s -> s.membership.bind().getPort());
    values.put(Setting.DATA_PORT, s -> s.dataPort);
    values.put(Setting.SECRET, s -> s.secret);
    values.put(Setting.MULTICAST_ADDRESS, s -> s.membership.multicastGroup());
    Predicate<Function<NodeSettings, ?>> same = v -> Objects.equals(v.apply(this), v.apply(other));
    // These default to the bound address and ports, so they only count if those agree.
    if (values.values().stream().allMatch(same)) {
      values.put(Setting.ADVERTISE_ADDRESS, s -> s.membership.advertise().getAddress());
      values.put(Setting.ADVERTISE_PORT, s -> s.membership.advertise().getPort());
      values.put(Setting.ADVERTISE_DATA_PORT, s -> s.advertiseDataPort);
    }
    values.values().removeIf(same);
    return values.keySet().stream().map(Setting::key).toList();
  }

  @Override
  public String toString() {
    return membership + ", data port " + dataPort;
  }
}
