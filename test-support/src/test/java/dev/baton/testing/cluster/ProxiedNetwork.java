package dev.baton.testing.cluster;

import dev.baton.testing.NetworkPath;
import dev.baton.testing.NetworkPath.Corruption;
import dev.baton.testing.TcpProxy;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * A {@link TcpProxy} in front of both cluster ports of every node. Nodes advertise the proxies'
 * ports, and a proxy identifies the connecting node by its address.
 */
public final class ProxiedNetwork {
  /** A node's two cluster ports. */
  public enum Port {
    MEMBERSHIP,
    DATA
  }

  final int port;
  private final int dataPort;
  private final List<Node> nodes = new CopyOnWriteArrayList<>();
  private final List<TcpProxy> proxies = new ArrayList<>();
  private final Map<List<String>, NetworkPath> paths = new ConcurrentHashMap<>();

  ProxiedNetwork(int port, int dataPort) {
    this.port = port;
    this.dataPort = dataPort;
  }

  void attach(Node node) {
    nodes.add(node);
    node.config().set("advertisePort", port).set("advertiseDataPort", dataPort);
    addProxy(node, port, "port");
    addProxy(node, dataPort, "dataPort");
  }

  private void addProxy(Node node, int proxyPort, String setting) {
    proxies.add(
        TcpProxy.transparent(
            new InetSocketAddress(node.address(), proxyPort),
            () ->
                new InetSocketAddress(node.address(), Integer.parseInt(node.config().get(setting))),
            (from, to) -> path(from.getHostAddress(), to.getHostAddress())));
  }

  private NetworkPath path(String from, String to) {
    return paths.computeIfAbsent(List.of(from, to), key -> new NetworkPath());
  }

  /** The traffic from one node to another on both ports, whichever of them connected. */
  public NetworkPath path(Node from, Node to) {
    return path(from.address(), to.address());
  }

  /** Corrupts the next bytes from one node to another, and waits until that has happened. */
  public void corruptNext(Node from, Node to, Port kind, Corruption corruption) {
    path(from, to).corruptNext(kind == Port.DATA ? dataPort : port, corruption);
  }

  /** Cuts both directions between two nodes. */
  public void cut(Node one, Node other) {
    path(one, other).cut();
    path(other, one).cut();
  }

  /** Cuts the node off from all others. Clients still reach it. */
  public void isolate(Node node) {
    nodes.stream().filter(other -> other != node).forEach(other -> cut(node, other));
  }

  /** Ends all cuts and delays. */
  public void heal() {
    paths.values().forEach(NetworkPath::heal);
  }

  void close() {
    proxies.forEach(TcpProxy::close);
    heal();
  }
}
