package dev.baton.membership.internal.transport;

import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import dev.baton.membership.internal.host.Threads;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The membership port. JGroups accepts on one thread, so it is handed only connections that have
 * authenticated; the handshakes run side by side before that.
 */
final class TlsListener extends ServerSocket {
  private static final Logger LOG = LoggerFactory.getLogger(TlsListener.class);
  private static final int MAX_PENDING = 64;
  private static final Duration IDLE_LIMIT = Duration.ofSeconds(60);
  private static final Duration PAUSE_AFTER_FAILURE = Duration.ofMillis(100);

  private final TlsSockets sockets;
  private final Threads threads;
  private final BlockingQueue<TlsSocket> admitted = new ArrayBlockingQueue<>(MAX_PENDING);

  /** Connections that have not authenticated yet, oldest first. Guarded by itself. */
  private final List<TlsSocket> pending = new ArrayList<>();

  TlsListener(TlsSockets sockets, Threads threads) throws IOException {
    this.sockets = sockets;
    this.threads = threads;
  }

  void listen(InetSocketAddress address) throws IOException {
    super.bind(address, 2 * MAX_PENDING);
    threads.newThread(this::acceptAll, "listener").start();
  }

  /** JGroups binds the socket that it is given; this one is bound already. */
  @Override
  public void bind(SocketAddress ignored, int backlog) {}

  @Override
  public Socket accept() throws IOException {
    try {
      return admitted.take();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new SocketException("The membership port is closing");
    }
  }

  private void acceptAll() {
    while (!isClosed()) {
      var socket = new TlsSocket(sockets);
      try {
        implAccept(socket);
        sockets.track(socket);
        enlist(socket);
        threads.newThread(() -> authenticate(socket), "handshake").start();
      } catch (IOException e) {
        LOG.debug("Accepted no connection: {}", e.toString());
        socket.abort();
        if (!isClosed()) {
          // Without a pause, running out of file descriptors would spin.
          LockSupport.parkNanos(PAUSE_AFTER_FAILURE.toNanos());
        }
      }
    }
  }

  /** At the limit, the host with most connections loses its oldest, so it shuts out only itself. */
  private void enlist(TlsSocket socket) {
    synchronized (pending) {
      if (pending.size() == MAX_PENDING) {
        Map<InetAddress, Long> counts =
            pending.stream().collect(groupingBy(Socket::getInetAddress, counting()));
        TlsSocket evicted =
            Collections.max(
                pending, comparingLong(s -> counts.getOrDefault(s.getInetAddress(), 0L)));
        pending.remove(evicted);
        evicted.abort();
      }
      pending.add(socket);
    }
  }

  private void authenticate(TlsSocket socket) {
    boolean handedOver = false;
    try {
      socket.admit();
      // Members send heartbeats, so a silent connection comes from a host that has vanished.
      socket.setSoTimeout((int) IDLE_LIMIT.toMillis());
      handedOver = admitted.offer(socket);
    } catch (IOException e) {
      LOG.debug("No handshake with {}: {}", Addresses.text(socket.peer()), e.toString());
    } finally {
      synchronized (pending) {
        pending.remove(socket);
      }
      if (!handedOver) {
        socket.abort();
      }
    }
  }
}
