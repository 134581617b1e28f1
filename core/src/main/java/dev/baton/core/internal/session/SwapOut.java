package dev.baton.core.internal.session;

import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.SessionRecordStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Moves idle sessions out of memory, least recently used first. It needs {@link
 * PersistenceManager}'s lock.
 */
final class SwapOut {
  /** Of {@code maxActiveSessions}: swapping starts above this, as in Tomcat. */
  private static final double HIGH_WATER = 0.9;

  /** From here on it does not wait for its next turn. */
  private static final double HURRY = 0.95;

  private static final int MIN_OVERSHOOT = 1000;

  private record Candidate(Replica replica, String id, long accessedMillis) {}

  private final SessionHost host;
  private final PersistencePolicy policy;
  private final WriteBehind writer;

  /** Whether too few sessions were idle enough, or might be, when room was last needed. */
  private volatile boolean shortOfIdle;

  SwapOut(SessionHost host, PersistencePolicy policy, WriteBehind writer) {
    this.host = host;
    this.policy = policy;
    this.writer = writer;
    this.shortOfIdle = policy.minIdleSwap > 0;
  }

  /** Whether room is needed soon, and can be made. Safe for any thread. */
  boolean isPressed() {
    return policy.swapsForRoom()
        && !shortOfIdle
        && host.table.resident() > HURRY * policy.maxActiveSessions;
  }

  /** How far past the limit new sessions are admitted while room is being made. */
  long overshoot() {
    return Math.max(MIN_OVERSHOOT, policy.maxActiveSessions / 2);
  }

  /** Swaps out what the policy asks for. */
  void run() throws IOException {
    if (!policy.swaps()) {
      return;
    }
    long now = host.now();
    long restedSince = now - 1000L * Math.max(0, policy.minIdleSwap);
    long staleSince = policy.maxIdleSwap < 0 ? Long.MIN_VALUE : now - 1000L * policy.maxIdleSwap;
    int excess =
        policy.swapsForRoom()
            ? host.table.resident() - (int) (HIGH_WATER * policy.maxActiveSessions)
            : 0;
    if (excess <= 0) {
      shortOfIdle = policy.minIdleSwap > 0;
      swap(idleSince(Math.min(restedSince, staleSince)));
      return;
    }
    List<Candidate> candidates = idleSince(restedSince);
    int stale = (int) candidates.stream().filter(c -> c.accessedMillis <= staleSince).count();
    int swapped = swap(candidates.subList(0, Math.min(candidates.size(), Math.max(excess, stale))));
    // With no minIdleSwap, sessions that are in use now can mostly leave a moment later.
    shortOfIdle =
        policy.minIdleSwap > 0
            ? swapped == 0 || candidates.size() <= excess
            : swapped == 0 && host.table.resident() >= policy.maxActiveSessions + overshoot() / 2;
  }

  /** Swaps out every session that is not in use. */
  void all() throws IOException {
    swap(idleSince(Long.MAX_VALUE));
  }

  /** Tells the values of the sessions that are not in use that they are leaving memory. */
  void passivateAll() {
    host.table.forEach(
        replica -> {
          LiveSession live = replica.live;
          if (live != null) {
            live.passivate(Long.MAX_VALUE);
          }
        });
  }

  private List<Candidate> idleSince(long millis) {
    List<Candidate> candidates = new ArrayList<>();
    if (millis == Long.MIN_VALUE) {
      return candidates;
    }
    for (Replica replica : host.table.residents()) {
      long accessed = replica.accessedMillis;
      if (accessed <= millis && mayLeave(replica, accessed)) {
        candidates.add(new Candidate(replica, replica.id, accessed));
      }
    }
    candidates.sort(
        Comparator.comparingLong(Candidate::accessedMillis).thenComparing(Candidate::id));
    return candidates;
  }

  private boolean mayLeave(Replica replica, long accessedMillis) {
    LiveSession live;
    synchronized (replica) {
      if (!isAtRest(replica, accessedMillis)) {
        return false;
      }
      live = replica.live;
    }
    return live == null || !host.application.observer().isConnected(live);
  }

  private static boolean isAtRest(Replica replica, long accessedMillis) {
    LiveSession live = replica.live;
    return replica.isResident()
        && replica.accessedMillis == accessedMillis
        && replica.doubts == 0
        && replica.state.isWhole()
        && (live == null || live.isAtRest());
  }

  private int swap(List<Candidate> candidates) throws IOException {
    int swapped = 0;
    for (List<Candidate> batch : SessionRecordStore.batches(candidates)) {
      List<Replica> replicas = batch.stream().map(Candidate::replica).toList();
      replicas.forEach(WriteBehind::distrust);
      // Written first, so that no value is told that it leaves while the store is out of order.
      writer.write(replicas);
      for (Candidate candidate : batch) {
        LiveSession live = candidate.replica.live;
        if (live != null) {
          live.passivate(candidate.accessedMillis);
        }
      }
      writer.write(replicas);
      for (Candidate candidate : batch) {
        swapped += drop(candidate) ? 1 : 0;
      }
      if (batch.size() == SessionRecordStore.BATCH) {
        // A long run must not hold up the backups.
        writer.writeDue();
      }
    }
    return swapped;
  }

  private boolean drop(Candidate candidate) {
    Replica replica = candidate.replica;
    synchronized (replica) {
      if (replica.unsaved || !replica.isStored() || !isAtRest(replica, candidate.accessedMillis)) {
        return false;
      }
      host.table.swapOut(replica);
    }
    host.counters.increment(Counter.SWAPPED_OUT);
    return true;
  }
}
