package dev.baton.core.internal.concurrent;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.time.Duration;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** Creates threads, and keeps them from waiting for each other without end. */
public final class Threads {
  private Threads() {}

  /** Creates threads that keep neither the JVM nor the application that started them alive. */
  public static ThreadFactory daemons(String name, ClassLoader loader) {
    return task -> {
      Thread thread = new Thread(null, task, name, 0, false);
      thread.setDaemon(true);
      thread.setContextClassLoader(loader);
      return thread;
    };
  }

  /**
   * Waits on a monitor until a condition holds or the limit has passed, and returns the condition.
   */
  public static boolean await(Object monitor, BooleanSupplier condition, Duration limit) {
    synchronized (monitor) {
      long end = System.nanoTime() + limit.toNanos();
      try {
        while (!condition.getAsBoolean() && end - System.nanoTime() > 0) {
          TimeUnit.NANOSECONDS.timedWait(monitor, end - System.nanoTime());
        }
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
      return condition.getAsBoolean();
    }
  }

  /** Whether the other thread waits for a monitor or lock that the current thread holds. */
  public static boolean waitsForCurrentThread(Thread other) {
    ThreadInfo info = ManagementFactory.getThreadMXBean().getThreadInfo(other.getId());
    return info != null && info.getLockOwnerId() == Thread.currentThread().getId();
  }
}
