package dev.baton.tomcat.internal.gate;

import dev.baton.core.internal.concurrent.Threads;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Releases responses whose applications have not returned in time. It has threads of its own,
 * because a release waits for the peers and for the client, and Tomcat's may all be busy.
 */
public final class ReleaseTimer implements AutoCloseable {
  private static final int MAX_THREADS = 256;
  private static final long IDLE_THREAD_SECONDS = 10;
  private static final Duration WAIT_FOR_A_THREAD = Duration.ofMillis(20);

  private final ScheduledThreadPoolExecutor timer;
  private final ThreadPoolExecutor releases;

  public ReleaseTimer(String application) {
    this(Threads.daemons("baton-release-" + application, ReleaseTimer.class.getClassLoader()));
  }

  private ReleaseTimer(ThreadFactory threads) {
    this(new ScheduledThreadPoolExecutor(1, threads), threads);
  }

  ReleaseTimer(ScheduledThreadPoolExecutor timer, ThreadFactory threads) {
    this.timer = timer;
    timer.setRemoveOnCancelPolicy(true);
    releases =
        new ThreadPoolExecutor(
            0,
            MAX_THREADS,
            IDLE_THREAD_SECONDS,
            TimeUnit.SECONDS,
            new SynchronousQueue<>(),
            threads);
  }

  /** Returns null if the application has stopped. */
  @Nullable Future<?> schedule(Duration delay, Runnable release) {
    try {
      return timer.schedule(() -> start(release), delay.toNanos(), TimeUnit.NANOSECONDS);
    } catch (RejectedExecutionException stopped) {
      return null;
    }
  }

  /**
   * Runs the action whenever a quick test holds, which is made periodically until the result is
   * cancelled. Returns null if the application has stopped.
   */
  @Nullable Future<?> poll(Duration period, BooleanSupplier test, Runnable action) {
    Runnable check =
        () -> {
          if (test.getAsBoolean()) {
            start(action);
          }
        };
    try {
      return timer.scheduleWithFixedDelay(
          check, period.toNanos(), period.toNanos(), TimeUnit.NANOSECONDS);
    } catch (RejectedExecutionException stopped) {
      return null;
    }
  }

  private void start(Runnable release) {
    try {
      releases.execute(release);
    } catch (RejectedExecutionException e) {
      if (schedule(WAIT_FOR_A_THREAD, release) == null) {
        release.run();
      }
    }
  }

  /** Releases that are already scheduled still run. */
  @Override
  public void close() {
    timer.shutdown();
    releases.shutdown();
  }
}
