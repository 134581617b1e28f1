package dev.baton.replication.internal.link;

import dev.baton.core.SessionUnavailableException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;

/** Runs tasks on the network thread, between the steps that precede and end each of them. */
public final class ProtocolExecutor implements Executor {
  private final Executor network;
  private final Runnable before;
  private final Runnable after;
  private boolean stopped;

  public ProtocolExecutor(Executor network, Runnable before, Runnable after) {
    this.network = network;
    this.before = before;
    this.after = after;
  }

  @Override
  public void execute(Runnable task) {
    network.execute(
        () -> {
          before.run();
          task.run();
          after.run();
        });
  }

  /** Passes the returned future to a task, or fails it if the node has stopped. Thread-safe. */
  public <T> CompletableFuture<T> submit(Consumer<CompletableFuture<T>> task) {
    CompletableFuture<T> result = new CompletableFuture<>();
    try {
      execute(
          () -> {
            if (stopped) {
              failAsStopped(result);
            } else {
              task.accept(result);
            }
          });
    } catch (RejectedExecutionException e) {
      failAsStopped(result);
    }
    return result;
  }

  /** Runs the step that ends every task. The events of a link must end with it too. */
  public void endEvent() {
    after.run();
  }

  public void stop() {
    stopped = true;
  }

  public boolean isStopped() {
    return stopped;
  }

  public static void failAsStopped(CompletableFuture<?> future) {
    future.completeExceptionally(new SessionUnavailableException("This node has stopped"));
  }
}
