package dev.baton.testing;

import static dev.baton.testing.Unchecked.unchecked;
import static dev.baton.testing.Waits.eventually;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Runs clients in the background, each on its own thread, while a test injects faults. A client
 * that throws ends, and its failure is thrown by the next method that waits.
 *
 * <pre>{@code
 * try (LoadDriver load = new LoadDriver()) {
 *   load.add(Duration.ofMillis(10), () -> user.post(server, "/cart", item).status() == 200);
 *   load.awaitConfirmed(100);
 *   load.stop();
 * }
 * }</pre>
 */
public final class LoadDriver implements AutoCloseable {
  /** One simulated user, or a group of them. It throws if it sees a wrong response. */
  public interface Client {
    /** Takes one step, and returns whether the server confirmed a write in it. */
    boolean step();
  }

  /** Longer than any client waits for a response. */
  private static final Duration STOP_LIMIT = Waits.LIMIT.multipliedBy(4);

  private final List<CompletableFuture<Void>> running = new CopyOnWriteArrayList<>();
  private final AtomicInteger confirmed = new AtomicInteger();
  private final CountDownLatch stop = new CountDownLatch(1);

  /** Starts a client, which pauses before each step. */
  public LoadDriver add(Duration pause, Client client) {
    running.add(CompletableFuture.runAsync(() -> repeat(pause, client), Waits::startDaemon));
    return this;
  }

  private void repeat(Duration pause, Client client) {
    while (pause(pause)) {
      if (client.step()) {
        confirmed.incrementAndGet();
      }
    }
  }

  /** Lets a client wait. Returns false as soon as the clients are told to stop. */
  public boolean pause(Duration time) {
    return !unchecked(() -> stop.await(time.toNanos(), TimeUnit.NANOSECONDS));
  }

  /** How many writes have been confirmed so far. */
  public int confirmed() {
    return confirmed.get();
  }

  /** Waits until this many more writes have been confirmed. */
  public void awaitConfirmed(int count) {
    int goal = confirmed() + count;
    eventually()
        .alias(count + " more confirmed writes")
        .failFast(this::assertNoFailure)
        .until(this::confirmed, done -> done >= goal);
  }

  /** Lets the clients run for a time. */
  public void runFor(Duration time) {
    Waits.throughout(time, this::assertNoFailure);
  }

  /** Stops the clients, waits for their last responses, and fails if one of them has failed. */
  public void stop() {
    stop.countDown();
    eventually().atMost(STOP_LIMIT).until(() -> running.stream().allMatch(each -> each.isDone()));
    assertNoFailure();
  }

  /** Fails if a client has failed so far. */
  public void assertNoFailure() {
    running.forEach(client -> client.getNow(null));
  }

  /** Tells the clients to stop. It does not wait, since a failed test may leave a server frozen. */
  @Override
  public void close() {
    stop.countDown();
  }
}
