package dev.baton.testing;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.logging.Level;
import java.util.logging.Logger;

/** One connection through a {@link TcpProxy}. It ends when either side closes. */
final class ProxyConnection {
  private static final Logger LOG = Logger.getLogger(ProxyConnection.class.getName());
  private static final byte[] NO_BYTES = {};

  private final Socket client;
  private final Socket server = new Socket();
  private final int proxyPort;
  private final NetworkPath toServer;
  private final NetworkPath toClient;

  /** Returns a future that is incomplete while the proxy is frozen. */
  private final Supplier<CompletableFuture<Void>> thawed;

  ProxyConnection(
      Socket client,
      NetworkPath toServer,
      NetworkPath toClient,
      Supplier<CompletableFuture<Void>> thawed) {
    this.client = client;
    this.proxyPort = client.getLocalPort();
    this.toServer = toServer;
    this.toClient = toClient;
    this.thawed = thawed;
  }

  /** Connects to the target from the source address, and forwards until the connection ends. */
  void run(InetAddress source, InetSocketAddress target) {
    toServer.connections.add(this);
    toClient.connections.add(this);
    try {
      if (toServer.isCut() || toClient.isCut()) {
        // An attempt to connect across a cut never arrives, not even late.
        toServer.pass(proxyPort, NO_BYTES);
        toClient.pass(proxyPort, NO_BYTES);
        return;
      }
      client.setTcpNoDelay(true);
      server.setTcpNoDelay(true);
      server.bind(new InetSocketAddress(source, 0));
      server.connect(target);
      Thread responses = Waits.startDaemon(() -> forward(server, client, toClient));
      forward(client, server, toServer);
      responses.join();
    } catch (IOException | InterruptedException e) {
      LOG.log(Level.FINE, "The target is down", e);
    } finally {
      close();
    }
  }

  private void forward(Socket from, Socket to, NetworkPath path) {
    byte[] buffer = new byte[64 << 10];
    try {
      for (int count = read(from, buffer); count >= 0; count = read(from, buffer)) {
        thawed.get().join();
        to.getOutputStream().write(path.pass(proxyPort, Arrays.copyOf(buffer, count)));
      }
      // A close does not cross a cut either.
      path.pass(proxyPort, NO_BYTES);
    } catch (IOException | InterruptedException e) {
      LOG.log(Level.FINE, "The receiver has closed the connection", e);
    } finally {
      close();
    }
  }

  private static int read(Socket socket, byte[] buffer) {
    try {
      return socket.getInputStream().read(buffer);
    } catch (IOException e) {
      return -1;
    }
  }

  void close() {
    closeQuietly(client);
    closeQuietly(server);
    toServer.connections.remove(this);
    toClient.connections.remove(this);
  }

  static void closeQuietly(Closeable socket) {
    try {
      socket.close();
    } catch (IOException e) {
      LOG.log(Level.FINE, "The socket was already broken", e);
    }
  }
}
