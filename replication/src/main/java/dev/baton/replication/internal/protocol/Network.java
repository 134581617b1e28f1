package dev.baton.replication.internal.protocol;

import java.net.InetSocketAddress;
import java.util.concurrent.Executor;

/** The protocol's one thread, and its way to other nodes. */
public interface Network extends Executor {

  /**
   * Tries to connect. A success is reported to {@link ProtocolEngine#connected}.
   *
   * @param finished runs later on the protocol's thread, in bounded time, whatever the outcome
   */
  void dial(InetSocketAddress address, Runnable finished);
}
