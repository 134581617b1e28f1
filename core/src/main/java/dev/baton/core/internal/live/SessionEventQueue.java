package dev.baton.core.internal.live;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/**
 * One session's events from other nodes, in order. If a request reaches the session before the
 * background thread does, it fires them itself, so that listeners never see a logout before the
 * creation.
 */
final class SessionEventQueue {
  /** A listener may be waiting for a lock that the request holds. */
  private static final long WAIT_LIMIT_MILLIS = 1000;

  /** The {@code EventDispatcher} limits its size. An event stays in it while it runs. */
  private final Queue<Runnable> events = new ConcurrentLinkedQueue<>();

  private final ReentrantLock firing = new ReentrantLock();

  void add(Runnable event) {
    events.add(event);
  }

  boolean isEmpty() {
    return events.isEmpty();
  }

  /** For the background thread, which waits as long as it takes. */
  void run() {
    firing.lock();
    try {
      drain();
    } finally {
      firing.unlock();
    }
  }

  /** For a request, which accepts events out of order rather than wait for long. */
  void runUnlessBlocked() {
    try {
      if (!firing.isHeldByCurrentThread()
          && firing.tryLock(WAIT_LIMIT_MILLIS, TimeUnit.MILLISECONDS)) {
        try {
          drain();
        } finally {
          firing.unlock();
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
