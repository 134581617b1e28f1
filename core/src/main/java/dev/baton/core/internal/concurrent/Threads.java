package dev.baton.core.internal.concurrent;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;

/** Recognizes a deadlock before the current thread completes it. */
public final class Threads {
  private Threads() {}

  /** Whether the other thread waits for a monitor or lock that the current thread holds. */
  public static boolean waitsForCurrentThread(Thread other) {
    ThreadInfo info = ManagementFactory.getThreadMXBean().getThreadInfo(other.getId());
    return info != null && info.getLockOwnerId() == Thread.currentThread().getId();
  }
}
