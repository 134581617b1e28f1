package dev.baton.core.internal.persistence;

import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.replica.SwappedSession;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.storage.SessionRecordStore;
import dev.baton.core.internal.storage.StoredSession;
import dev.baton.core.internal.time.Ticker;
import dev.baton.core.internal.update.Merger;
import java.io.IOException;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads swapped sessions: for a request, for a peer, or because another node has changed one. The
 * methods that read must be called without a session lock, and never on a network thread.
 */
public final class SwapIn {

  private final Ticker ticker;
  private final ReplicaTable table;
  private final Merger merger;
  private final SessionRecordStore store;

  /** Holds a replica at most once for each time that it is swapped out. */
  private final Queue<Replica> requested = new ConcurrentLinkedQueue<>();

  SwapIn(Ticker ticker, ReplicaTable table, Merger merger, SessionRecordStore store) {
    this.ticker = ticker;
    this.table = table;
    this.merger = merger;
    this.store = store;
  }

  /** Swaps a session in, and applies a function to it before it can be swapped out again. */
  public <T> T load(Replica replica, Function<Replica, T> action) throws IOException {
    while (true) {
      Replica.View view = replica.view();
      SessionState stored = read(view);
      T result =
          table.computeWithLock(
              replica,
              () -> {
                if (view.swapped() != null && replica.swapped() == view.swapped()) {
                  merger.swapIn(replica, view.swapped(), stored);
                } else if (replica.swapped() != null) {
                  return null;
                }
                return action.apply(replica);
              });
      if (result != null) {
        return result;
      }
    }
  }

  /** Returns a copy of a session for a peer, and leaves the session where it is. */
  public @Nullable Snapshot copy(Replica replica) throws IOException {
    Replica.View view = replica.view();
    SwappedSession swapped = view.swapped();
    if (swapped == null) {
      return view.state().isEmpty() ? null : snapshot(replica, view, view.state());
    }
    SessionState stored = read(view);
    Replica.View now = replica.view();
    if (now.swapped() == swapped && stored.digest() == swapped.digest) {
      return snapshot(replica, now, stored.merge(now.state()));
    }
    table.withLock(
        replica,
        () -> {
          if (replica.swapped() == swapped) {
            merger.swapIn(replica, swapped, stored);
          }
        });
    return copy(replica);
  }

  private Snapshot snapshot(Replica replica, Replica.View view, SessionState state) {
    return new Snapshot(view.id(), state, replica.lastAccess(ticker.millis()));
  }

  private SessionState read(Replica.View replica) throws IOException {
    SwappedSession swapped = replica.swapped();
    if (swapped == null) {
      return SessionState.NONE;
    }
    try {
      StoredSession stored = store.readSwapped(replica.id());
      return stored == null ? SessionState.NONE : stored.state();
    } catch (IOException e) {
      swapped.markReadFailed();
      throw e;
    }
  }

  void enqueue(Replica replica) {
    requested.add(replica);
  }

  void loadRequested() throws IOException {
    for (int left = requested.size(); left > 0; left--) {
      Replica replica = requested.element();
      SwappedSession swapped = replica.swapped();
      if (swapped != null && swapped.isSwapInRequested()) {
        load(replica, Replica::isResident);
      }
      requested.remove();
    }
  }
}
