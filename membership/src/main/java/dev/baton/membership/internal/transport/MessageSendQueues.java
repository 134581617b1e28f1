package dev.baton.membership.internal.transport;

import com.google.errorprone.annotations.concurrent.GuardedBy;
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
 * A send queue for each destination, with a thread while it is not empty. JGroups sends heartbeats
 * to one member after another. Without these queues, connecting to a dead host would delay the
 * heartbeats to healthy members, which would then suspect this node.
 *
 * <p>A message that does not fit or cannot be sent is dropped. JGroups retransmits what it needs.
 */
final class MessageSendQueues {
  private static final int MAX_MESSAGES_PER_DESTINATION = 256;
  private static final int MAX_DESTINATIONS = 512;

  /** Sends one message, and returns whether that worked. May block. */
  interface Sender {
    boolean send(Address destination, byte[] message);
  }

  private final Sender sender;
  private final ExecutorService workers;

  /** A destination is present exactly while a worker is draining its queue. */
  @GuardedBy("this")
  private final Map<Address, Queue<byte[]>> queues = new HashMap<>();

  MessageSendQueues(ThreadFactory threads, Sender sender) {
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
