package dev.baton.replication.internal.link;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** One peer's fetch and repair requests, answered in order whenever its connection is writable. */
public final class RequestQueue {
  /** Sixteen times the number of fetches that a correct peer has in flight. */
  private static final int MAX_UNANSWERED = 4096;

  private final Connection connection;
  private final ProtocolExecutor executor;
  private final Queue<Runnable> waiting = new ArrayDeque<>();
  private int storeReads;

  public RequestQueue(Connection connection, ProtocolExecutor executor) {
    this.connection = connection;
    this.executor = executor;
  }

  public void add(Runnable answer) {
    if (waiting.size() + storeReads >= MAX_UNANSWERED) {
      connection.reject("it has more than " + MAX_UNANSWERED + " unanswered requests");
    } else {
      waiting.add(answer);
    }
  }

  public void answerWhileWritable() {
    while (!waiting.isEmpty() && connection.isWritable()) {
      waiting.remove().run();
    }
  }

  /** Continues an answer on the network thread once the store's thread has read its sessions. */
  @SuppressWarnings("FutureReturnValueIgnored")
  public <T> void afterStoreRead(CompletableFuture<T> read, Consumer<T> answer) {
    storeReads++;
    Consumer<T> counted = answer.andThen(unused -> storeReads--);
    read.thenAccept(sessions -> executor.submit(unused -> counted.accept(sessions)));
  }
}
