package dev.baton.replication.internal.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.SessionUnavailableException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;

class ProtocolExecutorTest {
  private final List<String> steps = new ArrayList<>();
  private final ProtocolExecutor executor =
      new ProtocolExecutor(Runnable::run, () -> steps.add("before"), () -> steps.add("after"));

  @Test
  void aTaskRunsBetweenTheTwoSteps() {
    CompletableFuture<Boolean> result = executor.submit(done -> done.complete(steps.add("task")));

    assertThat(result).isCompletedWithValue(true);
    assertThat(steps).containsExactly("before", "task", "after");
  }

  @Test
  void afterAStopATaskFailsWithoutRunning() {
    executor.stop();

    CompletableFuture<Boolean> result = executor.submit(done -> done.complete(steps.add("task")));

    assertThatThrownBy(result::join).hasCauseInstanceOf(SessionUnavailableException.class);
    assertThat(steps).doesNotContain("task");
  }

  @Test
  void aTaskFailsIfTheNetworkThreadHasEnded() {
    Executor ended =
        task -> {
          throw new RejectedExecutionException();
        };

    CompletableFuture<Void> result =
        new ProtocolExecutor(ended, () -> {}, () -> {}).submit(done -> {});

    assertThatThrownBy(result::join).hasCauseInstanceOf(SessionUnavailableException.class);
  }
}
