package dev.baton.core.internal.replica;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The ids of one bucket. Each has either a replica or a {@link PackedTombstone}.
 *
 * <p>Finding a replica takes no lock. This object's monitor keeps an id from being missed while it
 * changes from one form to the other. No session lock of a shared replica is taken under it.
 */
final class Bucket {

  private final ConcurrentMap<String, Replica> replicas = new ConcurrentHashMap<>();
  private final IntMultimap<byte[]> packed = new IntMultimap<>();
  private final LineageIndex lineages;
  private final Consumer<Replica> onUnpacked;

  Bucket(LineageIndex lineages, Consumer<Replica> onUnpacked) {
    this.lineages = lineages;
    this.onUnpacked = onUnpacked;
  }

  /** Returns the id's replica, or a copy of its packed tombstone. */
  @Nullable Replica get(String id) {
    Replica replica = replicas.get(id);
    if (replica != null) {
      return replica;
    }
    synchronized (this) {
      byte[] bytes = findPacked(id);
      return bytes != null ? PackedTombstone.unpack(bytes) : replicas.get(id);
    }
  }

  /** Returns the id's replica, which it unpacks or creates if necessary. */
  Replica getOrCreate(String id) {
    Replica replica = replicas.get(id);
    if (replica != null) {
      return replica;
    }
    synchronized (this) {
      unpack(id);
      return replicas.computeIfAbsent(id, Replica::new);
    }
  }

  /** Adds a replica, unless the id has one or has a tombstone, which is then unpacked. */
  synchronized boolean add(String id, Replica replica) {
    unpack(id);
    return replicas.putIfAbsent(id, replica) == null;
  }

  void replace(String id, Replica replica) {
    replicas.replace(id, replica);
  }

  void remove(String id, Replica replica) {
    replicas.remove(id, replica);
  }

  /** The caller holds the tombstone's session lock. */
  synchronized void pack(Replica tombstone) {
    byte[] bytes = PackedTombstone.pack(tombstone);
    packed.add(tombstone.id().hashCode(), bytes);
    lineages.replace(tombstone, tombstone, bytes);
    replicas.remove(tombstone.id());
    tombstone.setPacked(true);
  }

  private void unpack(String id) {
    byte[] bytes = findPacked(id);
    if (bytes != null) {
      Replica replica = PackedTombstone.unpack(bytes);
      replica.setPacked(false);
      packed.remove(id.hashCode(), bytes);
      lineages.replace(replica, bytes, replica);
      onUnpacked.accept(replica);
      replicas.put(id, replica);
    }
  }

  private byte @Nullable [] findPacked(String id) {
    for (byte[] bytes : packed.get(id.hashCode())) {
      if (PackedTombstone.unpack(bytes).id().equals(id)) {
        return bytes;
      }
    }
    return null;
  }

  /** Returns a view that lacks the packed tombstones. */
  Collection<Replica> unpacked() {
    return replicas.values();
  }

  List<Replica> packedCopies() {
    return packed.size() == 0
        ? List.of()
        : packed.values().stream().map(PackedTombstone::unpack).toList();
  }

  /** Returns all replicas, and copies of the packed tombstones. */
  List<Replica> all() {
    List<Replica> all;
    List<byte[]> tombstones;
    synchronized (this) {
      all = new ArrayList<>(replicas.values());
      tombstones = packed.values();
    }
    tombstones.forEach(bytes -> all.add(PackedTombstone.unpack(bytes)));
    return all;
  }

  synchronized int size() {
    return replicas.size() + packed.size();
  }
}
