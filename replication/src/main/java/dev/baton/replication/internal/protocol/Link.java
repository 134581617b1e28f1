package dev.baton.replication.internal.protocol;

import java.nio.ByteBuffer;

/** An authenticated connection that delivers frames in order until it closes. */
public interface Link {

  /**
   * What a link tells the protocol, on the protocol's thread and never from within a call of it.
   */
  interface Listener {
    /** The buffer is valid only during the call. */
    void received(ByteBuffer frame);

    /** No more frames are waiting: the time to acknowledge and flush. */
    void drained();

    void writable();

    void closed();
  }

  /** Queues a frame, whose bytes nobody changes afterwards. */
  void send(byte[] frame);

  void flush();

  /** False while the peer has not taken what was sent before. */
  boolean isWritable();

  void close();

  /** The other end, for the log. */
  String remote();
}
