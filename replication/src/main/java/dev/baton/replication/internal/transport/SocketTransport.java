package dev.baton.replication.internal.transport;

import io.netty.channel.IoHandlerFactory;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.ServerSocketChannel;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Netty's two socket implementations. Both put the same bytes on the wire, so nodes may differ. */
public enum SocketTransport {
  EPOLL,
  NIO;

  private static final Logger LOG = LoggerFactory.getLogger(SocketTransport.class);

  /** From this version on, Java warns of a native library unless it was given a flag. */
  private static final int FIRST_JAVA_TO_WARN = 24;

  /** The native transport where it loads without a warning, and NIO elsewhere. */
  public static SocketTransport best() {
    if (Runtime.version().feature() >= FIRST_JAVA_TO_WARN) {
      return NIO;
    }
    if (!Epoll.isAvailable()) {
      LOG.debug("Using NIO, since epoll does not load", Epoll.unavailabilityCause());
      return NIO;
    }
    return EPOLL;
  }

  IoHandlerFactory handlers() {
    return this == EPOLL ? EpollIoHandler.newFactory() : NioIoHandler.newFactory();
  }

  ServerSocketChannel newServer() {
    return this == EPOLL ? new EpollServerSocketChannel() : new NioServerSocketChannel();
  }

  SocketChannel newClient() {
    return this == EPOLL ? new EpollSocketChannel() : new NioSocketChannel();
  }
}
