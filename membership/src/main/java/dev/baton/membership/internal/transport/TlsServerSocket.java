package dev.baton.membership.internal.transport;

import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.membership.internal.host.MembershipThreads;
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
 * The membership port. JGroups accepts on a single thread, so handshakes run concurrently here
 * first, and JGroups sees only authenticated connections.
 */
final class TlsServerSocket extends ServerSocket {
  private static final Logger LOG = LoggerFactory.getLogger(TlsServerSocket.class);
  private static final int MAX_PENDING = 64;
  private static final Duration IDLE_TIMEOUT = Duration.ofSeconds(60);
  private static final Duration PAUSE_AFTER_FAILURE = Duration.ofMillis(100);

  private final TlsSocketFactory sockets;
  private final MembershipThreads threads;
  private final BlockingQueue<TlsSocket> authenticated = new ArrayBlockingQueue<>(MAX_PENDING);

  /** Connections that have not authenticated yet, oldest first. */
  @GuardedBy("itself")
  private final List<TlsSocket> pending = new ArrayList<>();

  TlsServerSocket(TlsSocketFactory sockets, MembershipThreads threads) throws IOException {
    this.sockets = sockets;
    this.threads = threads;
  }

  void listen(InetSocketAddress address) throws IOException {
    super.bind(address, 2 * MAX_PENDING);
    threads.newThread(this::acceptLoop, "listener").start();
  }

  /** Does nothing: JGroups calls this, but the socket is already bound. */
  @Override
  public void bind(SocketAddress ignored, int backlog) {}

  @Override
  public Socket accept() throws IOException {
    try {
      return authenticated.take();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new SocketException("The membership port is closing");
    }
  }

  private void acceptLoop() {
    while (!isClosed()) {
      var socket = sockets.newSocket();
      try {
        implAccept(socket);
        sockets.track(socket);
        addPending(socket);
        threads.newThread(() -> authenticate(socket), "handshake").start();
      } catch (IOException e) {
        LOG.debug("Cannot accept a connection: {}", e.toString());
        socket.abort();
        if (!isClosed()) {
          // Avoids a busy loop when the process is out of file descriptors.
          LockSupport.parkNanos(PAUSE_AFTER_FAILURE.toNanos());
        }
      }
    }
  }

  /** At the limit, evicts the oldest connection of the busiest host, so it cannot starve others. */
  private void addPending(TlsSocket socket) {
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
    boolean queued = false;
    try {
      socket.authenticateClient();
      // Members send heartbeats, so a silent connection means that its host is gone.
      socket.setSoTimeout((int) IDLE_TIMEOUT.toMillis());
      queued = authenticated.offer(socket);
    } catch (IOException e) {
      LOG.debug("The handshake with {} failed: {}", Addresses.format(socket.peer()), e.toString());
    } finally {
      synchronized (pending) {
        pending.remove(socket);
      }
      if (!queued) {
        socket.abort();
      }
    }
  }
}
