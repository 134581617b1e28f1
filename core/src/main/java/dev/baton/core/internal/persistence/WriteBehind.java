package dev.baton.core.internal.persistence;

import dev.baton.core.internal.live.SwappedSessionEnds;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replica.Phase;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.replica.SessionLifetime;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.storage.Batches;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.SessionRecordStore;
import dev.baton.core.internal.storage.StoredSession;
import dev.baton.core.internal.update.Merger;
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
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Keeps the store up to date with the table, in batches and off the request path.
 *
 * <p>Whatever {@code maxIdleBackup} says, every tombstone is written and every existing record is
 * updated. After a crash, a stale record would bring back a login that has ended.
 */
final class WriteBehind {

  private static final long BATCH_BYTES = 4 << 20;

  /** An access time is written once the record is behind by this fraction of the timeout. */
  private static final int ACCESS_FRACTION = 20;

  private static final long MAX_ACCESS_LAG_MILLIS = Duration.ofHours(1).toMillis();

  /** Records beyond this many stay in a failing store, until a node next loads it. */
  private static final int MAX_PENDING_REMOVALS = 100_000;

  /** A collected session. Its record is removed unless a node has added to it since. */
  private record Collected(String id, long generation, long accessedMillis) {}

  private final NodeEnvironment environment;
  private final ReplicaTable table;
  private final Merger merger;
  private final SessionRecordStore store;
  private final PersistencePolicy policy;
  private final SwappedSessionEnds swappedEnds;
  private final Runnable requestFlush;
  private final Queue<Replica> waiting = new ConcurrentLinkedQueue<>();
  private final Queue<Replica> urgent = new ConcurrentLinkedQueue<>();
  private final Queue<Collected> collected = new ConcurrentLinkedQueue<>();
  private final AtomicInteger pendingWrites = new AtomicInteger();

  WriteBehind(
      NodeEnvironment environment,
      ReplicaTable table,
      Merger merger,
      SessionRecordStore store,
      PersistencePolicy policy,
      SwappedSessionEnds swappedEnds,
      Runnable requestFlush) {
    this.environment = environment;
    this.table = table;
    this.merger = merger;
    this.store = store;
    this.policy = policy;
    this.swappedEnds = swappedEnds;
    this.requestFlush = requestFlush;
  }

  /** How many sessions wait to be written, or are being written. */
  int pendingWrites() {
    return pendingWrites.get();
  }

  void changed(Replica replica, SessionState before) {
    // A record needs no current owner. A swap, which needs the whole state, verifies it first.
    if (replica.state().differsOnlyInOwner(before)) {
      return;
    }
    replica.markUnsaved();
    if (!replica.isStored() && policy.usesStore() && endsLogin(before, replica.state())) {
      // Another node's store may have the login.
      replica.markStored(replica.accessedMillis(), true);
    }
    if (replica.isStored()
        && mayEndLogin(before, replica.state())
        && replica.markQueued(Replica.WorkQueue.URGENT_WRITES)) {
      pendingWrites.incrementAndGet();
      urgent.add(replica);
      requestFlush.run();
    } else {
      enqueueIfNeeded(replica);
    }
  }

  private static boolean endsLogin(SessionState before, SessionState after) {
    Register user = before.get(Field.USER);
    return user != null
        && user.value() != null
        && after.isComplete()
        && !user.equals(after.get(Field.USER));
  }

  /** An end, an id change, or a change to the container's notes, which hold the principal. */
  private static boolean mayEndLogin(SessionState before, SessionState after) {
    if (after.isTombstone() || after.generation() != before.generation()) {
      return !after.isEmpty();
    }
    for (Register register : after.changesSince(before)) {
      if (register.field().kind() == Field.Kind.NOTE) {
        return true;
      }
    }
    return false;
  }

  void enqueueIfNeeded(Replica replica) {
    if (needsWrite(replica) && replica.markQueued(Replica.WorkQueue.WRITES)) {
      pendingWrites.incrementAndGet();
      waiting.add(replica);
    }
  }

  private boolean needsWrite(Replica replica) {
    if (replica.phase() == Phase.REMOVED) {
      return false;
    }
    if (replica.isStored()) {
      long timeout = replica.timeoutMillis();
      long lag = timeout > 0 ? timeout / ACCESS_FRACTION : MAX_ACCESS_LAG_MILLIS;
      return replica.isUnsaved()
          || replica.isStoredAccessBehind(Math.min(lag, MAX_ACCESS_LAG_MILLIS));
    }
    SessionState state = replica.state();
    boolean recordsAnEnd = state.isTombstone() || SessionLifetime.isLoweredTimeout(state);
    return (policy.maxIdleBackup >= 0 || (policy.usesStore() && recordsAnEnd))
        && replica.isUnsaved();
  }

  void removed(Replica replica) {
    // A tombstone may have been written after it was packed.
    if (replica.isStored() || (policy.usesStore() && replica.state().isTombstone())) {
      collected.add(new Collected(replica.id(), replica.generation(), replica.accessedMillis()));
    }
  }

  void writeUrgent() throws IOException {
    List<Replica> replicas = new ArrayList<>();
    for (int left = urgent.size(); left > 0; left--) {
      Replica replica = urgent.remove();
      replica.clearQueued(Replica.WorkQueue.URGENT_WRITES);
      replicas.add(replica);
    }
    writeDequeued(replicas);
  }

  void writeDue() throws IOException {
    writeUrgent();
    long delayMillis = 1000L * policy.maxIdleBackup;
    List<Replica> due = new ArrayList<>();
    for (int left = waiting.size(); left > 0; left--) {
      Replica replica = waiting.remove();
      long now = environment.now();
      if (delayMillis > 0
          && replica.isResident()
          && now - replica.lastAccess(now) < delayMillis
          && !replica.isStoredAccessBehind(delayMillis)) {
        waiting.add(replica);
      } else {
        replica.clearQueued(Replica.WorkQueue.WRITES);
        due.add(replica);
      }
    }
    writeDequeued(due);
    removeCollected();
  }

  private void writeDequeued(List<Replica> replicas) throws IOException {
    try {
      write(replicas);
    } finally {
      pendingWrites.addAndGet(-replicas.size());
    }
  }

  /** Keeps the queues from growing while the store is failing. */
  void prune() {
    for (Queue<Replica> queue : List.of(waiting, urgent)) {
      for (int left = queue.size(); left > 0; left--) {
        Replica replica = queue.remove();
        if (replica.phase() == Phase.REMOVED) {
          pendingWrites.decrementAndGet();
        } else {
          queue.add(replica);
        }
      }
    }
    for (int excess = collected.size() - MAX_PENDING_REMOVALS; excess > 0; excess--) {
      collected.remove();
    }
  }

  /** Writes all that the store lacks, whether or not it is due. */
  void writeAll() throws IOException {
    writeDue();
    // Recording an expiry keeps listeners from being notified again after a restart.
    table.select(replica -> replica.phase() == Phase.EXPIRED).forEach(Replica::markUnsaved);
    write(table.select(Replica::differsFromRecord));
  }

  /** Makes sure that the store has the packed tombstones. Its records may have been lost. */
  void writePacked() throws IOException {
    List<Replica> copies = new ArrayList<>();
    for (int bucket = 0; bucket < ReplicaTable.BUCKETS; bucket++) {
      copies.addAll(table.packed(bucket));
      if (copies.size() >= SessionRecordStore.BATCH || bucket == ReplicaTable.BUCKETS - 1) {
        copies.forEach(Replica::markUnsaved);
        write(copies);
        copies.clear();
      }
    }
  }

  /** Writes those of the replicas that differ from their records. */
  void write(List<Replica> replicas) throws IOException {
    Iterator<Replica> rest = replicas.iterator();
    try {
      while (rest.hasNext()) {
        writeBatch(rest);
      }
    } finally {
      rest.forEachRemaining(this::enqueueIfNeeded);
    }
  }

  private void writeBatch(Iterator<Replica> rest) throws IOException {
    Map<String, StoredSession> sessions = new HashMap<>();
    Map<String, Replica> taken = new HashMap<>();
    long bytes = 0;
    while (rest.hasNext() && taken.size() < SessionRecordStore.BATCH && bytes < BATCH_BYTES) {
      Replica replica = rest.next();
      Replica.StoreWrite write = replica.beginStoreWrite(environment.now());
      if (write != null) {
        long accessed = environment.toWall(write.accessedMillis());
        sessions.put(write.id(), new StoredSession(write.state(), accessed, write.expired()));
        taken.put(write.id(), replica);
        bytes += write.state().size();
      }
    }
    if (sessions.isEmpty()) {
      return;
    }
    Map<String, StoredSession> rivals = new ConcurrentHashMap<>();
    try {
      swappedEnds.flush();
      // A record of a newer release is left alone, and is not tried again.
      store
          .merge(sessions, rivals)
          .forEach(id -> Objects.requireNonNull(taken.get(id)).markUnsaved());
      taken.clear();
    } finally {
      taken.values().forEach(Replica::markUnsaved);
      taken.values().forEach(this::enqueueIfNeeded);
      rivals.forEach(this::mergeRival);
    }
  }

  /** The record of a swapped session may be the only copy of writes that crossed an id change. */
  private void mergeRival(String id, StoredSession record) {
    long accessedMillis = environment.fromWall(record.accessedWallMillis());
    merger.merge(new Snapshot(id, record.state(), accessedMillis));
  }

  /** Removes the records of the sessions in memory, as Tomcat does without saveOnRestart. */
  void removeBackups() throws IOException {
    List<Replica> backedUp = table.select(replica -> replica.isResident() && replica.isStored());
    for (List<Replica> batch : Batches.of(backedUp, SessionRecordStore.BATCH)) {
      store.remove(Set.copyOf(batch.stream().map(Replica::id).toList()), (id, stored) -> true);
    }
  }

  private void removeCollected() throws IOException {
    while (!collected.isEmpty()) {
      List<Collected> batch = collected.stream().limit(SessionRecordStore.BATCH).toList();
      Map<String, Collected> byId = new HashMap<>();
      batch.forEach(session -> byId.put(session.id, session));
      swappedEnds.flush();
      store.remove(
          byId.keySet(),
          (id, stored) -> {
            Collected known = Objects.requireNonNull(byId.get(id));
            return table.get(id) == null
                && stored.state().generation() <= known.generation
                && stored.accessedWallMillis()
                    <= environment.toWall(known.accessedMillis) + StoredSession.SLACK_MILLIS;
          });
      batch.forEach(done -> collected.remove());
    }
  }
}
