package dev.baton.tomcat.internal.gate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Waits;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class GateLockTest {
  private final GateLock lock = new GateLock();

  @Test
  void aWriterGivesUpWhenTheHolderNeedsTheWritersMonitor() {
    Object monitor = new Object();
    CompletableFuture<Void> writerHasMonitor = new CompletableFuture<>();
    CompletableFuture<Void> holderHasLock = new CompletableFuture<>();
    CompletableFuture<Boolean> writer =
        Waits.inBackground(
            () -> {
              synchronized (monitor) {
                writerHasMonitor.complete(null);
                holderHasLock.join();
                return lock.lockUnlessDeadlocked();
              }
            });
    CompletableFuture<Boolean> holder =
        Waits.inBackground(
            () -> {
              writerHasMonitor.join();
              lock.lock();
              holderHasLock.complete(null);
              synchronized (monitor) {
                lock.unlock();
                return true;
              }
            });

    assertThat(writer).succeedsWithin(Waits.LIMIT).isEqualTo(false);
    assertThat(holder).succeedsWithin(Waits.LIMIT);
  }

  @Test
  void anInterruptedWriterGoesOnWaitingForABusyHolderAndStaysInterrupted() {
    lock.lock();
    CompletableFuture<Boolean> lockedAndInterrupted =
        Waits.inBackground(
            () -> {
              Thread.currentThread().interrupt();
              return lock.lockUnlessDeadlocked() && Thread.interrupted();
            });
    // The interrupt ends the first wait at once, so a queued writer has looked for a deadlock.
    Waits.eventually().until(lock::hasQueuedThreads);

    lock.unlock();

    assertThat(lockedAndInterrupted).succeedsWithin(Waits.LIMIT).isEqualTo(true);
  }
}
