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
import org.jgroups.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * A TCP socket whose streams are those of a TLS layer once the peer has authenticated. Unlike an
 * {@link SSLSocket}, it closes without waiting for a lock or for the peer.
 */
final class TlsSocket extends Socket {
  /**
   * The server's first bytes, with the version of this framing. In TLS 1.3 a client finishes its
   * handshake before the server has judged it, so only these tell it that it is in.
   */
  private static final byte[] HELLO = {'B', 'T', 'M', 1};

  private final TlsSockets sockets;
  private volatile @Nullable SSLSocket tls;

  TlsSocket(TlsSockets sockets) {
    super(Proxy.NO_PROXY);
    this.sockets = sockets;
  }

  @Override
  public void connect(SocketAddress peer, int timeoutMillis) throws IOException {
    super.connect(peer, timeoutMillis);
    if (peer.equals(getLocalSocketAddress())) {
      throw new SocketException("Nothing listens on " + peer + ": the socket reached itself");
    }
    Future<?> deadline = sockets.handshakeStarted(this);
    try {
      SSLSocket layer = layer();
      layer.setUseClientMode(true);
      layer.setSSLParameters(PinnedTls.parameters());
      layer.startHandshake();
      byte[] hello = layer.getInputStream().readNBytes(HELLO.length);
      if (hello.length < HELLO.length) {
        throw new EOFException("The peer hung up after the handshake");
      }
      if (!Arrays.equals(hello, HELLO)) {
        throw new SSLException("Not a membership port");
      }
      tls = layer;
    } catch (SSLException e) {
      if (isRefusal(e)) {
        sockets.strangers().refusedOutgoing(peer());
      }
      if (e.getCause() instanceof CertificateException) {
        awaitHangUp();
      }
      throw e;
    } finally {
      sockets.handshakeEnded(this, deadline);
    }
  }

  /** Authenticates the client of an accepted socket. */
  void admit() throws IOException {
    Future<?> deadline = sockets.handshakeStarted(this);
    try {
      setTcpNoDelay(true);
      SSLSocket layer = layer();
      layer.setUseClientMode(false);
      layer.setSSLParameters(PinnedTls.parameters());
      layer.startHandshake();
      layer.getOutputStream().write(HELLO);
      tls = layer;
    } catch (SSLException e) {
      if (isRefusal(e)) {
        sockets.strangers().refusedIncoming(peer());
      }
      throw e;
    } finally {
      sockets.handshakeEnded(this, deadline);
    }
  }

  /** The layer takes this socket's streams now, while they are still the bare ones. */
  private SSLSocket layer() throws IOException {
    return (SSLSocket)
        sockets
            .layers()
            .createSocket(
                this, getInetAddress().getHostAddress(), getPort(), /* autoClose= */ false);
  }

  /** A handshake that was merely cut off is a port check, a timeout or a dying peer. */
  private boolean isRefusal(SSLException failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof EOFException || cause instanceof SocketException) {
        return false;
      }
    }
    return !isClosed();
  }

  /** Closing at once would reset the connection, and the peer would not learn why it failed. */
  private void awaitHangUp() throws IOException {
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
    sockets.forget(this);
    super.close();
  }

  void abort() {
    Util.close(this);
  }
}
