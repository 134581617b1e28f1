package dev.baton.membership.internal.transport;

import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jgroups.Address;
import org.jspecify.annotations.Nullable;

/**
 * One queue for each destination, with a thread while it holds something. JGroups sends a heartbeat
 * to one member after another; without this, dialling a dead host would hold up the heartbeats to
 * the living, and they would suspect this node.
 *
 * <p>What does not fit or cannot be sent is dropped. JGroups sends again whatever matters.
 */
final class Outbox {
  private static final int MAX_MESSAGES_PER_DESTINATION = 256;
  private static final int MAX_DESTINATIONS = 512;

  /** Sends one message, and returns whether that worked. May block. */
  interface Sender {
    boolean send(Address destination, byte[] message);
  }

  private final Sender sender;
  private final ExecutorService workers;

  /** Guarded by this. A destination is present exactly while a worker drains its queue. */
  private final Map<Address, Queue<byte[]>> queues = new HashMap<>();

  Outbox(ThreadFactory threads, Sender sender) {
    this.sender = sender;
    this.workers =
        new ThreadPoolExecutor(
            0, Integer.MAX_VALUE, 10, TimeUnit.SECONDS, new SynchronousQueue<>(), threads);
  }

  synchronized void add(Address destination, byte[] message) {
    Queue<byte[]> queue = queues.get(destination);
    if (queue == null) {
      if (workers.isShutdown() || queues.size() >= MAX_DESTINATIONS) {
        return;
      }
      workers.execute(() -> drain(destination));
      queue = new ArrayDeque<>();
      queues.put(destination, queue);
    }
    if (queue.size() < MAX_MESSAGES_PER_DESTINATION) {
      queue.add(message);
    }
  }

  private void drain(Address destination) {
    for (byte[] message = next(destination); message != null; message = next(destination)) {
      if (!sender.send(destination, message)) {
        drop(destination);
        return;
      }
    }
  }

  private synchronized byte @Nullable [] next(Address destination) {
    Queue<byte[]> queue = queues.get(destination);
    if (queue == null || queue.isEmpty()) {
      drop(destination);
      return null;
    }
    return queue.remove();
  }

  private synchronized void drop(Address destination) {
    queues.remove(destination);
  }

  synchronized void close() {
    queues.clear();
    workers.shutdownNow();
  }
}
