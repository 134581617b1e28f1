package dev.baton.membership.internal.host;

import java.security.AccessController;
import java.security.PrivilegedAction;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jgroups.util.DefaultThreadFactory;
import org.jspecify.annotations.Nullable;

/**
 * Creates and stops all threads of one membership. They hold no reference to their creator, which
 * may be a web application that is undeployed while the node keeps running.
 */
public final class MembershipThreads extends DefaultThreadFactory {
  private static final AtomicInteger NUMBER = new AtomicInteger();

  private final Set<Thread> created = ConcurrentHashMap.newKeySet();

  public MembershipThreads() {
    super("baton-membership", /* createDaemons= */ true);
  }

  static boolean isMembershipThread() {
    return Thread.currentThread() instanceof MembershipThread;
  }

  @Override
  public Thread newThread(Runnable task) {
    return newThread(task, "worker");
  }

  @Override
  @SuppressWarnings("removal")
  public Thread newThread(Runnable task, @Nullable String role) {
    // Before Java 24, a thread retains the class loaders on its creator's stack unless privileged.
    PrivilegedAction<Thread> create = () -> new MembershipThread(task, nameFor(role));
    Thread thread =
        Runtime.version().feature() < 24 ? AccessController.doPrivileged(create) : create.run();
    created.removeIf(old -> old.getState() == Thread.State.TERMINATED);
    created.add(thread);
    return thread;
  }

  private static String nameFor(@Nullable String role) {
    String word = role == null ? "worker" : role.split("[ \\[]", 2)[0];
    return "baton-membership-" + word + "-" + NUMBER.incrementAndGet();
  }

  /** Interrupts the threads until they end, and returns those still alive after the timeout. */
  public List<Thread> stop(Duration timeout) throws InterruptedException {
    long deadline = System.nanoTime() + timeout.toNanos();
    List<Thread> alive = alive();
    while (!alive.isEmpty() && deadline - System.nanoTime() > 0) {
      alive.forEach(Thread::interrupt);
      TimeUnit.MILLISECONDS.timedJoin(alive.get(0), 50);
      alive = alive();
    }
    return alive;
  }

  private List<Thread> alive() {
    return created.stream().filter(t -> t.isAlive() && !t.equals(Thread.currentThread())).toList();
  }

  /** JGroups' naming scheme is ignored: a thread keeps its original name. */
  @Override
  public void renameThread(String name, Thread thread) {}

  private static final class MembershipThread extends Thread {
    MembershipThread(Runnable task, String name) {
      super(null, task, name, 0, /* inheritThreadLocals= */ false);
      setDaemon(true);
      setContextClassLoader(MembershipThreads.class.getClassLoader());
    }
  }
}
