package dev.baton.core.internal.session;

import dev.baton.core.internal.session.Replica.Phase;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.SessionRecordStore;
import dev.baton.core.internal.storage.StoredSession;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Keeps the store up with the table, in batches and away from requests.
 *
 * <p>Whatever {@code maxIdleBackup} says, every tombstone is written, and a record that exists is
 * not left to go stale: after a crash it would bring back a login that has ended.
 *
 * <p>The methods that note a change need the replica's monitor. Those that write need {@link
 * PersistenceManager}'s lock. Each queue holds a replica once at most.
 */
final class WriteBehind {
  private static final long BATCH_BYTES = 4 << 20;

  /** An access is written once the record is behind by this part of the timeout. */
  private static final int ACCESS_FRACTION = 20;

  private static final long MAX_ACCESS_LAG_MILLIS = Duration.ofHours(1).toMillis();

  /** Records beyond these stay in a store that has failed, until a node next loads it. */
  private static final int MAX_UNREMOVED = 100_000;

  /** A session that has been collected. Its record goes unless a node has added to it since. */
  private record Collected(String id, long born, long accessedMillis) {}

  private final SessionHost host;
  private final SessionRecordStore vault;
  private final PersistencePolicy policy;
  private final Runnable hurry;
  private final Queue<Replica> waiting = new ConcurrentLinkedQueue<>();
  private final Queue<Replica> urgent = new ConcurrentLinkedQueue<>();
  private final Queue<Collected> collected = new ConcurrentLinkedQueue<>();
  private final AtomicInteger backlog = new AtomicInteger();

  WriteBehind(
      SessionHost host, SessionRecordStore vault, PersistencePolicy policy, Runnable hurry) {
    this.host = host;
    this.vault = vault;
    this.policy = policy;
    this.hurry = hurry;
  }

  /** How many sessions wait to be written, or are being written. */
  int backlog() {
    return backlog.get();
  }

  void changed(Replica replica, SessionState before) {
    replica.unsaved = true;
    if (!replica.isStored() && policy.usesStore() && endsLogin(before, replica.state)) {
      // Another node's store may have the login.
      replica.storedAccessMillis = replica.accessedMillis;
    }
    if (replica.isStored() && !replica.urgent && mayEndLogin(before, replica.state)) {
      replica.urgent = true;
      backlog.incrementAndGet();
      urgent.add(replica);
      hurry.run();
    } else {
      review(replica);
    }
  }

  private static boolean endsLogin(SessionState before, SessionState after) {
    Register was = before.get(Field.USER);
    return was != null
        && was.value() != null
        && after.isWhole()
        && !was.equals(after.get(Field.USER));
  }

  /** An end, an id change, or a change to the container's notes, which hold the principal. */
  private static boolean mayEndLogin(SessionState before, SessionState after) {
    if (after.isTombstone() || after.generation() != before.generation()) {
      return !after.isEmpty();
    }
    for (Register register : after.registers()) {
      if (register.field().kind() == Field.Kind.NOTE
          && !register.equals(before.get(register.field()))) {
        return true;
      }
    }
    return false;
  }

  /** Queues a replica if the store should hear of it, as after an access. */
  void review(Replica replica) {
    if (!replica.listed && isWanted(replica)) {
      replica.listed = true;
      backlog.incrementAndGet();
      waiting.add(replica);
    }
  }

  private boolean isWanted(Replica replica) {
    if (replica.phase == Phase.REMOVED) {
      return false;
    }
    if (replica.isStored()) {
      long timeout = replica.timeoutMillis();
      long lag = timeout > 0 ? timeout / ACCESS_FRACTION : MAX_ACCESS_LAG_MILLIS;
      return replica.unsaved || lags(replica, Math.min(lag, MAX_ACCESS_LAG_MILLIS));
    }
    SessionState state = replica.state;
    return replica.unsaved
        && (policy.maxIdleBackup >= 0
            || (policy.usesStore() && (state.isTombstone() || Retention.isRemnant(state))));
  }

  private static boolean lags(Replica replica, long millis) {
    return replica.accessedMillis - replica.storedAccessMillis
        > Math.max(millis, StoredSession.SLACK_MILLIS);
  }

  void removed(Replica replica) {
    if (replica.isStored()) {
      collected.add(new Collected(replica.id, replica.born(), replica.accessedMillis));
    }
  }

  void writeUrgent() throws IOException {
    List<Replica> replicas = new ArrayList<>();
    for (int left = urgent.size(); left > 0; left--) {
      Replica replica = urgent.remove();
      synchronized (replica) {
        replica.urgent = false;
      }
      replicas.add(replica);
    }
    writeCounted(replicas);
  }

  void writeDue() throws IOException {
    writeUrgent();
    long delayMillis = 1000L * policy.maxIdleBackup;
    List<Replica> due = new ArrayList<>();
    for (int left = waiting.size(); left > 0; left--) {
      Replica replica = waiting.remove();
      synchronized (replica) {
        replica.listed =
            delayMillis > 0
                && replica.isResident()
                && host.now() - replica.lastAccess(host.now()) < delayMillis
                && !(replica.isStored() && lags(replica, delayMillis));
        (replica.listed ? waiting : due).add(replica);
      }
    }
    writeCounted(due);
    removeCollected();
  }

  private void writeCounted(List<Replica> replicas) throws IOException {
    try {
      write(replicas);
    } finally {
      backlog.addAndGet(-replicas.size());
    }
  }

  /** Keeps the queues from growing while the store takes nothing. */
  void prune() {
    for (Queue<Replica> queue : List.of(waiting, urgent)) {
      for (int left = queue.size(); left > 0; left--) {
        Replica replica = queue.remove();
        if (replica.phase == Phase.REMOVED) {
          backlog.decrementAndGet();
        } else {
          queue.add(replica);
        }
      }
    }
    for (int excess = collected.size() - MAX_UNREMOVED; excess > 0; excess--) {
      collected.remove();
    }
  }

  /**
   * Has the next write of a replica compare it with its record, which may have been lost since it
   * was written: to damage, a restored backup or another node's {@code clearStore}.
   */
  static void distrust(Replica replica) {
    synchronized (replica) {
      replica.unsaved |= replica.stub == null;
    }
  }

  /** Writes all that the store lacks, due or not. */
  void writeAll() throws IOException {
    writeDue();
    List<Replica> behind = new ArrayList<>();
    host.table.forEach(
        replica -> {
          synchronized (replica) {
            // Spares the listeners a second end after the restart.
            replica.unsaved |= replica.phase == Phase.EXPIRED;
            if (isBehind(replica)) {
              behind.add(replica);
            }
          }
        });
    write(behind);
  }

  private static boolean isBehind(Replica replica) {
    return replica.phase != Phase.REMOVED
        && (replica.unsaved || (replica.isStored() && lags(replica, 0)));
  }

  /** Writes those of the replicas that differ from their records. */
  void write(List<Replica> replicas) throws IOException {
    Iterator<Replica> rest = replicas.iterator();
    try {
      while (rest.hasNext()) {
        writeBatch(rest);
      }
    } finally {
      rest.forEachRemaining(this::reviewLocking);
    }
  }

  private void writeBatch(Iterator<Replica> rest) throws IOException {
    Map<String, StoredSession> sessions = new HashMap<>();
    Map<String, Replica> taken = new HashMap<>();
    long bytes = 0;
    while (rest.hasNext() && taken.size() < SessionRecordStore.BATCH && bytes < BATCH_BYTES) {
      Replica replica = rest.next();
      synchronized (replica) {
        if (isBehind(replica) && (replica.stub != null || !replica.state.isEmpty())) {
          // Set before the write: a change that comes meanwhile must find that there is a record.
          replica.unsaved = false;
          replica.storedAccessMillis = replica.lastAccess(host.now());
          long accessed = host.toWall(replica.storedAccessMillis);
          boolean expired = replica.phase == Phase.EXPIRED;
          sessions.put(replica.id, new StoredSession(replica.state, accessed, expired));
          taken.put(replica.id, replica);
          bytes += replica.state.size();
        }
      }
    }
    if (sessions.isEmpty()) {
      return;
    }
    Set<String> unwritten = taken.keySet();
    boolean failed = true;
    try {
      host.storage.swapIn().tellEnds();
      unwritten = vault.merge(sessions);
      failed = false;
    } finally {
      for (String id : unwritten) {
        takeBack(Objects.requireNonNull(taken.get(id)), failed);
      }
    }
  }

  private void takeBack(Replica replica, boolean retry) {
    synchronized (replica) {
      replica.unsaved = true;
      if (retry) {
        review(replica);
      }
    }
  }

  void reviewLocking(Replica replica) {
    synchronized (replica) {
      review(replica);
    }
  }

  /**
   * Removes the records of the sessions that are in memory, as Tomcat does if it is not to save.
   */
  void removeBackups() throws IOException {
    List<String> ids = new ArrayList<>();
    host.table.forEach(
        replica -> {
          if (replica.isResident() && replica.isStored()) {
            ids.add(replica.id);
          }
        });
    for (List<String> batch : SessionRecordStore.batches(ids)) {
      vault.remove(Set.copyOf(batch), (id, stored) -> true);
    }
  }

  private void removeCollected() throws IOException {
    while (!collected.isEmpty()) {
      List<Collected> batch = collected.stream().limit(SessionRecordStore.BATCH).toList();
      Map<String, Collected> byId = new HashMap<>();
      batch.forEach(session -> byId.put(session.id, session));
      host.storage.swapIn().tellEnds();
      vault.remove(
          byId.keySet(),
          (id, stored) -> {
            Collected known = Objects.requireNonNull(byId.get(id));
            return host.table.get(id) == null
                && stored.state().generation() <= known.born
                && stored.accessedWallMillis()
                    <= host.toWall(known.accessedMillis) + StoredSession.SLACK_MILLIS;
          });
      batch.forEach(done -> collected.remove());
    }
  }
}
