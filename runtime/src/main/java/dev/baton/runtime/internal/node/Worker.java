package dev.baton.runtime.internal.node;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.concurrent.Threads;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One background thread of an application. It starts with its first task. */
final class Worker implements Executor {
  private static final Logger LOG = LoggerFactory.getLogger(Worker.class);
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(5);

  private final String name;
  private final ScheduledThreadPoolExecutor executor;
  private volatile @Nullable Thread thread;

  Worker(String name, ClassLoader loader) {
    ThreadFactory threads = Threads.daemons(name, loader);
    this.name = name;
    this.executor = new ScheduledThreadPoolExecutor(1, task -> thread = threads.newThread(task));
  }

  @Override
  public void execute(Runnable task) {
    executor.execute(() -> run(task));
  }

  @SuppressWarnings("FutureReturnValueIgnored")
  void every(Duration period, Runnable task) {
    executor.scheduleWithFixedDelay(
        () -> run(task), period.toMillis(), period.toMillis(), MILLISECONDS);
  }

  private void run(Runnable task) {
    try {
      task.run();
    } catch (SessionUnavailableException e) {
      LOG.debug("A task of {} is postponed until its next run", name, e);
    } catch (RuntimeException | Error e) {
      // An exception that escaped would not be logged, and would cancel a periodic task.
      LOG.error("A task of {} failed", name, e);
    }
  }

  /** Runs the queued tasks, and waits for the thread to end: Tomcat would report it as a leak. */
  void stop() {
    executor.shutdown();
    Thread worker = thread;
    try {
      if (worker != null && worker != Thread.currentThread()) {
        worker.join(STOP_TIMEOUT.toMillis());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      executor.shutdownNow();
    }
  }
}
