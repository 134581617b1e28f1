package dev.baton.core.internal.replica;

import dev.baton.core.internal.replica.Replica.Phase;
import dev.baton.core.internal.replica.Replica.WorkQueue;
import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.state.Lineage;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One application's replicas, in buckets whose digests are always current.
 *
 * <p>Code that reads or changes a replica in several steps does so inside {@link #update}, {@link
 * #ifPresent} or {@link #withLock}, which hold the session lock.
 *
 * <p>A tombstone is soon {@linkplain #packTombstones packed}. Lookups then return a copy of it,
 * which is only to be read, and {@link #update} unpacks it.
 */
public final class ReplicaTable {

  /** Part of the wire format. A power of two. */
  public static final int BUCKETS = 1024;

  private final List<Bucket> buckets = new ArrayList<>();
  private final LineageIndex lineages = new LineageIndex();

  /** Holds each tombstone at most once. */
  private final Queue<Replica> toPack = new ConcurrentLinkedQueue<>();

  private final AtomicLongArray digests = new AtomicLongArray(BUCKETS);
  private final AtomicInteger active = new AtomicInteger();
  private final AtomicInteger resident = new AtomicInteger();

  /** Maintained from the first call of {@link #residents}, so that swapping walks no table. */
  private final Set<Replica> residents = ConcurrentHashMap.newKeySet();

  private volatile boolean tracksResidents;
  private volatile ReplicaListener listener = ReplicaListener.NONE;

  public ReplicaTable() {
    for (int i = 0; i < BUCKETS; i++) {
      buckets.add(new Bucket(lineages, this::packLater));
    }
  }

  public void setListener(ReplicaListener next) {
    listener = next;
  }

  public LineageIndex lineages() {
    return lineages;
  }

  private static int bucketOf(String id) {
    return (int) Hashes.combine(0, id.hashCode()) & (BUCKETS - 1);
  }

  public @Nullable Replica get(String id) {
    return buckets.get(bucketOf(id)).get(id);
  }

  /** Applies a function to the id's replica under its lock. Creates the replica if necessary. */
  public <T> T update(String id, Function<Replica, T> action) {
    while (true) {
      Replica replica = buckets.get(bucketOf(id)).getOrCreate(id);
      synchronized (replica) {
        // It may have been removed, renamed or packed while this thread waited.
        if (replica.phase() != Phase.REMOVED && replica.id().equals(id) && !replica.isPacked()) {
          return action.apply(replica);
        }
      }
    }
  }

  /** Runs an action on the id's replica under its lock, if there is one. */
  public void ifPresent(String id, Consumer<Replica> action) {
    Replica replica = get(id);
    if (replica != null) {
      synchronized (replica) {
        if (replica.id().equals(id)) {
          action.accept(replica);
        }
      }
    }
  }

  public <T extends @Nullable Object> T computeWithLock(Replica replica, Supplier<T> action) {
    synchronized (replica) {
      return action.get();
    }
  }

  public void withLock(Replica replica, Runnable action) {
    synchronized (replica) {
      action.run();
    }
  }

  /** Visits all replicas except the packed tombstones, and takes no lock. */
  public void forEach(Consumer<Replica> action) {
    buckets.forEach(bucket -> bucket.unpacked().forEach(action));
  }

  /** Visits copies of the packed tombstones. */
  public void forEachPacked(Consumer<Replica> action) {
    buckets.forEach(bucket -> bucket.packedCopies().forEach(action));
  }

  /** Returns copies of one bucket's packed tombstones. */
  public List<Replica> packed(int bucket) {
    return buckets.get(bucket).packedCopies();
  }

  /** Packs the tombstones that no longer wait for the store. The caller holds no session lock. */
  public void packTombstones() {
    for (int left = toPack.size(); left > 0; left--) {
      Replica replica = toPack.poll();
      if (replica != null) {
        withLock(replica, () -> pack(replica));
      }
    }
  }

  private void pack(Replica replica) {
    if (!replica.state().isTombstone()) {
      replica.clearQueued(WorkQueue.PACKING);
    } else if (replica.isQueued(WorkQueue.WRITES) || replica.isQueued(WorkQueue.URGENT_WRITES)) {
      toPack.add(replica);
    } else {
      buckets.get(bucketOf(replica.id())).pack(replica);
    }
  }

  private void packLater(Replica tombstone) {
    if (tombstone.markQueued(WorkQueue.PACKING)) {
      toPack.add(tombstone);
    }
  }

  /** Like {@link #forEach}, this leaves out the packed tombstones. */
  public List<Replica> select(Predicate<Replica> test) {
    return buckets.stream().flatMap(bucket -> bucket.unpacked().stream()).filter(test).toList();
  }

  // The methods below change a replica. Their callers hold its lock.

  /** Changes the state. A session that was swapped out is then in memory. */
  public void setState(Replica replica, SessionState state) {
    SessionState before = replica.state();
    if (Lineage.isLogout(before) && state.generation() > before.generation()) {
      lineages.logoutReplaced(new Snapshot(replica.id(), before, replica.accessedMillis()));
    }
    setContent(replica, replica.id(), state, null);
    listener.changed(replica, before);
  }

  /** Keeps changes to a swapped session until its record has been read. */
  public void addPendingChanges(Replica replica, SessionState changes) {
    replica.setContent(replica.id(), replica.state().merge(changes), replica.swapped());
    replica.markUnsaved();
  }

  /** Schedules a write, because the state is known to differ from the record. */
  public void recordOutdated(Replica replica) {
    listener.changed(replica, replica.state());
  }

  /** Passes a new access time on to the store. */
  public void accessed(Replica replica) {
    listener.accessed(replica);
  }

  /** Asks the store's thread to swap the session in. */
  public void requestSwapIn(Replica replica, SwappedSession swapped) {
    if (!swapped.isSwapInRequested()) {
      swapped.markSwapInRequested();
      listener.swapInRequested(replica);
    }
  }

  /** Drops a state that the store has. */
  public void swapOut(Replica replica) {
    Replica.Attachment session = replica.attachment();
    if (session != null) {
      session.detach(replica.state());
      replica.attach(null);
    }
    SwappedSession swapped = new SwappedSession(replica.state(), session);
    setContent(replica, replica.id(), SessionState.NONE, swapped);
  }

  /** Sets the state without telling the store, and reattaches a live session that is still held. */
  public void swapIn(Replica replica, SessionState state) {
    SwappedSession swapped = replica.swapped();
    Replica.Attachment session = swapped == null ? null : swapped.takeDetachedSession();
    setContent(replica, replica.id(), state, null);
    if (session != null) {
      replica.attach(session);
      session.reattach();
    }
  }

  private void setContent(
      Replica replica, String id, SessionState state, @Nullable SwappedSession swapped) {
    assert Thread.holdsLock(replica) && !replica.isPacked();
    long before = replica.fingerprint();
    long oldKey = LineageIndex.keyOf(replica);
    boolean wasResident = replica.isResident();
    replica.setContent(id, state, swapped);
    digests.addAndGet(bucketOf(id), replica.fingerprint() - before);
    count(replica, wasResident);
    long key = LineageIndex.keyOf(replica);
    if (key != oldKey) {
      lineages.move(replica, oldKey, key);
    }
    if (key != oldKey || state.isTombstone()) {
      lineages.checkForRivals(key);
    }
    if (state.isTombstone()) {
      packLater(replica);
    }
  }

  public void setPhase(Replica replica, Phase phase) {
    assert Thread.holdsLock(replica);
    if ((phase == Phase.ACTIVE) != (replica.phase() == Phase.ACTIVE)) {
      active.addAndGet(phase == Phase.ACTIVE ? 1 : -1);
    }
    boolean wasResident = replica.isResident();
    replica.setPhase(phase);
    if (phase == Phase.ACTIVE) {
      lineages.checkForRivals(LineageIndex.keyOf(replica));
    }
    count(replica, wasResident);
  }

  private void count(Replica replica, boolean wasResident) {
    if (wasResident && !replica.isResident()) {
      resident.decrementAndGet();
      residents.remove(replica);
    } else if (!wasResident && replica.isResident()) {
      resident.incrementAndGet();
      if (tracksResidents) {
        residents.add(replica);
      }
      listener.becameResident();
    }
  }

  public void remove(Replica replica) {
    listener.removed(replica);
    setPhase(replica, Phase.REMOVED);
    setContent(replica, replica.id(), SessionState.NONE, null);
    buckets.get(bucketOf(replica.id())).remove(replica.id(), replica);
  }

  /**
   * Moves a replica to a new id and state. The tombstone, unless it is empty, takes the old id.
   *
   * @return false, having changed nothing, if the new id has a replica
   */
  public boolean rename(Replica replica, String newId, SessionState state, SessionState tombstone) {
    String oldId = replica.id();
    if (!buckets.get(bucketOf(newId)).add(newId, replica)) {
      return false;
    }
    // Emptied first, which takes its fingerprint out of the old bucket's digest.
    swapIn(replica, SessionState.NONE);
    setContent(replica, newId, SessionState.NONE, null);
    setState(replica, state);
    if (tombstone.isEmpty()) {
      buckets.get(bucketOf(oldId)).remove(oldId, replica);
    } else {
      Replica replacement = replica.newTombstone(oldId);
      synchronized (replacement) {
        setState(replacement, tombstone);
        buckets.get(bucketOf(oldId)).replace(oldId, replacement);
      }
    }
    return true;
  }

  /** Frees an id for the next try of a rename. Returns false if an active session has it. */
  public boolean removeInactive(String id) {
    Replica other = get(id);
    if (other == null) {
      return true;
    }
    // Also checked before locking, which keeps to the lock order.
    if (other.phase() != Phase.ACTIVE) {
      synchronized (other) {
        if (other.isPacked()) {
          return true;
        } else if (other.phase() != Phase.ACTIVE) {
          remove(other);
          return true;
        }
      }
    }
    return false;
  }

  public long digest(int bucket) {
    return digests.get(bucket);
  }

  /** Returns a new list of a bucket's replicas, with copies of its packed tombstones. */
  public Collection<Replica> bucket(int bucket) {
    return buckets.get(bucket).all();
  }

  public int size(int bucket) {
    return buckets.get(bucket).size();
  }

  /** Returns the active sessions in memory. For one thread at a time, holding no session lock. */
  public Collection<Replica> residents() {
    if (!tracksResidents) {
      tracksResidents = true;
      forEach(replica -> withLock(replica, () -> trackIfResident(replica)));
    }
    return residents;
  }

  private void trackIfResident(Replica replica) {
    if (replica.isResident()) {
      residents.add(replica);
    }
  }

  public int resident() {
    return resident.get();
  }

  public int active() {
    return active.get();
  }

  /** Counts all replicas, including tombstones, fragments and expired ones. */
  public int size() {
    return buckets.stream().mapToInt(Bucket::size).sum();
  }
}
