package dev.baton.membership.internal.transport;

import dev.baton.membership.internal.host.MembershipThreads;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.time.Duration;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import org.jgroups.util.DefaultSocketFactory;
import org.jgroups.util.Util;
import org.jspecify.annotations.Nullable;

/** Creates the TCP sockets of one membership, and can close them all without waiting for peers. */
public final class TlsSocketFactory extends DefaultSocketFactory implements AutoCloseable {
  /** Covers the whole handshake. A JVM's first one can take over a second on a busy machine. */
  private static final Duration HANDSHAKE_TIMEOUT = Duration.ofSeconds(5);

  private final SSLSocketFactory sslSockets;
  private final MembershipThreads threads;
  private final AuthFailureLog authFailures;
  private final ScheduledThreadPoolExecutor deadlines;
  private final Set<TlsSocket> open = ConcurrentHashMap.newKeySet();
  private final Set<TlsSocket> handshaking = ConcurrentHashMap.newKeySet();
  private volatile @Nullable TlsServerSocket listener;
  private volatile boolean closed;

  public TlsSocketFactory(
      SSLContext context, MembershipThreads threads, AuthFailureLog authFailures) {
    this.sslSockets = context.getSocketFactory();
    this.threads = threads;
    this.authFailures = authFailures;
    this.deadlines = new ScheduledThreadPoolExecutor(1, task -> threads.newThread(task, "timeout"));
    deadlines.setRemoveOnCancelPolicy(true);
  }

  /** Listens on the first free port from {@code first} to {@code lastPort}, and returns where. */
  public InetSocketAddress listen(InetSocketAddress first, int lastPort) throws IOException {
    for (int port = first.getPort(); ; port++) {
      var candidate = new TlsServerSocket(this, threads);
      try {
        candidate.listen(new InetSocketAddress(first.getAddress(), port));
        listener = candidate;
        return new InetSocketAddress(first.getAddress(), candidate.getLocalPort());
      } catch (SocketException e) {
        candidate.close();
        if (port >= lastPort) {
          String where = Addresses.format(first) + (port > first.getPort() ? "-" + port : "");
          throw new BindException(
              "Cannot listen for membership on "
                  + where
                  + " ("
                  + e.getMessage()
                  + "). Set port to a free port, and bindAddress to an address of this machine.");
        }
      }
    }
  }

  /** Whether any handshake is in progress, which may be with a peer. */
  public boolean isHandshaking() {
    return !handshaking.isEmpty();
  }

  @Override
  public Socket createSocket(String service) throws IOException {
    var socket = newSocket();
    track(socket);
    return socket;
  }

  @Override
  public ServerSocket createServerSocket(String service) {
    return Objects.requireNonNull(listener, "listen() must be called first");
  }

  TlsSocket newSocket() {
    return new TlsSocket(this, sslSockets, authFailures);
  }

  void track(TlsSocket socket) throws SocketException {
    open.add(socket);
    if (closed) {
      socket.abort();
      throw new SocketException("The node has left the cluster");
    }
  }

  void untrack(TlsSocket socket) {
    open.remove(socket);
  }

  Future<?> handshakeStarted(TlsSocket socket) throws SocketException {
    try {
      Future<?> deadline =
          deadlines.schedule(socket::abort, HANDSHAKE_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
      handshaking.add(socket);
      return deadline;
    } catch (RejectedExecutionException e) {
      throw new SocketException("The node has left the cluster");
    }
  }

  void handshakeEnded(TlsSocket socket, Future<?> deadline) {
    deadline.cancel(false);
    handshaking.remove(socket);
  }

  @Override
  public void close() {
    closed = true;
    Util.close(listener);
    open.forEach(TlsSocket::abort);
    deadlines.shutdownNow();
  }
}
