package dev.baton.core.internal.concurrent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.ReentrantLock;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class HookRunnerTest {
  private final HookRunner hooks = new HookRunner("shop");

  @AfterEach
  void close() {
    hooks.close();
  }

  @Test
  void aTaskSeesNoneOfTheCallersThreadLocals() {
    ThreadLocal<String> user = new InheritableThreadLocal<>();
    user.set("caller");

    assertThat(hooks.call(user::get)).isNull();
  }

  @Test
  void aTaskThatNeedsTheCallersMonitorRunsOnTheCallersThread() {
    Object monitor = new Object();
    synchronized (monitor) {
      Thread ranOn =
          hooks.call(
              () -> {
                synchronized (monitor) {
                  return Thread.currentThread();
                }
              });

      assertThat(ranOn).isSameAs(Thread.currentThread());
    }
  }

  @Test
  void waitingForATaskThatNeedsTheCallersLockEndsBeforeAnyLimit() {
    ReentrantLock lock = new ReentrantLock();
    lock.lock();
    HookRunner.Call<Boolean> call =
        hooks.start(
            () -> {
              lock.lock();
              return true;
            });

    assertThat(call.await(Duration.ofDays(1))).isFalse();
    lock.unlock();
    assertThat(call.await(Duration.ofDays(1))).isTrue();
  }

  @Test
  void aBlockedTaskIsGivenUpAtItsLimit() {
    CompletableFuture<String> never = new CompletableFuture<>();

    assertThat(hooks.start(never::join).await(Duration.ofMillis(20))).isFalse();
    never.complete("done");
  }

  @Test
  void theCallerGetsTheTasksException() {
    assertThatIllegalStateException()
        .isThrownBy(
            () ->
                hooks.call(
                    () -> {
                      throw new IllegalStateException("failed");
                    }))
        .withMessage("failed");
  }

  @Test
  void theCallerRunsTasksItselfAfterAStop() {
    hooks.close();

    assertThat(hooks.call(Thread::currentThread)).isSameAs(Thread.currentThread());
  }
}
