package dev.baton.replication.internal.link;

import java.nio.ByteBuffer;

/** An authenticated transport connection that delivers frames in order until it closes. */
public interface Link {

  /** A link's events. They arrive on the network thread, never during a call to the link. */
  interface Listener {
    /** The buffer is valid only during the call. */
    void received(ByteBuffer frame);

    /** No more frames are waiting to be read, so this is the time to acknowledge and flush. */
    void readComplete();

    void writable();

    void closed();
  }

  /** Queues a frame. The caller must not change its bytes afterwards. */
  void send(byte[] frame);

  void flush();

  /** Returns false while too much of what was sent is still buffered. */
  boolean isWritable();

  void close();

  /** Describes the other end, for the log. */
  String remote();
}
