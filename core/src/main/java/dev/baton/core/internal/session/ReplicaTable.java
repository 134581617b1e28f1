package dev.baton.core.internal.session;

import dev.baton.core.internal.session.Replica.Phase;
import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.state.SessionState;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One application's replicas, in buckets whose digests are always current. A method that takes a
 * replica must be called with that replica's monitor held.
 */
final class ReplicaTable {
  private final List<ConcurrentMap<String, Replica>> buckets = new ArrayList<>();
  private final AtomicLongArray digests = new AtomicLongArray(DigestIndex.BUCKETS);
  private final AtomicInteger active = new AtomicInteger();

  private final AtomicInteger resident = new AtomicInteger();
  private final SessionHost host;

  /** Kept from the first time that it is asked for, so that swapping need not walk the table. */
  private final Set<Replica> residents = ConcurrentHashMap.newKeySet();

  private volatile boolean keepsResidents;

  ReplicaTable(SessionHost host) {
    this.host = host;
    for (int i = 0; i < DigestIndex.BUCKETS; i++) {
      buckets.add(new ConcurrentHashMap<>());
    }
  }

  private static int bucketOf(String id) {
    return (int) Hashes.combine(0, id.hashCode()) & (DigestIndex.BUCKETS - 1);
  }

  @Nullable Replica get(String id) {
    return buckets.get(bucketOf(id)).get(id);
  }

  /** Runs an action under the monitor of the id's replica, which is made if need be. */
  <T> T withReplica(String id, Function<Replica, T> action) {
    while (true) {
      Replica replica = buckets.get(bucketOf(id)).computeIfAbsent(id, Replica::new);
      synchronized (replica) {
        // It may have been removed or renamed while this thread waited.
        if (replica.phase != Phase.REMOVED && replica.id.equals(id)) {
          return action.apply(replica);
        }
      }
    }
  }

  /** Changes the state, which then replaces any stub. */
  void setState(Replica replica, SessionState state) {
    SessionState before = replica.state;
    hold(replica, state, null);
    host.storage.changed(replica, before);
  }

  /** Leaves a stub in the place of a state that the store has. */
  void swapOut(Replica replica) {
    LiveSession live = replica.live;
    if (live != null) {
      live.park(replica.state);
      replica.live = null;
    }
    hold(replica, SessionState.NONE, new Stub(replica.state, live));
  }

  /** Puts a state in the place of any stub. */
  void swapIn(Replica replica, SessionState state) {
    Stub stub = replica.stub;
    LiveSession live = stub == null ? null : stub.takeLive();
    hold(replica, state, null);
    if (live != null) {
      replica.live = live;
      live.park(null);
    }
  }

  private void hold(Replica replica, SessionState state, @Nullable Stub stub) {
    long before = replica.fingerprint();
    boolean wasResident = replica.isResident();
    replica.state = state;
    replica.stub = stub;
    digests.addAndGet(bucketOf(replica.id), replica.fingerprint() - before);
    count(replica, wasResident);
  }

  void setPhase(Replica replica, Phase phase) {
    if ((phase == Phase.ACTIVE) != (replica.phase == Phase.ACTIVE)) {
      active.addAndGet(phase == Phase.ACTIVE ? 1 : -1);
    }
    boolean wasResident = replica.isResident();
    replica.phase = phase;
    count(replica, wasResident);
  }

  private void count(Replica replica, boolean wasResident) {
    if (wasResident && !replica.isResident()) {
      resident.decrementAndGet();
      residents.remove(replica);
    } else if (!wasResident && replica.isResident()) {
      resident.incrementAndGet();
      if (keepsResidents) {
        residents.add(replica);
      }
      host.storage.becameResident();
    }
  }

  void remove(Replica replica) {
    host.storage.removed(replica);
    setPhase(replica, Phase.REMOVED);
    hold(replica, SessionState.NONE, null);
    buckets.get(bucketOf(replica.id)).remove(replica.id, replica);
  }

  /**
   * Moves a replica to a new id and state, and leaves a tombstone, unless it is empty, in its
   * place.
   *
   * @return false, having changed nothing, if the new id has a replica
   */
  boolean rename(Replica replica, String newId, SessionState state, SessionState tombstone) {
    String oldId = replica.id;
    if (buckets.get(bucketOf(newId)).putIfAbsent(newId, replica) != null) {
      return false;
    }
    swapIn(replica, SessionState.NONE);
    replica.id = newId;
    setState(replica, state);
    if (tombstone.isEmpty()) {
      buckets.get(bucketOf(oldId)).remove(oldId);
    } else {
      Replica marker = new Replica(oldId);
      synchronized (marker) {
        marker.accessedMillis = replica.accessedMillis;
        marker.storedAccessMillis = replica.storedAccessMillis;
        marker.phase = Phase.TOMBSTONE;
        setState(marker, tombstone);
        buckets.get(bucketOf(oldId)).put(oldId, marker);
      }
    }
    return true;
  }

  long digest(int bucket) {
    return digests.get(bucket);
  }

  Collection<Replica> bucket(int bucket) {
    return buckets.get(bucket).values();
  }

  void forEach(Consumer<Replica> action) {
    buckets.forEach(bucket -> bucket.values().forEach(action));
  }

  /** Returns the live sessions that are swapped out. */
  List<Replica> swapped() {
    List<Replica> swapped = new ArrayList<>();
    forEach(
        replica -> {
          if (replica.phase == Phase.ACTIVE && replica.stub != null) {
            swapped.add(replica);
          }
        });
    return swapped;
  }

  /** Returns the live sessions that are in memory. For one thread at a time, holding no monitor. */
  Collection<Replica> residents() {
    if (!keepsResidents) {
      keepsResidents = true;
      forEach(
          replica -> {
            synchronized (replica) {
              if (replica.isResident()) {
                residents.add(replica);
              }
            }
          });
    }
    return residents;
  }

  int resident() {
    return resident.get();
  }

  int active() {
    return active.get();
  }

  /** Counts all replicas: tombstones, fragments and expired ones too. */
  int size() {
    return buckets.stream().mapToInt(ConcurrentMap::size).sum();
  }
}
