package dev.baton.core.internal.session;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.session.Replica.Phase;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Questions about all sessions, for operators. Each walks the table, so none is for requests. */
public final class SessionQueries {
  /** An application may make up attribute names without end. */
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

  private final SessionHost host;

  SessionQueries(SessionHost host) {
    this.host = host;
  }

  /** Equal on nodes that hold the same live sessions in the same state. */
  public long digest() {
    long[] sum = {0};
    host.table.forEach(
        replica -> sum[0] += replica.phase == Phase.ACTIVE ? replica.fingerprint() : 0);
    return Hashes.combine(0, sum[0]);
  }

  List<String> live() {
    return ids(replica -> replica.phase == Phase.ACTIVE);
  }

  /** Returns the ids of the live sessions that are in memory. */
  public List<String> resident() {
    return ids(Replica::isResident);
  }

  /** Returns the ids of the live sessions whose last request was served here. */
  public List<String> primaries() {
    return ids(
        replica -> {
          LiveSession live = replica.live;
          return live != null && live.isPrimary();
        });
  }

  /** Returns the ids that were ended by a logout or an id change, and are still remembered. */
  public List<String> tombstones() {
    return ids(replica -> replica.phase == Phase.TOMBSTONE);
  }

  /**
   * Returns the ids of the live sessions in which a field has this value.
   *
   * @throws SessionUnavailableException if some are swapped out, and the store does not answer
   */
  public List<String> having(Field field, Object value) {
    Set<String> found = new LinkedHashSet<>();
    Map<String, SessionState> swapped = new HashMap<>();
    host.table.forEach(
        replica -> {
          SessionState state = SessionState.NONE;
          synchronized (replica) {
            if (replica.isResident()) {
              state = replica.state;
            } else if (replica.phase == Phase.ACTIVE) {
              swapped.put(replica.id, replica.state);
            }
          }
          if (has(state, field, value)) {
            found.add(replica.id);
          }
        });
    try {
      if (!swapped.isEmpty()) {
        host.storage.scan(
            (id, stored) -> {
              SessionState since = swapped.get(id);
              if (since != null && has(stored.state().merge(since), field, value)) {
                found.add(id);
              }
            });
      }
    } catch (IOException e) {
      throw new SessionUnavailableException(
          "The store of " + host.application.name() + " cannot be searched: " + e.getMessage());
    }
    return List.copyOf(found);
  }

  private boolean has(SessionState state, Field field, Object value) {
    Register register = state.get(field);
    return register != null && value.equals(host.coder.decode(register));
  }

  /** Of the sessions that are in memory. */
  public Map<String, Sizes> attributeSizes() {
    Map<String, Sizes> sizes = new HashMap<>();
    host.table.forEach(
        replica -> {
          for (Register register : replica.state.registers()) {
            byte[] value = register.value();
            String name = register.field().name();
            if (value != null
                && replica.phase == Phase.ACTIVE
                && register.field().kind() == Field.Kind.ATTRIBUTE
                && (sizes.size() < MAX_NAMES || sizes.containsKey(name))) {
              sizes.merge(name, new Sizes(1, value.length, value.length), Sizes::plus);
            }
          }
        });
    return sizes;
  }

  private List<String> ids(Predicate<Replica> test) {
    List<String> ids = new ArrayList<>();
    host.table.forEach(
        replica -> {
          if (test.test(replica)) {
            ids.add(replica.id);
          }
        });
    return ids;
  }
}
