package dev.baton.testing;

import static dev.baton.testing.Unchecked.unchecked;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/**
 * A TCP proxy on loopback that records traffic and injects faults. Its own methods affect all its
 * connections; a {@link NetworkPath} affects one direction between two addresses.
 *
 * <pre>{@code
 * try (TcpProxy proxy = TcpProxy.to(databasePort)) {
 *   connect(proxy.port());
 *   proxy.freeze();            // the server seems to hang
 *   proxy.thaw();
 *   proxy.rejectConnections(); // with the next line: the server seems to be down
 *   proxy.resetConnections();
 * }
 * }</pre>
 */
public final class TcpProxy implements AutoCloseable {
  private static final String LOOPBACK = "127.0.0.1";
  private static final int ACCEPT_QUEUE = 100;

  private final InetSocketAddress address;
  private final ServerSocket listener;
  private final Supplier<InetSocketAddress> target;
  private final BiFunction<InetAddress, InetAddress, NetworkPath> paths;

  /** Gives the address from which the proxy connects on behalf of a client. */
  private final UnaryOperator<InetAddress> source;

  private final Set<InetAddress> clients = ConcurrentHashMap.newKeySet();
  private final Set<NetworkPath> usedPaths = ConcurrentHashMap.newKeySet();
  private final Set<ProxyConnection> connections = ConcurrentHashMap.newKeySet();
  private volatile CompletableFuture<Void> thawed = CompletableFuture.completedFuture(null);
  private volatile boolean rejecting;

  private TcpProxy(
      InetSocketAddress listen,
      Supplier<InetSocketAddress> target,
      BiFunction<InetAddress, InetAddress, NetworkPath> paths,
      UnaryOperator<InetAddress> source) {
    this.listener =
        unchecked(() -> new ServerSocket(listen.getPort(), ACCEPT_QUEUE, listen.getAddress()));
    this.address = new InetSocketAddress(listen.getAddress(), listener.getLocalPort());
    this.target = target;
    this.paths = paths;
    this.source = source;
    Waits.startDaemon(this::acceptAll);
  }

  /** A proxy on a free port of 127.0.0.1, in front of another port of that address. */
  public static TcpProxy to(int port) {
    return to(new InetSocketAddress(LOOPBACK, port));
  }

  /** A proxy on a free port of 127.0.0.1. As with a port mapping, the target sees its address. */
  public static TcpProxy to(InetSocketAddress target) {
    InetSocketAddress listen = new InetSocketAddress(LOOPBACK, 0);
    NetworkPath path = new NetworkPath();
    return new TcpProxy(listen, () -> target, (from, to) -> path, client -> listen.getAddress());
  }

  /**
   * A proxy whose target sees each client's own address.
   *
   * @param target is asked for each connection
   * @param paths gives the path from its first address to its second
   */
  public static TcpProxy transparent(
      InetSocketAddress listen,
      Supplier<InetSocketAddress> target,
      BiFunction<InetAddress, InetAddress, NetworkPath> paths) {
    return new TcpProxy(listen, target, paths, client -> client);
  }

  private void acceptAll() {
    try {
      while (true) {
        Socket client = listener.accept();
        if (rejecting) {
          ProxyConnection.closeQuietly(client);
        } else {
          forward(client);
        }
      }
    } catch (IOException e) {
      if (!listener.isClosed()) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private void forward(Socket client) {
    InetAddress from = client.getInetAddress();
    NetworkPath toServer = paths.apply(from, address.getAddress());
    NetworkPath toClient = paths.apply(address.getAddress(), from);
    clients.add(from);
    usedPaths.addAll(List.of(toServer, toClient));
    ProxyConnection connection = new ProxyConnection(client, toServer, toClient, () -> thawed);
    connections.add(connection);
    Waits.startDaemon(
        () -> {
          connection.run(source.apply(from), target.get());
          connections.remove(connection);
        });
  }

  /** Where the proxy listens. */
  public InetSocketAddress address() {
    return address;
  }

  public int port() {
    return address.getPort();
  }

  /** The addresses from which clients have connected. */
  public Set<InetAddress> clients() {
    return Set.copyOf(clients);
  }

  /** What has passed in both directions, as in {@link NetworkPath#recorded}. */
  public String traffic() {
    return usedPaths.stream().map(NetworkPath::recorded).collect(joining());
  }

  /** Holds back all bytes, on new connections too, until {@link #thaw}. */
  public synchronized void freeze() {
    if (thawed.isDone()) {
      thawed = new CompletableFuture<>();
    }
  }

  public synchronized void thaw() {
    thawed.complete(null);
  }

  /** Closes each new connection at once, until {@link #acceptConnections}. */
  public void rejectConnections() {
    rejecting = true;
  }

  public void acceptConnections() {
    rejecting = false;
  }

  /** Closes the connections that are open now. */
  public void resetConnections() {
    connections.forEach(ProxyConnection::close);
  }

  @Override
  public void close() {
    ProxyConnection.closeQuietly(listener);
    resetConnections();
    thaw();
  }
}
