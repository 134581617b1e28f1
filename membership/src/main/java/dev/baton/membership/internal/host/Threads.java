package dev.baton.membership.internal.host;

import java.security.AccessController;
import java.security.PrivilegedAction;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jgroups.util.ThreadFactory;
import org.jspecify.annotations.Nullable;

/**
 * Makes every thread of one membership, and ends them. The threads keep nothing of their creator,
 * which may be a web application that is undeployed while the node lives on.
 */
public final class Threads implements ThreadFactory {
  private static final AtomicInteger NUMBER = new AtomicInteger();

  private final Set<Thread> made = ConcurrentHashMap.newKeySet();

  /** Whether the caller runs on a thread of some membership. */
  static boolean isCurrent() {
    return Thread.currentThread() instanceof MembershipThread;
  }

  @Override
  public Thread newThread(Runnable task) {
    return newThread(task, "worker");
  }

  @Override
  @SuppressWarnings("removal")
  public Thread newThread(Runnable task, @Nullable String role) {
    // Before Java 24 a thread holds the class loaders of its creator's stack, unless made this way.
    PrivilegedAction<Thread> create = () -> new MembershipThread(task, nameFor(role));
    Thread thread =
        Runtime.version().feature() < 24 ? AccessController.doPrivileged(create) : create.run();
    made.removeIf(old -> old.getState() == Thread.State.TERMINATED);
    made.add(thread);
    return thread;
  }

  private static String nameFor(@Nullable String role) {
    String word = role == null ? "worker" : role.split("[ \\[]", 2)[0];
    return "baton-membership-" + word + "-" + NUMBER.incrementAndGet();
  }

  /** Interrupts the threads until all have ended, and returns those that outlast the limit. */
  public List<Thread> stop(Duration limit) throws InterruptedException {
    long deadline = System.nanoTime() + limit.toNanos();
    List<Thread> alive = alive();
    while (!alive.isEmpty() && deadline - System.nanoTime() > 0) {
      alive.forEach(Thread::interrupt);
      TimeUnit.MILLISECONDS.timedJoin(alive.get(0), 50);
      alive = alive();
    }
    return alive;
  }

  private List<Thread> alive() {
    return made.stream().filter(t -> t.isAlive() && !t.equals(Thread.currentThread())).toList();
  }

  @Override
  public boolean useVirtualThreads() {
    return false;
  }

  // JGroups' naming scheme is ignored: a thread keeps the name that it was made with.

  @Override
  public void setPattern(String pattern) {}

  @Override
  public void setIncludeClusterName(boolean include) {}

  @Override
  public void setClusterName(String name) {}

  @Override
  public void setAddress(String address) {}

  @Override
  public void renameThread(String name, Thread thread) {}

  private static final class MembershipThread extends Thread {
    MembershipThread(Runnable task, String name) {
      super(null, task, name, 0, /* inheritThreadLocals= */ false);
      setDaemon(true);
      setContextClassLoader(Threads.class.getClassLoader());
    }
  }
}
