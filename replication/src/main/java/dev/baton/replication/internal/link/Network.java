package dev.baton.replication.internal.link;

import java.net.InetSocketAddress;
import java.util.concurrent.Executor;

/** Runs tasks on the network thread, and opens links to other nodes. */
public interface Network extends Executor {

  /**
   * Tries to connect. A success is reported to {@code ProtocolEngine.connected}.
   *
   * @param finished runs later on the network thread, in bounded time, whatever the outcome
   */
  void dial(InetSocketAddress address, Runnable finished);
}
