package dev.baton.clustertest.harness;

import static dev.baton.clustertest.harness.Disk.unchecked;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * A proxy in front of both cluster ports of every node. Nodes advertise its ports, and it knows a
 * caller by its address.
 */
public final class Network {
  /** A node's two cluster ports. */
  public enum Port {
    MEMBERSHIP,
    DATA
  }

  /** What can happen to the bytes of one read. */
  public enum Damage {
    FLIP_A_BIT,
    TRUNCATE,
    DUPLICATE
  }

  final int port;
  private final int dataPort;
  private final List<Node> nodes = new CopyOnWriteArrayList<>();
  private final List<ServerSocket> listeners = new ArrayList<>();
  private final Map<List<String>, Route> routes = new ConcurrentHashMap<>();

  Network(int port, int dataPort) {
    this.port = port;
    this.dataPort = dataPort;
  }

  void attach(Node node) {
    nodes.add(node);
    node.config().set("advertisePort", port).set("advertiseDataPort", dataPort);
    listen(node, Port.MEMBERSHIP, port, "port");
    listen(node, Port.DATA, dataPort, "dataPort");
  }

  private void listen(Node node, Port kind, int front, String setting) {
    ServerSocket listener =
        unchecked(() -> new ServerSocket(front, 100, InetAddress.getByName(node.address())));
    listeners.add(listener);
    Waits.spawn(
        () -> {
          try {
            while (true) {
              Socket caller = listener.accept();
              String from = caller.getInetAddress().getHostAddress();
              int back = Integer.parseInt(node.config().get(setting));
              Relay relay =
                  new Relay(caller, kind, route(from, node.address()), route(node.address(), from));
              Waits.spawn(() -> relay.run(new InetSocketAddress(node.address(), back)));
            }
          } catch (IOException e) {
            if (!listener.isClosed()) {
              throw new UncheckedIOException(e);
            }
          }
        });
  }

  private Route route(String from, String to) {
    return routes.computeIfAbsent(List.of(from, to), key -> new Route());
  }

  /** The way that bytes take from one node to another, whichever of them dialled. */
  public Route route(Node from, Node to) {
    return route(from.address(), to.address());
  }

  /** Cuts both ways between two nodes. */
  public void cut(Node one, Node other) {
    route(one, other).cut();
    route(other, one).cut();
  }

  /** Cuts the node off from all others. Clients still reach it. */
  public void isolate(Node node) {
    nodes.stream().filter(other -> other != node).forEach(other -> cut(node, other));
  }

  /** Ends all cuts and delays. */
  public void heal() {
    routes.values().forEach(Route::heal);
  }

  void close() {
    listeners.forEach(Relay::discard);
    routes.values().forEach(Route::reset);
    heal();
  }
}
