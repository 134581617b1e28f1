package dev.baton.tomcat.internal.gate;

import dev.baton.core.internal.concurrent.Threads;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The gate's lock. A thread that writes may hold a lock that the gate's holder needs: one that a
 * value's hook takes in the last commit, or the monitor under which Tomcat calls {@code
 * AsyncListener.onComplete} and reports a failed write.
 */
@SuppressWarnings("serial")
final class GateLock extends ReentrantLock {
  private static final long CHECK_PERIOD_MILLIS = 100;

  /**
   * Returns false instead of deadlocking, in which case the request has ended or its connection has
   * failed.
   */
  boolean lockUnlessDeadlocked() {
    boolean interrupted = false;
    try {
      while (!tryLock()) {
        try {
          if (tryLock(CHECK_PERIOD_MILLIS, TimeUnit.MILLISECONDS)) {
            break;
          }
        } catch (InterruptedException e) {
          interrupted = true;
        }
        Thread owner = getOwner();
        if (owner != null && Threads.waitsForCurrentThread(owner)) {
          return false;
        }
      }
      return true;
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
