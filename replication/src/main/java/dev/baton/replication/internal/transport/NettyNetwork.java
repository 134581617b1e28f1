package dev.baton.replication.internal.transport;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.baton.membership.internal.ClusterIdentity;
import dev.baton.membership.internal.transport.Addresses;
import dev.baton.replication.internal.link.Network;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.protocol.ProtocolEngine;
import dev.baton.replication.internal.wire.WireFormat;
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
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The data port, the connections, and the one thread that runs them and the protocol. */
@SuppressWarnings("FutureReturnValueIgnored")
public final class NettyNetwork implements Network, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(NettyNetwork.class);
  private static final int CONNECT_TIMEOUT_MILLIS = 2000;
  private static final int HANDSHAKE_TIMEOUT_MILLIS = 5000;

  /** Beyond this the oldest is closed, so that idle clients cannot lock out peers. */
  private static final int MAX_UNAUTHENTICATED = 64;

  private static final WriteBufferWaterMark BUFFERED =
      new WriteBufferWaterMark(256 << 10, 512 << 10);

  private final ClusterIdentity identity;
  private final InetAddress bindAddress;
  private final SocketTransport sockets;
  private final EventLoopGroup loop;

  /** Keeps the handshakes' cryptography off the network thread. One task for each connection. */
  private final ExecutorService handshakes;

  private final Set<Channel> unauthenticated = new LinkedHashSet<>();
  private @Nullable Channel server;
  private volatile @Nullable ProtocolEngine engine;

  /** Creates the network; {@code threads} gives a factory of threads with the given name. */
  public NettyNetwork(
      ClusterIdentity identity,
      InetAddress bindAddress,
      SocketTransport sockets,
      Function<String, ThreadFactory> threads) {
    this.identity = identity;
    this.bindAddress = bindAddress;
    this.sockets = sockets;
    this.loop =
        new MultiThreadIoEventLoopGroup(1, threads.apply("baton-network"), sockets.handlers());
    this.handshakes = Executors.newSingleThreadExecutor(threads.apply("baton-handshake"));
  }

  /** Binds the first free one of {@code count} ports and returns it. Nothing is accepted yet. */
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
  public void start(ProtocolEngine engine) {
    this.engine = engine;
    loop.scheduleWithFixedDelay(() -> runLogged(engine::tick), 0, Timing.TICK_MILLIS, MILLISECONDS);
    Objects.requireNonNull(server).config().setAutoRead(true);
  }

  private static void runLogged(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | Error e) {
      // An exception that escaped would cancel the tick permanently.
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
            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MILLIS)
            .handler(
                new ChannelInitializer<SocketChannel>() {
                  @Override
                  protected void initChannel(SocketChannel channel) {
                    Runnable once = once(finished);
                    channel.closeFuture().addListener(closed -> once.run());
                    initPipeline(channel, Addresses.format(address), true, once);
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
    AtomicBoolean ran = new AtomicBoolean();
    return () -> {
      if (!loop.isShuttingDown() && !ran.getAndSet(true)) {
        execute(task);
      }
    };
  }

  private void accept(SocketChannel channel) {
    if (unauthenticated.size() == MAX_UNAUTHENTICATED) {
      Channel oldest = unauthenticated.iterator().next();
      unauthenticated.remove(oldest);
      engine()
          .rejections()
          .add(
              Addresses.format((InetSocketAddress) oldest.remoteAddress()),
              "more than " + MAX_UNAUTHENTICATED + " connections have not authenticated");
      // From the head of the pipeline: an unauthenticated client needs no TLS close_notify.
      oldest.pipeline().firstContext().close();
    }
    unauthenticated.add(channel);
    channel.closeFuture().addListener(closed -> unauthenticated.remove(channel));
    initPipeline(
        channel,
        Addresses.format(channel.remoteAddress()),
        false,
        () -> unauthenticated.remove(channel));
  }

  private void initPipeline(
      SocketChannel channel, String remote, boolean outbound, Runnable handshakeEnded) {
    channel.config().setTcpNoDelay(true).setWriteBufferWaterMark(BUFFERED);
    SslHandler tls = new SslHandler(identity.newEngine(outbound), handshakes);
    tls.setHandshakeTimeoutMillis(HANDSHAKE_TIMEOUT_MILLIS);
    tls.setCloseNotifyFlushTimeoutMillis(500);
    channel
        .pipeline()
        .addLast(
            tls,
            new LengthFieldBasedFrameDecoder(
                WireFormat.MAX_FRAME_BYTES + WireFormat.LENGTH_BYTES,
                0,
                WireFormat.LENGTH_BYTES,
                0,
                WireFormat.LENGTH_BYTES),
            new NettyLink(engine(), channel, remote, outbound, handshakeEnded));
  }

  private ProtocolEngine engine() {
    return Objects.requireNonNull(engine);
  }

  /** Stops the protocol, closes the port and all connections, and ends the threads. */
  @Override
  public void close() {
    if (engine != null) {
      loop.submit(engine::stop).awaitUninterruptibly(5, SECONDS);
    }
    loop.shutdownGracefully(0, 2, SECONDS).awaitUninterruptibly(5, SECONDS);
    handshakes.shutdownNow();
  }
}
