package dev.baton.core.internal.session;

import dev.baton.core.internal.session.Replica.Phase;
import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.state.SessionState;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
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
  private final AtomicLongArray digests = new AtomicLongArray(Inventory.BUCKETS);
  private final AtomicInteger active = new AtomicInteger();

  ReplicaTable() {
    for (int i = 0; i < Inventory.BUCKETS; i++) {
      buckets.add(new ConcurrentHashMap<>());
    }
  }

  /** Identifies a state under an id. A bucket's digest is the sum of these. */
  static long fingerprint(String id, SessionState state) {
    return state.isEmpty() ? 0 : Hashes.combine(state.digest(), id.hashCode());
  }

  private static int bucketOf(String id) {
    return (int) Hashes.combine(0, id.hashCode()) & (Inventory.BUCKETS - 1);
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

  void setState(Replica replica, SessionState state) {
    String id = replica.id;
    long change = fingerprint(id, state) - fingerprint(id, replica.state);
    replica.state = state;
    digests.addAndGet(bucketOf(id), change);
  }

  void setPhase(Replica replica, Phase phase) {
    if ((phase == Phase.ACTIVE) != (replica.phase == Phase.ACTIVE)) {
      active.addAndGet(phase == Phase.ACTIVE ? 1 : -1);
    }
    replica.phase = phase;
  }

  void remove(Replica replica) {
    setState(replica, SessionState.NONE);
    setPhase(replica, Phase.REMOVED);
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
    setState(replica, SessionState.NONE);
    replica.id = newId;
    setState(replica, state);
    if (tombstone.isEmpty()) {
      buckets.get(bucketOf(oldId)).remove(oldId);
    } else {
      Replica marker = new Replica(oldId);
      marker.accessedMillis = replica.accessedMillis;
      marker.phase = Phase.TOMBSTONE;
      setState(marker, tombstone);
      buckets.get(bucketOf(oldId)).put(oldId, marker);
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

  int active() {
    return active.get();
  }

  /** Counts all replicas: tombstones, fragments and expired ones too. */
  int size() {
    return buckets.stream().mapToInt(ConcurrentMap::size).sum();
  }
}
