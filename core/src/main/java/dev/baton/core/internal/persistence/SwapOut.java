package dev.baton.core.internal.persistence;

import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionObserver;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.storage.Batches;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.SessionRecordStore;
import dev.baton.core.internal.time.Ticker;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Moves idle sessions out of memory, least recently used first. */
final class SwapOut {

  /** The share of {@code maxActiveSessions} above which swapping starts, as in Tomcat. */
  private static final double HIGH_WATER = 0.9;

  /** Above this share, swapping does not wait for the next round. */
  private static final double URGENT = 0.95;

  private static final int MIN_OVERSHOOT = 1000;

  private record Candidate(Replica replica, String id, long accessedMillis) {}

  private final Ticker ticker;
  private final ReplicaTable table;
  private final PersistencePolicy policy;
  private final WriteBehind writer;
  private final SessionObserver observer;
  private final Counters counters;

  /** Whether too few sessions were idle enough, or might be, when room was last needed. */
  private volatile boolean tooFewIdle;

  SwapOut(
      Ticker ticker,
      ReplicaTable table,
      PersistencePolicy policy,
      WriteBehind writer,
      SessionObserver observer,
      Counters counters) {
    this.ticker = ticker;
    this.table = table;
    this.policy = policy;
    this.writer = writer;
    this.observer = observer;
    this.counters = counters;
    this.tooFewIdle = policy.minIdleSwap > 0;
  }

  /** Whether room is needed soon, and can be made. Safe for any thread. */
  boolean isUrgent() {
    return policy.swapsForRoom()
        && !tooFewIdle
        && table.resident() > URGENT * policy.maxActiveSessions;
  }

  /** How far past the limit new sessions are admitted while room is being made. */
  long overshoot() {
    return Math.max(MIN_OVERSHOOT, policy.maxActiveSessions / 2);
  }

  /** Swaps out what the policy requires. */
  void run() throws IOException {
    if (!policy.swaps()) {
      return;
    }
    long now = ticker.millis();
    long mayBefore = now - 1000L * Math.max(0, policy.minIdleSwap);
    long mustBefore = policy.maxIdleSwap < 0 ? Long.MIN_VALUE : now - 1000L * policy.maxIdleSwap;
    int excess =
        policy.swapsForRoom()
            ? table.resident() - (int) (HIGH_WATER * policy.maxActiveSessions)
            : 0;
    if (excess <= 0) {
      tooFewIdle = policy.minIdleSwap > 0;
      swap(idleSince(Math.min(mayBefore, mustBefore)));
      return;
    }
    List<Candidate> candidates = idleSince(mayBefore);
    int due = (int) candidates.stream().filter(c -> c.accessedMillis <= mustBefore).count();
    int swapped = swap(candidates.subList(0, Math.min(candidates.size(), Math.max(excess, due))));
    // Without minIdleSwap, most sessions that are in use now can be swapped out a moment later.
    tooFewIdle =
        policy.minIdleSwap > 0
            ? swapped == 0 || candidates.size() <= excess
            : swapped == 0 && table.resident() >= policy.maxActiveSessions + overshoot() / 2;
  }

  /** Swaps out every session that is not in use. */
  void all() throws IOException {
    swap(idleSince(Long.MAX_VALUE));
  }

  static void passivate(Replica replica, long accessedMillis) {
    LiveSession live = LiveSession.of(replica);
    if (live != null) {
      live.passivate(accessedMillis);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored")
  private static void checkKeptValues(Replica replica) {
    LiveSession live = LiveSession.of(replica);
    if (live != null) {
      live.commit(CommitScope.KEPT);
    }
  }

  private List<Candidate> idleSince(long millis) {
    List<Candidate> candidates = new ArrayList<>();
    if (millis == Long.MIN_VALUE) {
      return candidates;
    }
    for (Replica replica : table.residents()) {
      long accessed = replica.accessedMillis();
      LiveSession live = LiveSession.of(replica);
      if (accessed <= millis
          && isIdle(replica, accessed)
          && (live == null || !observer.isPinned(live))) {
        candidates.add(new Candidate(replica, replica.id(), accessed));
      }
    }
    candidates.sort(
        Comparator.comparingLong(Candidate::accessedMillis).thenComparing(Candidate::id));
    return candidates;
  }

  private static boolean isIdle(Replica replica, long accessedMillis) {
    LiveSession live = LiveSession.of(replica);
    return replica.isResident()
        && replica.accessedMillis() == accessedMillis
        && !replica.isStale()
        && replica.state().isComplete()
        && (live == null || live.isIdle());
  }

  private int swap(List<Candidate> candidates) throws IOException {
    int swapped = 0;
    for (List<Candidate> batch : Batches.of(candidates, SessionRecordStore.BATCH)) {
      List<Replica> replicas = batch.stream().map(Candidate::replica).toList();
      replicas.forEach(SwapOut::checkKeptValues);
      replicas.forEach(Replica::markUnverified);
      // Written first, so that no value is passivated while the store is failing.
      writer.write(replicas);
      batch.forEach(candidate -> passivate(candidate.replica, candidate.accessedMillis));
      writer.write(replicas);
      for (Candidate candidate : batch) {
        swapped += table.computeWithLock(candidate.replica, () -> evict(candidate)) ? 1 : 0;
      }
      if (batch.size() == SessionRecordStore.BATCH) {
        // A long run must not delay the backups.
        writer.writeDue();
      }
    }
    return swapped;
  }

  private boolean evict(Candidate candidate) {
    Replica replica = candidate.replica;
    if (replica.isUnsaved() || !replica.isStored() || !isIdle(replica, candidate.accessedMillis)) {
      return false;
    }
    table.swapOut(replica);
    counters.increment(Counter.SWAPPED_OUT);
    return true;
  }
}
