package dev.baton.testing;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Waits with one generous limit, which only ends a failed test and measures nothing. */
public final class Waits {
  public static final Duration LIMIT = Duration.ofSeconds(60);

  private Waits() {}

  /** Polls on the calling thread, for at most {@link #LIMIT}. */
  public static ConditionFactory eventually() {
    return Awaitility.await()
        .dontCatchUncaughtExceptions()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(50))
        .atMost(LIMIT);
  }

  /** Repeats the assertions for a time, and fails as soon as one of them does. */
  public static void throughout(Duration time, Runnable assertions) {
    long end = System.nanoTime() + time.toNanos();
    eventually()
        .pollInterval(Duration.ofMillis(200))
        .atMost(time.plus(LIMIT))
        .until(
            () -> {
              assertions.run();
              return System.nanoTime() - end >= 0;
            });
  }

  /** Runs the task on a thread of its own. */
  public static <T> CompletableFuture<T> inBackground(Supplier<T> task) {
    return CompletableFuture.supplyAsync(task, Waits::startDaemon);
  }

  static Thread startDaemon(Runnable task) {
    Thread thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }
}
