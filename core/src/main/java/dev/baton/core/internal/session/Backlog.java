package dev.baton.core.internal.session;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The events of one session that this node's listeners have yet to hear, in order. A request may
 * reach the session before the background thread does, and then tells them itself: they must not
 * hear of a logout before the creation.
 */
final class Backlog {
  /** A listener may be waiting for a lock that the request holds. */
  private static final long PATIENCE_MILLIS = 1000;

  /** The {@link Notifier} bounds it. An event stays in it while it runs. */
  private final Queue<Runnable> events = new ConcurrentLinkedQueue<>();

  private final ReentrantLock telling = new ReentrantLock();

  void add(Runnable event) {
    events.add(event);
  }

  boolean isEmpty() {
    return events.isEmpty();
  }

  /** For the background thread, which waits as long as it takes. */
  void run() {
    telling.lock();
    try {
      drain();
    } finally {
      telling.unlock();
    }
  }

  /** For a request, which goes on out of order rather than wait for long. */
  void runUnlessStuck() {
    try {
      if (!telling.isHeldByCurrentThread()
          && telling.tryLock(PATIENCE_MILLIS, TimeUnit.MILLISECONDS)) {
        try {
          drain();
        } finally {
          telling.unlock();
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void drain() {
    for (Runnable event = events.peek(); event != null; event = events.peek()) {
      try {
        event.run();
      } finally {
        events.remove();
      }
    }
  }
}
