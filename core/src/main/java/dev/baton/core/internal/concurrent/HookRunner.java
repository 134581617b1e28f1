package dev.baton.core.internal.concurrent;

import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs an application's serialization hooks and activation callbacks on threads of their own. On
 * the application's thread they could clear its thread-locals, or take locks in the wrong order.
 */
public final class HookRunner implements AutoCloseable {

  /** How long a caller waits for hooks that are making progress. */
  private static final Duration LIMIT = Duration.ofSeconds(10);

  private static final Duration POLL_PERIOD = Duration.ofMillis(10);
  private static final Duration IDLE_THREAD_LIFETIME = Duration.ofSeconds(10);
  private static final int MAX_THREADS = 512;

  private static final class HookThread extends Thread {
    HookThread(Runnable task, String name) {
      super(null, task, name, 0, false);
      setDaemon(true);
      // The codec and the callbacks switch to the application's class loader themselves.
      setContextClassLoader(ClassLoader.getPlatformClassLoader());
    }
  }

  private final ThreadPoolExecutor threads;

  public HookRunner(String application) {
    threads =
        new ThreadPoolExecutor(
            0,
            MAX_THREADS,
            IDLE_THREAD_LIFETIME.toMillis(),
            TimeUnit.MILLISECONDS,
            new SynchronousQueue<>(),
            task -> new HookThread(task, "baton-hooks-" + application));
  }

  /**
   * Returns a result that the caller cannot do without. If another thread cannot produce it, for
   * example because it needs a lock that the caller holds, the caller runs the task itself. The
   * task must therefore be safe to run twice.
   */
  public <T extends @Nullable Object> T call(Supplier<T> task) {
    Call<T> call = Thread.currentThread() instanceof HookThread ? null : start(task);
    return call != null && call.await(LIMIT) ? call.result() : task.get();
  }

  /** Starts a task. Returns null if all threads are busy, or the application has stopped. */
  public <T extends @Nullable Object> @Nullable Call<T> start(Supplier<T> task) {
    Call<T> call = new Call<>(task);
    try {
      threads.execute(call::run);
      return call;
    } catch (RejectedExecutionException e) {
      return null;
    }
  }

  /** Lets running tasks finish, without waiting for them. */
  @Override
  public void close() {
    threads.shutdown();
  }

  /** A task that has been started. It runs to its end even if nobody waits for it. */
  public static final class Call<T extends @Nullable Object> {
    private final FutureTask<T> future;
    private final long startedNanos = System.nanoTime();
    private volatile @Nullable Thread thread;

    private Call(Supplier<T> task) {
      future = new FutureTask<>(task::get);
    }

    private void run() {
      thread = Thread.currentThread();
      future.run();
    }

    public boolean isDone() {
      return future.isDone();
    }

    /**
     * Waits through interrupts, and returns whether the task has ended.
     *
     * @param blockedLimit how long after its start the task may be found waiting. A task that waits
     *     for the caller's own lock is given up at once
     */
    public boolean await(Duration blockedLimit) {
      boolean interrupted = false;
      while (!isDone()) {
        try {
          future.get(POLL_PERIOD.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
          interrupted = true;
        } catch (ExecutionException | TimeoutException e) {
          if (isOverdue(blockedLimit)) {
            break;
          }
        }
      }
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
      return isDone();
    }

    private boolean isOverdue(Duration blockedLimit) {
      long elapsed = System.nanoTime() - startedNanos;
      Thread running = thread;
      if (running == null || running.getState() == Thread.State.RUNNABLE) {
        return elapsed >= LIMIT.toNanos();
      }
      return elapsed >= blockedLimit.toNanos() || Threads.waitsForCurrentThread(running);
    }

    /** Returns the result of a task that has ended, or throws what it threw. */
    public T result() {
      try {
        return future.get();
      } catch (InterruptedException e) {
        throw new IllegalStateException("The task has not ended", e);
      } catch (ExecutionException e) {
        if (e.getCause() instanceof Error error) {
          throw error;
        }
        throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
      }
    }
  }
}
