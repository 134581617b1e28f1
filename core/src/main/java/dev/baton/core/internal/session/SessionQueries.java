package dev.baton.core.internal.session;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.ValueCoder;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.ownership.Owners;
import dev.baton.core.internal.persistence.PersistenceManager;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replica.Phase;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.state.Lineage;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Queries over all sessions, for operators. Most walk the table, so they are not for requests. */
public final class SessionQueries {

  /** An application may use any number of attribute names. */
  private static final int MAX_NAMES = 10_000;

  /** The encoded sizes of one attribute over all sessions. */
  public record Sizes(long sessions, long largestBytes, long totalBytes) {
    Sizes plus(Sizes other) {
      return new Sizes(
          sessions + other.sessions,
          Math.max(largestBytes, other.largestBytes),
          totalBytes + other.totalBytes);
    }
  }

  private final String application;
  private final long nodeId;
  private final ReplicaTable table;
  private final ValueCoder coder;
  private final PersistenceManager persistence;

  SessionQueries(
      String application,
      long nodeId,
      ReplicaTable table,
      ValueCoder coder,
      PersistenceManager persistence) {
    this.application = application;
    this.nodeId = nodeId;
    this.table = table;
    this.coder = coder;
    this.persistence = persistence;
  }

  /** Equal on nodes that hold the same active sessions in the same state. */
  public long digest() {
    List<Replica> active = table.select(replica -> replica.phase() == Phase.ACTIVE);
    return Hashes.combine(0, active.stream().mapToLong(Replica::fingerprint).sum());
  }

  /** Returns the ids of all active sessions. */
  public List<String> active() {
    return ids(replica -> replica.phase() == Phase.ACTIVE);
  }

  /** Returns the ids of the active sessions that are in memory. */
  public List<String> resident() {
    return ids(Replica::isResident);
  }

  public boolean isResident(String id) {
    Replica replica = table.get(id);
    return replica != null && replica.isResident();
  }

  /** Whether the session is in memory, and names this node as its owner. */
  public boolean isOwnedHere(String id) {
    Replica replica = table.get(id);
    Register owner = replica == null ? null : replica.state().owner();
    return owner != null && Owners.nodeOf(owner) == nodeId;
  }

  /** Whether the session is in memory, and another node owns it or has asked for it. */
  public boolean isContended(String id) {
    Replica replica = table.get(id);
    Register owner = replica == null ? null : replica.state().owner();
    return replica != null
        && owner != null
        && (Owners.nodeOf(owner) != nodeId
            || (replica.attachment() instanceof LiveSession live
                && live.ownership().isContended()));
  }

  /** Whether this node has heard of the id, even if only of its end. */
  public boolean isKnown(String id) {
    return table.get(id) != null;
  }

  /** Returns the ids of the active sessions whose last request was served here. */
  public List<String> primaries() {
    return ids(replica -> replica.attachment() instanceof LiveSession live && live.isPrimary());
  }

  /** Returns the ids that a logout or an id change has ended, and that are still remembered. */
  public List<String> tombstones() {
    return IntStream.range(0, ReplicaTable.BUCKETS)
        .mapToObj(table::bucket)
        .flatMap(Collection::stream)
        .map(Replica::view)
        .filter(view -> view.phase() == Phase.TOMBSTONE && !isSubstitute(view))
        .map(Replica.View::id)
        .toList();
  }

  private static boolean isSubstitute(Replica.View tombstone) {
    return tombstone.id().equals(Lineage.substituteId(Lineage.inheritedOrigin(tombstone.state())));
  }

  /**
   * Returns the ids of the active sessions in which a field has this value.
   *
   * @throws SessionUnavailableException if some are swapped out, and the store does not answer
   */
  public List<String> having(Field field, Object value) {
    Set<String> found = new LinkedHashSet<>();
    Map<String, SessionState> swapped = new HashMap<>();
    table.forEach(
        replica -> {
          Replica.View view = replica.view();
          if (view.phase() == Phase.ACTIVE && view.swapped() != null) {
            swapped.put(view.id(), view.state());
          } else if (view.phase() == Phase.ACTIVE && has(view.state(), field, value)) {
            found.add(replica.id());
          }
        });
    try {
      if (!swapped.isEmpty()) {
        persistence.scan(
            (id, stored) -> {
              SessionState since = swapped.get(id);
              if (since != null && has(stored.state().merge(since), field, value)) {
                found.add(id);
              }
            });
      }
    } catch (IOException e) {
      throw new SessionUnavailableException(
          "The store of " + application + " cannot be searched: " + e.getMessage());
    }
    return List.copyOf(found);
  }

  private boolean has(SessionState state, Field field, Object value) {
    Register register = state.get(field);
    return register != null && value.equals(coder.decode(register));
  }

  /** Returns the sizes by attribute name, for the sessions that are in memory. */
  public Map<String, Sizes> attributeSizes() {
    Map<String, Sizes> sizes = new HashMap<>();
    table.forEach(
        replica -> {
          for (Register register : replica.state().values()) {
            byte[] value = register.value();
            String name = register.field().name();
            if (value != null
                && replica.phase() == Phase.ACTIVE
                && register.field().kind() == Field.Kind.ATTRIBUTE
                && (sizes.size() < MAX_NAMES || sizes.containsKey(name))) {
              sizes.merge(name, new Sizes(1, value.length, value.length), Sizes::plus);
            }
          }
        });
    return sizes;
  }

  private List<String> ids(Predicate<Replica> test) {
    return table.select(test).stream().map(Replica::id).toList();
  }
}
