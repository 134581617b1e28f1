package dev.baton.core.internal.replica;

import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.state.Lineage;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/**
 * Finds the other ids of a session, from its {@linkplain Lineage origin}. It holds the tombstones
 * and the sessions whose id has changed. A session under its first id has no entry.
 */
public final class LineageIndex {

  /** A power of two. */
  private static final int STRIPES = 1024;

  /** A value is a replica or a {@link PackedTombstone}. */
  private final List<IntMultimap<Object>> stripes = new ArrayList<>();

  // Emptied after every merge from a peer, before every lookup, and in the background.
  private final Queue<Long> unresolved = new ConcurrentLinkedQueue<>();
  private final Queue<Snapshot> replacedLogouts = new ConcurrentLinkedQueue<>();

  LineageIndex() {
    for (int i = 0; i < STRIPES; i++) {
      stripes.add(new IntMultimap<>());
    }
  }

  /** Returns the session's logouts, and the ids that it has got and not left. */
  public List<Replica> current(long origin) {
    return find(origin);
  }

  /** Returns the tombstone, if any, that an id change has left of one generation of the session. */
  public List<Replica> former(long origin, long generation) {
    return find(Hashes.combine(origin, generation));
  }

  /** Notes that the ids of this session may contradict each other. */
  public void markUnresolved(long origin) {
    unresolved.add(origin);
  }

  /** Notes that a later generation has taken the id of this logout. */
  void logoutReplaced(Snapshot logout) {
    replacedLogouts.add(logout);
  }

  public boolean hasUnresolved() {
    return !unresolved.isEmpty() || !replacedLogouts.isEmpty();
  }

  /** Hands out what was noted. Each item counts as unresolved until its action has returned. */
  public void drain(Consumer<Snapshot> onReplacedLogout, Consumer<Long> onOrigin) {
    while (hasUnresolved()) {
      drainOne(replacedLogouts, onReplacedLogout);
      drainOne(unresolved, onOrigin);
    }
  }

  private static <T> void drainOne(Queue<T> queue, Consumer<T> action) {
    T next = queue.peek();
    if (next != null) {
      try {
        action.accept(next);
      } finally {
        queue.poll();
      }
    }
  }

  /** Returns 0 for a replica that needs no entry. The caller holds the session lock. */
  static long keyOf(Replica replica) {
    SwappedSession swapped = replica.swapped();
    if (swapped != null) {
      return swapped.inheritedOrigin();
    }
    SessionState state = replica.state();
    if (!state.isTombstone()) {
      return Lineage.inheritedOrigin(state);
    }
    long origin = Lineage.origin(replica.id(), state);
    // An application may change an id in every request, and no lookup should meet all of those.
    return Lineage.isMoved(state) ? Hashes.combine(origin, state.generation()) : origin;
  }

  void move(Replica replica, long oldKey, long newKey) {
    // Added first, so that a lookup finds it under at least one key.
    if (newKey != 0) {
      stripe(newKey).add(hash(newKey), replica);
    }
    if (oldKey != 0) {
      stripe(oldKey).remove(hash(oldKey), replica);
    }
  }

  /** Replaces one form of a tombstone with the other. */
  void replace(Replica tombstone, Object old, Object next) {
    long key = keyOf(tombstone);
    stripe(key).replace(hash(key), old, next);
  }

  /** Notes the key if it may have more than one entry. It takes no session lock. */
  void checkForRivals(long key) {
    if (key != 0 && stripe(key).get(hash(key)).size() > 1) {
      markUnresolved(key);
    }
  }

  private List<Replica> find(long key) {
    List<Replica> found = new ArrayList<>();
    for (Object entry : stripe(key).get(hash(key))) {
      Replica replica =
          entry instanceof byte[] bytes ? PackedTombstone.unpack(bytes) : (Replica) entry;
      synchronized (replica) {
        if (keyOf(replica) == key) {
          found.add(replica);
        }
      }
    }
    return found;
  }

  private IntMultimap<Object> stripe(long key) {
    // The lowest bit of an origin is always set.
    return stripes.get((int) (key >>> 1) & (STRIPES - 1));
  }

  private static int hash(long key) {
    return (int) (key >>> 32);
  }
}
