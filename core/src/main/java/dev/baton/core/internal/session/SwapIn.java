package dev.baton.core.internal.session;

import dev.baton.core.internal.session.Replica.Phase;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.storage.SessionRecordStore;
import dev.baton.core.internal.storage.StoredSession;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads swapped sessions back: for a request, for a peer, for a listener, or because another node
 * has changed one. A method that throws {@link IOException} must be called with no monitor held,
 * and never on a network thread.
 */
final class SwapIn {
  /** An ended session whose listeners are to be shown its attributes. */
  private record Farewell(String id, LiveSession session) {}

  private final SessionHost host;
  private final SessionRecordStore vault;
  private final Runnable hurry;

  /** Each holds a session once at most. */
  private final Queue<Replica> summoned = new ConcurrentLinkedQueue<>();

  private final Queue<Farewell> farewells = new ConcurrentLinkedQueue<>();

  SwapIn(SessionHost host, SessionRecordStore vault, Runnable hurry) {
    this.host = host;
    this.vault = vault;
    this.hurry = hurry;
  }

  void load(Replica replica) throws IOException {
    load(replica, loaded -> true);
  }

  /** Brings a session into memory, and looks at it before it can be swapped out again. */
  <T> T load(Replica replica, Function<Replica, T> look) throws IOException {
    while (true) {
      Stub stub;
      String id;
      synchronized (replica) {
        stub = replica.stub;
        id = replica.id;
        if (stub == null) {
          return look.apply(replica);
        }
      }
      SessionState stored = read(id, stub);
      synchronized (replica) {
        if (replica.stub == stub) {
          restore(replica, stub, stored);
          return look.apply(replica);
        }
      }
    }
  }

  private SessionState read(String id, Stub stub) throws IOException {
    try {
      StoredSession stored = vault.readSwapped(id);
      return stored == null ? SessionState.NONE : stored.state();
    } catch (IOException e) {
      stub.stranded = true;
      throw e;
    }
  }

  /** Puts a state in the place of a stub, with what has come since. The monitor must be held. */
  void restore(Replica replica, Stub stub, SessionState stored) {
    SessionState news = replica.state;
    LiveSession live = stub.live();
    // A shared store may be ahead of this node. A damaged one may hold less than was written.
    SessionState base = live != null ? live.state() : stored;
    if (base.generation() == stub.born && base.isWhole()) {
      host.table.swapIn(replica, base);
      host.counters.increment(Counter.SWAPPED_IN);
      if (stored.digest() != base.digest()) {
        host.storage.changed(replica, base);
      }
    } else if (!stored.isTombstone() && stored.generation() <= stub.born) {
      host.table.setPhase(replica, Phase.FRAGMENT);
      host.table.swapIn(replica, SessionState.NONE);
    }
    host.merger.merge(
        replica, new Snapshot(replica.id, stored.merge(news), replica.accessedMillis));
    if (replica.phase != Phase.FRAGMENT && replica.state.digest() != stub.expectedDigest) {
      // It may have come through a shared store from beyond a partition, and the peers lack it too.
      host.peers.announceSessions();
      if (replica.phase == Phase.ACTIVE) {
        host.merger.doubt(replica);
      }
    }
  }

  /** Has a session swapped in soon. The monitor must be held. */
  void summon(Replica replica, Stub stub) {
    if (!stub.summoned) {
      stub.summoned = true;
      summoned.add(replica);
      hurry.run();
    }
  }

  /** For the one thread that holds {@link PersistenceManager}'s lock. */
  void loadSummoned() throws IOException {
    for (int left = summoned.size(); left > 0; left--) {
      Replica replica = summoned.element();
      Stub stub = replica.stub;
      if (stub != null && stub.summoned) {
        load(replica);
      }
      summoned.remove();
    }
  }

  /** Returns a session for a peer, and leaves it where it is. */
  @Nullable Snapshot copy(Replica replica) throws IOException {
    Stub stub = replica.stub;
    if (stub != null) {
      SessionState stored = read(replica.id, stub);
      synchronized (replica) {
        if (replica.stub == stub && stored.digest() == stub.digest) {
          return replica.snapshot(stored.merge(replica.state), host.now());
        } else if (replica.stub == stub) {
          restore(replica, stub, stored);
        }
      }
    }
    synchronized (replica) {
      if (replica.stub == null) {
        return replica.state.isEmpty() ? null : replica.snapshot(replica.state, host.now());
      }
    }
    return copy(replica);
  }

  /** Tells the listeners of a swapped session's end, once its record has been read for them. */
  void tellEndLater(String id, LiveSession session) {
    farewells.add(new Farewell(id, session));
    hurry.run();
  }

  /** Must come before each write, which may replace the records. */
  void tellEnds() {
    List<Farewell> batch = new ArrayList<>();
    for (Farewell next = farewells.poll(); next != null; next = farewells.poll()) {
      batch.add(next);
    }
    for (Farewell farewell : batch) {
      recall(farewell.id, farewell.session);
      host.notifier.later(observer -> observer.ended(farewell.session, false));
    }
  }

  /** Gives an ended session its attributes. If the store has lost them, it ends without. */
  void recall(String id, LiveSession session) {
    StoredSession stored;
    try {
      stored = vault.isWorthTrying() ? vault.read(id) : null;
    } catch (IOException logged) {
      return;
    }
    if (stored != null
        && stored.state().isWhole()
        && stored.state().generation() == session.state().generation()) {
      session.end(stored.state());
    }
  }
}
