package dev.baton.core.internal.session;

import dev.baton.core.internal.persistence.PersistenceManager;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.time.Ticker;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Reads swapped sessions for peers, on the store's reader thread. A store that hangs counts as one
 * that has failed, so that the peer gets an answer. Only the network thread may call this class.
 */
public final class PeerReads {
  /** A longer gap between two ticks is a pause of the process, and not the store's fault. */
  private static final long MAX_STEP_MILLIS = 100;

  /** Who waits for a read, which determines its time limits. */
  public enum Purpose {
    /** A request on another node, which must not wait for a second. */
    FETCH(700, Long.MAX_VALUE),
    /** Repair can wait longer, and leaves the thread to fetches between its slices. */
    REPAIR(3000, 200);

    private final long maxStallMillis;
    private final long sliceMillis;

    Purpose(long maxStallMillis, long sliceMillis) {
      this.maxStallMillis = maxStallMillis;
      this.sliceMillis = sliceMillis;
    }
  }

  /**
   * Sessions from the store.
   *
   * @param rest the ids for which there was no room or time
   * @param complete false if the store has failed, in which case the other ids are given up
   */
  public record Result(List<Snapshot> sessions, List<String> rest, boolean complete) {}

  private static final Result FAILED = new Result(List.of(), List.of(), false);

  private record Read(Purpose purpose, CompletableFuture<Result> result) {}

  private final Ticker ticker;
  private final ReplicaTable table;
  private final PersistenceManager persistence;
  private final List<Read> pending = new ArrayList<>();

  /** The tasks that the reader has not finished, including those that have been given up. */
  private final AtomicInteger unfinished = new AtomicInteger();

  /** Rises with each session and each task that the reader finishes. */
  private final AtomicLong progress = new AtomicLong();

  private long progressAtTick;
  private long tickMillis;
  private long stalledMillis;

  PeerReads(Ticker ticker, ReplicaTable table, PersistenceManager persistence) {
    this.ticker = ticker;
    this.table = table;
    this.persistence = persistence;
    this.tickMillis = ticker.millis();
  }

  /** Reads up to about this many bytes. While the store hangs, the result is a failure at once. */
  public CompletableFuture<Result> read(List<String> ids, long maxBytes, Purpose purpose) {
    if (isStalled() && stalledMillis >= purpose.maxStallMillis) {
      return CompletableFuture.completedFuture(FAILED);
    }
    CompletableFuture<Result> result = new CompletableFuture<>();
    Runnable task =
        () -> {
          try {
            if (!result.isDone()) {
              result.complete(readNow(ids, maxBytes, purpose));
            }
          } finally {
            finish(result);
          }
        };
    unfinished.incrementAndGet();
    pending.add(new Read(purpose, result));
    if (!persistence.readLater(task)) {
      finish(result);
    }
    return result;
  }

  private void finish(CompletableFuture<Result> result) {
    progress.incrementAndGet();
    unfinished.decrementAndGet();
    result.complete(FAILED);
  }

  private Result readNow(List<String> ids, long maxBytes, Purpose purpose) {
    List<Snapshot> sessions = new ArrayList<>();
    long startedMillis = ticker.millis();
    long bytes = 0;
    int next = 0;
    try {
      while (next < ids.size()
          && bytes < maxBytes
          && ticker.millis() - startedMillis < purpose.sliceMillis) {
        Replica replica = table.get(ids.get(next++));
        Snapshot session = replica == null ? null : persistence.swapIn().copy(replica);
        progress.incrementAndGet();
        if (session != null) {
          sessions.add(session);
          bytes += session.size();
        }
      }
    } catch (IOException logged) {
      return new Result(sessions, List.of(), false);
    }
    return new Result(sessions, ids.subList(next, ids.size()), true);
  }

  /** Fails the reads that have waited too long for a reader that makes no progress. */
  public void tick() {
    long now = ticker.millis();
    stalledMillis = isStalled() ? stalledMillis + Math.min(now - tickMillis, MAX_STEP_MILLIS) : 0;
    progressAtTick = progress.get();
    tickMillis = now;
    for (Read read : List.copyOf(pending)) {
      if (stalledMillis >= read.purpose.maxStallMillis) {
        read.result.complete(FAILED);
      }
    }
    pending.removeIf(read -> read.result.isDone());
  }

  private boolean isStalled() {
    return unfinished.get() > 0 && progress.get() == progressAtTick;
  }
}
