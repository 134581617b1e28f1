package dev.baton.replication.internal.transport;

import dev.baton.replication.internal.link.Link;
import dev.baton.replication.internal.protocol.ProtocolEngine;
import dev.baton.replication.internal.wire.WireFormat;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.netty.handler.ssl.SslHandshakeTimeoutException;
import java.io.IOException;
import java.nio.channels.ClosedChannelException;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One TLS connection. The protocol learns of it only once the handshake has succeeded. */
@SuppressWarnings("FutureReturnValueIgnored")
final class NettyLink extends SimpleChannelInboundHandler<ByteBuf> implements Link {
  private static final Logger LOG = LoggerFactory.getLogger(NettyLink.class);

  /** Small frames share a buffer of up to this size, and so one TLS record where they fit. */
  private static final int BATCH_BYTES = 64 << 10;

  private final ProtocolEngine engine;
  private final Channel channel;
  private final String remote;
  private final boolean outbound;
  private final Runnable handshakeEnded;

  private @Nullable Listener listener;
  private @Nullable ByteBuf batch;
  private boolean failed;

  NettyLink(
      ProtocolEngine engine,
      Channel channel,
      String remote,
      boolean outbound,
      Runnable handshakeEnded) {
    this.engine = engine;
    this.channel = channel;
    this.remote = remote;
    this.outbound = outbound;
    this.handshakeEnded = handshakeEnded;
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof SslHandshakeCompletionEvent handshake) {
      handshakeEnded.run();
      if (handshake.isSuccess()) {
        listener = engine.connected(this, outbound);
      } else {
        exceptionCaught(context, handshake.cause());
      }
    }
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, ByteBuf frame) {
    if (listener != null && !failed) {
      listener.received(frame.nioBuffer());
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    if (listener != null) {
      listener.readComplete();
    }
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (listener != null && channel.isWritable()) {
      // Netty calls this during a flush, and the protocol must not be re-entered.
      channel.eventLoop().execute(listener::writable);
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    dropBatch();
    if (listener != null) {
      listener.closed();
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable thrown) {
    if (!failed) {
      failed = true;
      report(
          thrown instanceof DecoderException && thrown.getCause() != null
              ? thrown.getCause()
              : thrown);
    }
    channel.close();
  }

  private void report(Throwable cause) {
    if (cause instanceof TooLongFrameException) {
      engine
          .rejections()
          .add(
              remote,
              "a frame exceeds the limit of " + (WireFormat.MAX_FRAME_BYTES >> 20) + " MiB");
    } else if (cause instanceof SslHandshakeTimeoutException) {
      // A frozen peer's kernel still accepts connections; its silence is reported elsewhere.
      if (!outbound) {
        engine.rejections().add(remote, "it did not finish its TLS handshake in time");
      }
    } else if (cause instanceof SSLException
        && !(cause.getCause() instanceof ClosedChannelException)) {
      engine
          .rejections()
          .add(
              remote,
              listener == null
                  ? "the TLS handshake failed. If it is a node, give it the same secret and clusterName"
                  : "TLS detected corrupt data, or the other end rejected this node's secret");
    } else if (cause instanceof IOException) {
      LOG.debug("The data connection with {} broke: {}", remote, cause.toString());
    } else {
      LOG.error("Closing the data connection with {} after an unexpected error", remote, cause);
    }
  }

  @Override
  public void send(byte[] frame) {
    if (!channel.isActive()) {
      return;
    }
    ByteBuf buffer = batch != null ? batch : channel.alloc().buffer();
    batch = buffer.writeInt(frame.length);
    if (frame.length >= BATCH_BYTES) {
      writeBatch();
      channel.write(Unpooled.wrappedBuffer(frame));
    } else if (buffer.writeBytes(frame).readableBytes() >= BATCH_BYTES) {
      writeBatch();
    }
  }

  @Override
  public void flush() {
    writeBatch();
    channel.flush();
  }

  private void writeBatch() {
    ByteBuf full = batch;
    batch = null;
    if (full != null) {
      channel.write(full);
    }
  }

  private void dropBatch() {
    if (batch != null) {
      batch.release();
      batch = null;
    }
  }

  @Override
  public boolean isWritable() {
    return channel.isWritable();
  }

  @Override
  public void close() {
    dropBatch();
    channel.close();
  }

  @Override
  public String remote() {
    return remote;
  }
}
