package dev.baton.tomcat.internal.gate;

import dev.baton.core.internal.concurrent.Threads;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The gate's lock. Tomcat calls {@code AsyncListener.onComplete} under a monitor, which it also
 * needs to report a failed write. A listener that writes could therefore deadlock with the timer.
 */
@SuppressWarnings("serial")
final class GateLock extends ReentrantLock {
  private static final long CHECK_PERIOD_MILLIS = 100;

  /** Returns false instead of deadlocking, in which case the connection has failed. */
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
        if (owner != null
            && owner.getState() == Thread.State.BLOCKED
            && Threads.waitsForCurrentThread(owner)) {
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
