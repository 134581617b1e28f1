package dev.baton.replication.internal.transport;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.baton.membership.internal.ClusterIdentity;
import dev.baton.membership.internal.transport.Addresses;
import dev.baton.replication.internal.protocol.Network;
import dev.baton.replication.internal.protocol.ProtocolEngine;
import dev.baton.replication.internal.protocol.Timing;
import dev.baton.replication.internal.wire.Wire;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.LengthFieldBasedFrameDecoder;
import io.netty.handler.ssl.SslHandler;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.LinkedHashSet;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The data port, the connections, and the one thread that runs them and the protocol. */
@SuppressWarnings("FutureReturnValueIgnored")
public final class NettyNetwork implements Network, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(NettyNetwork.class);
  private static final int CONNECT_MILLIS = 2000;
  private static final int HANDSHAKE_MILLIS = 5000;

  /**
   * Past this many unfinished handshakes the oldest goes, so that strangers cannot lock out peers.
   */
  private static final int MAX_STRANGERS = 64;

  private static final WriteBufferWaterMark BUFFERED =
      new WriteBufferWaterMark(256 << 10, 512 << 10);

  private final ClusterIdentity identity;
  private final InetAddress bindAddress;
  private final Sockets sockets;
  private final EventLoopGroup loop;

  /**
   * Does the handshakes' arithmetic, so that it does not hold up replication. One task a
   * connection.
   */
  private final ExecutorService handshakes;

  private final Set<Channel> strangers = new LinkedHashSet<>();
  private @Nullable Channel server;
  private volatile @Nullable ProtocolEngine cluster;

  /** Creates the network; {@code threads} gives a factory of threads with the given name. */
  public NettyNetwork(
      ClusterIdentity identity,
      InetAddress bindAddress,
      Sockets sockets,
      Function<String, ThreadFactory> threads) {
    this.identity = identity;
    this.bindAddress = bindAddress;
    this.sockets = sockets;
    this.loop =
        new MultiThreadIoEventLoopGroup(1, threads.apply("baton-network"), sockets.handlers());
    this.handshakes = Executors.newSingleThreadExecutor(threads.apply("baton-handshake"));
  }

  /** Takes the first free one of {@code count} ports and returns it. Nobody is let in yet. */
  public int bind(int firstPort, int count) throws BindException {
    ServerBootstrap bootstrap =
        new ServerBootstrap()
            .group(loop)
            .channelFactory((ChannelFactory<ServerChannel>) sockets::newServer)
            .option(ChannelOption.AUTO_READ, false)
            .childHandler(
                new ChannelInitializer<SocketChannel>() {
                  @Override
                  protected void initChannel(SocketChannel channel) {
                    accept(channel);
                  }
                });
    Throwable failure = null;
    for (int port = firstPort; port < Math.min(firstPort + count, 1 << 16); port++) {
      ChannelFuture bound = bootstrap.bind(bindAddress, port).awaitUninterruptibly();
      if (bound.isSuccess()) {
        server = bound.channel();
        return port;
      }
      failure = bound.cause();
    }
    throw new BindException(failure == null ? "no port to try" : failure.getMessage());
  }

  /** Starts to accept connections for the protocol, and to tick it. */
  public void start(ProtocolEngine protocol) {
    cluster = protocol;
    loop.scheduleWithFixedDelay(() -> guarded(protocol::tick), 0, Timing.TICK, MILLISECONDS);
    Objects.requireNonNull(server).config().setAutoRead(true);
  }

  private static void guarded(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | Error e) {
      // Whatever escapes would cancel the tick for good.
      LOG.error("Unexpected error on the network thread", e);
    }
  }

  @Override
  public void execute(Runnable task) {
    loop.execute(task);
  }

  @Override
  public void dial(InetSocketAddress address, Runnable finished) {
    Bootstrap bootstrap =
        new Bootstrap()
            .group(loop)
            .channelFactory((ChannelFactory<Channel>) sockets::newClient)
            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_MILLIS)
            .handler(
                new ChannelInitializer<SocketChannel>() {
                  @Override
                  protected void initChannel(SocketChannel channel) {
                    Runnable once = once(finished);
                    channel.closeFuture().addListener(closed -> once.run());
                    secure(channel, Addresses.text(address), true, once);
                  }
                });
    if (!bindAddress.isAnyLocalAddress()) {
      bootstrap.localAddress(bindAddress, 0);
    }
    bootstrap
        .connect(address)
        .addListener(
            (ChannelFuture connect) -> {
              if (!connect.isSuccess() && !connect.channel().isRegistered()) {
                execute(finished);
              }
            });
  }

  private Runnable once(Runnable task) {
    return new Runnable() {
      private boolean ran;

      @Override
      public void run() {
        if (!ran && !loop.isShuttingDown()) {
          ran = true;
          execute(task);
        }
      }
    };
  }

  private void accept(SocketChannel channel) {
    if (strangers.size() == MAX_STRANGERS) {
      Channel oldest = strangers.iterator().next();
      strangers.remove(oldest);
      protocol()
          .refused(
              Addresses.text((InetSocketAddress) oldest.remoteAddress()),
              "more than " + MAX_STRANGERS + " connections have not authenticated");
      // From the head of the pipeline: a stranger is owed no TLS farewell.
      oldest.pipeline().firstContext().close();
    }
    strangers.add(channel);
    channel.closeFuture().addListener(closed -> strangers.remove(channel));
    secure(
        channel, Addresses.text(channel.remoteAddress()), false, () -> strangers.remove(channel));
  }

  private void secure(
      SocketChannel channel, String remote, boolean dialled, Runnable handshakeEnded) {
    channel.config().setTcpNoDelay(true).setWriteBufferWaterMark(BUFFERED);
    SslHandler tls = new SslHandler(identity.newEngine(dialled), handshakes);
    tls.setHandshakeTimeoutMillis(HANDSHAKE_MILLIS);
    tls.setCloseNotifyFlushTimeoutMillis(500);
    channel
        .pipeline()
        .addLast(
            tls,
            new LengthFieldBasedFrameDecoder(
                Wire.MAX_FRAME_BYTES + Wire.LENGTH_BYTES,
                0,
                Wire.LENGTH_BYTES,
                0,
                Wire.LENGTH_BYTES),
            new NettyLink(protocol(), channel, remote, dialled, handshakeEnded));
  }

  private ProtocolEngine protocol() {
    return Objects.requireNonNull(cluster);
  }

  /** Stops the protocol, closes the port and all connections, and ends the threads. */
  @Override
  public void close() {
    ProtocolEngine protocol = cluster;
    if (protocol != null) {
      loop.submit(protocol::stop).awaitUninterruptibly(5, SECONDS);
    }
    loop.shutdownGracefully(0, 2, SECONDS).awaitUninterruptibly(5, SECONDS);
    handshakes.shutdownNow();
  }
}
