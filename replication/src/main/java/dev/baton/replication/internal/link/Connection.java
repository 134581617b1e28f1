package dev.baton.replication.internal.link;

import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.replication.internal.wire.Frame;
import dev.baton.replication.internal.wire.FrameReader;
import dev.baton.replication.internal.wire.FrameWriter;
import dev.baton.replication.internal.wire.WireException;
import dev.baton.replication.internal.wire.WireFormat;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The framing of one link: it decodes the frames that arrive, and batches those that leave. */
public final class Connection {
  /** The protocol's side of a connection. */
  public interface Handler {
    /** Sends whatever has been waiting for the connection to be writable. */
    void beforeFlush();

    /** Called once, from within {@link Connection#close}. */
    void disconnected();
  }

  private final Link link;
  private final Handler handler;
  private final Counters counters;
  private final RejectionLog rejections;
  private final FrameReader reader = new FrameReader();
  private int version = WireFormat.NEWEST_VERSION;
  private boolean unflushed;
  private boolean closed;

  public Connection(Link link, Handler handler, Counters counters, RejectionLog rejections) {
    this.link = link;
    this.handler = handler;
    this.counters = counters;
    this.rejections = rejections;
  }

  /** Returns null if the connection is closed, or has been rejected because of this frame. */
  public @Nullable Frame read(ByteBuffer bytes, long clockOffsetMillis) {
    if (closed) {
      return null;
    }
    counters.add(Counter.BYTES_RECEIVED, WireFormat.LENGTH_BYTES + (long) bytes.remaining());
    try {
      return reader.read(bytes, clockOffsetMillis);
    } catch (WireException e) {
      reject(String.valueOf(e.getMessage()));
      return null;
    }
  }

  /** Sets the wire version that both ends speak. */
  public void agreeOn(int wireVersion) {
    version = wireVersion;
  }

  public int version() {
    return version;
  }

  public void send(Frame frame) {
    send(FrameWriter.write(frame), 0);
  }

  /** Queues an encoded frame with this number of patches, unless the peer's version lacks it. */
  public void send(byte[] encoded, int patches) {
    byte[] frame = WireFormat.forVersion(encoded, version);
    if (frame == null) {
      return;
    }
    if (patches > 0) {
      counters.add(Counter.PATCHES_SENT, patches);
    }
    if (!closed && frame.length <= WireFormat.MAX_FRAME_BYTES) {
      counters.add(Counter.BYTES_SENT, WireFormat.LENGTH_BYTES + (long) frame.length);
      link.send(frame);
      unflushed = true;
    } else if (!closed) {
      reject("a frame for it would exceed the size limit");
    }
  }

  public boolean isWritable() {
    return !closed && link.isWritable();
  }

  /** Writes everything that is queued or waiting as one batch. */
  public void flush() {
    handler.beforeFlush();
    if (unflushed && !closed) {
      unflushed = false;
      link.flush();
    }
  }

  public void reject(String reason) {
    rejections.add(link.remote(), reason);
    close();
  }

  public boolean isClosed() {
    return closed;
  }

  public void close() {
    if (!closed) {
      closed = true;
      link.close();
      handler.disconnected();
    }
  }
}
