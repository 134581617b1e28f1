package dev.baton.membership.internal.transport;

import dev.baton.membership.internal.identity.PinnedTls;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.security.cert.CertificateException;
import java.util.Arrays;
import java.util.concurrent.Future;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.jgroups.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * A TCP socket that switches to TLS streams once the peer has authenticated. Unlike an {@link
 * SSLSocket}, it closes without waiting for a lock or for the peer.
 */
final class TlsSocket extends Socket {
  /**
   * The server's first bytes, ending in the framing version. A TLS 1.3 client completes its
   * handshake before the server has verified it, so these bytes confirm that it was accepted.
   */
  private static final byte[] HELLO = {'B', 'T', 'M', 1};

  private final TlsSocketFactory sockets;
  private final SSLSocketFactory sslSockets;
  private final AuthFailureLog authFailures;
  private volatile @Nullable SSLSocket tls;

  TlsSocket(TlsSocketFactory sockets, SSLSocketFactory sslSockets, AuthFailureLog authFailures) {
    super(Proxy.NO_PROXY);
    this.sockets = sockets;
    this.sslSockets = sslSockets;
    this.authFailures = authFailures;
  }

  @Override
  public void connect(SocketAddress peer, int timeoutMillis) throws IOException {
    super.connect(peer, timeoutMillis);
    if (peer.equals(getLocalSocketAddress())) {
      throw new SocketException("Nothing listens on " + peer + ": the socket connected to itself");
    }
    Future<?> deadline = sockets.handshakeStarted(this);
    try {
      SSLSocket layer = handshake(/* client= */ true);
      byte[] hello = layer.getInputStream().readNBytes(HELLO.length);
      if (hello.length < HELLO.length) {
        throw new EOFException("The peer disconnected after the handshake");
      }
      if (!Arrays.equals(hello, HELLO)) {
        throw new SSLException("Not a membership port");
      }
      tls = layer;
    } catch (SSLException e) {
      if (isAuthFailure(e)) {
        authFailures.outgoingFailed(peer());
      }
      if (e.getCause() instanceof CertificateException) {
        awaitPeerClose();
      }
      throw e;
    } finally {
      sockets.handshakeEnded(this, deadline);
    }
  }

  void authenticateClient() throws IOException {
    Future<?> deadline = sockets.handshakeStarted(this);
    try {
      setTcpNoDelay(true);
      SSLSocket layer = handshake(/* client= */ false);
      layer.getOutputStream().write(HELLO);
      tls = layer;
    } catch (SSLException e) {
      if (isAuthFailure(e)) {
        authFailures.incomingFailed(peer());
      }
      throw e;
    } finally {
      sockets.handshakeEnded(this, deadline);
    }
  }

  /** The TLS layer takes this socket's streams here, while they are still the plain ones. */
  private SSLSocket handshake(boolean client) throws IOException {
    String host = getInetAddress().getHostAddress();
    var layer = (SSLSocket) sslSockets.createSocket(this, host, getPort(), /* autoClose= */ false);
    layer.setUseClientMode(client);
    layer.setSSLParameters(PinnedTls.parameters());
    layer.startHandshake();
    return layer;
  }

  /** A handshake that was only cut off indicates a port probe, a timeout or a dying peer. */
  private boolean isAuthFailure(SSLException failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof EOFException || cause instanceof SocketException) {
        return false;
      }
    }
    return !isClosed();
  }

  /** Closing at once would reset the connection, and the peer would not learn why it failed. */
  private void awaitPeerClose() throws IOException {
    super.getInputStream().transferTo(OutputStream.nullOutputStream());
  }

  InetSocketAddress peer() {
    return new InetSocketAddress(getInetAddress(), getPort());
  }

  @Override
  public InputStream getInputStream() throws IOException {
    SSLSocket layer = tls;
    return layer == null ? super.getInputStream() : layer.getInputStream();
  }

  @Override
  public OutputStream getOutputStream() throws IOException {
    SSLSocket layer = tls;
    return layer == null ? super.getOutputStream() : layer.getOutputStream();
  }

  @Override
  @SuppressWarnings("UnsynchronizedOverridesSynchronized") // super.close() takes its own lock
  public void close() throws IOException {
    sockets.untrack(this);
    super.close();
  }

  void abort() {
    Util.close(this);
  }
}
