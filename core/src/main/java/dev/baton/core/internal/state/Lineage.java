package dev.baton.core.internal.state;

import dev.baton.core.internal.state.Register.Cause;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/**
 * Relates the states that belong to one session, although their ids or generations differ.
 *
 * <p>All ids of a session have the same <em>origin</em>, a hash of its first id and generation. The
 * relations are kept in parts of two registers that have no other use. They therefore take no
 * memory, and release 0.1.0 passes them on unchanged. A tombstone cannot have a second register.
 *
 * <pre>
 * CREATED                cause      seenTime
 *   under the first id   SET        the floor: see {@link #isConcurrent}
 *   under a later id     SET_AGAIN  the origin
 *
 * END                    cause      seenTime    stamp's time   stamp's node
 *   logout, first id     SET        0           now            the writer
 *   logout, later id     SET        the origin  now            the creation time
 *   id change            SET_AGAIN  the origin  creation time  the generation of the next id
 *   overtaken id         SET_AGAIN  the origin  0              0
 * </pre>
 *
 * <p>The stamps make a logout win over an id change, and that over an overtaken id. Release 0.1.0
 * writes every tombstone like the logout of a first id.
 */
public final class Lineage {

  /**
   * How far apart two creations of one id may be to count as one session. No tombstone is collected
   * sooner, so a creator that knows nothing of the other generation cannot have forgotten its end.
   */
  public static final long CONCURRENT_MICROS = TimeUnit.SECONDS.toMicros(15);

  private Lineage() {}

  /** Returns the origin of a complete state or a tombstone. It is never 0. */
  public static long origin(String id, SessionState state) {
    long inherited = inheritedOrigin(state);
    return inherited != 0 ? inherited : Hashes.combine(Hashes.of(id), state.generation()) | 1;
  }

  /** Returns the origin if the state names it, and otherwise 0. */
  public static long inheritedOrigin(SessionState state) {
    if (state.isTombstone()) {
      return end(state).seenTime();
    }
    Register created = state.get(Field.CREATED);
    return created != null && created.cause() == Cause.SET_AGAIN ? created.seenTime() : 0;
  }

  // Creation.

  /** Returns the creation of a session under its first id. */
  public static Register withFloor(Register created, long floor) {
    return new Register(Field.CREATED, created.stamp(), floor, created.value());
  }

  /** Returns the creation of a session under a later id. */
  public static Register withOrigin(Register created, long origin) {
    return withFloor(created, origin).withCause(Cause.SET_AGAIN, false);
  }

  /** Returns the latest generation that is not concurrent with this state, or 0 if none is. */
  public static long floor(SessionState state) {
    Register created = state.get(Field.CREATED);
    // An id change by release 0.1.0 keeps the register, but gives it a later generation.
    boolean firstId =
        created != null
            && created.cause() == Cause.SET
            && created.stamp().time() > state.generation();
    return firstId ? Objects.requireNonNull(created).seenTime() : 0;
  }

  /** Whether two generations of one id were created at about one time, unaware of each other. */
  public static boolean isConcurrent(SessionState earlier, SessionState later) {
    if (earlier.generation() >= later.generation() || earlier.isEmpty()) {
      return false;
    }
    long floor = floor(later);
    return floor != 0 && earlier.generation() > floor;
  }

  /** Whether a merge would drop the first state, although its writes still count. */
  public static boolean livesOnAfter(SessionState state, SessionState winner) {
    return isConcurrent(state, winner)
        || (isMoved(winner)
            && state.generation() == winner.generation()
            && !state.isTombstone()
            && !state.isEmpty());
  }

  /** Returns a state's writes, or its end, as a change to another generation of its session. */
  public static SessionState carry(SessionState state, long generation) {
    List<Register> registers = new ArrayList<>(state.registers());
    registers.removeIf(register -> register.field().equals(Field.CREATED));
    return SessionState.of(generation, registers);
  }

  // Id changes.

  /**
   * Returns the writes to a former id that reach the next. The container's data does only if it was
   * removed, as by a logout: whoever knows the former id must not replace the login.
   */
  public static SessionState carryToNextId(SessionState state, long generation) {
    List<Register> registers = new ArrayList<>(carry(state, generation).registers());
    registers.removeIf(each -> each.field().kind() == Field.Kind.NOTE && each.value() != null);
    return SessionState.of(generation, registers);
  }

  /** Returns what the session holds under its next id. */
  public static SessionState renamed(String oldId, SessionState state, long generation) {
    Register created = state.get(Field.CREATED);
    SessionState writes = carry(state, generation);
    return created == null
        ? writes
        : writes.merge(
            SessionState.of(generation, List.of(withOrigin(created, origin(oldId, state)))));
  }

  /** Returns the tombstone of an id from which the session has moved to another generation. */
  public static SessionState moved(String id, SessionState state, long next, long keepMillis) {
    Stamp stamp = new Stamp(createdTime(state), next);
    return tombstone(state.generation(), stamp, origin(id, state), keepMillis, Cause.SET_AGAIN);
  }

  /** Returns the tombstone of an id for which the session is known to have a later one. */
  public static SessionState overtaken(long origin, long generation, long keepMillis) {
    return tombstone(generation, new Stamp(0, 0), origin, keepMillis, Cause.SET_AGAIN);
  }

  /** Whether this is the tombstone of an id only, so that the session may live on under another. */
  public static boolean isMoved(SessionState state) {
    return state.isTombstone() && end(state).cause() == Cause.SET_AGAIN;
  }

  /** Returns the generation to which the session has moved, or 0 if that is unknown. */
  public static long next(SessionState state) {
    return isMoved(state) ? end(state).stamp().node() : 0;
  }

  // Logouts.

  /** Returns the tombstone that ends the session under all its ids. */
  public static SessionState logout(SessionState state, Stamp now, long keepMillis) {
    long origin = inheritedOrigin(state);
    if (origin == 0) {
      return state.tombstone(now, keepMillis);
    }
    Stamp stamp = new Stamp(now.time(), createdTime(state));
    return tombstone(state.generation(), stamp, origin, keepMillis, Cause.SET);
  }

  /** Returns the same logout for another id of the session. Every node derives the same stamp. */
  public static SessionState logoutOf(Snapshot logout, long generation, long keepMillis) {
    SessionState state = logout.state();
    Stamp stamp = new Stamp(end(state).stamp().time(), createdTime(state));
    return tombstone(generation, stamp, origin(logout.id(), state), keepMillis, Cause.SET);
  }

  public static boolean isLogout(SessionState state) {
    return state.isTombstone() && !isMoved(state);
  }

  /** Returns the id that keeps a logout once a new session has taken its own. */
  public static String substituteId(long origin) {
    return "~" + HexFormat.of().toHexDigits(origin);
  }

  /** Returns the cluster time from which other nodes may have known the session, under any id. */
  public static long createdTime(SessionState state) {
    long time = state.generation();
    Register created = state.get(Field.CREATED);
    if (created != null) {
      time = created.stamp().time();
    } else if (inheritedOrigin(state) != 0) {
      time = isMoved(state) ? end(state).stamp().time() : end(state).stamp().node();
    }
    return Math.min(time, state.generation());
  }

  private static Register end(SessionState tombstone) {
    return Objects.requireNonNull(tombstone.get(Field.END));
  }

  private static SessionState tombstone(
      long generation, Stamp stamp, long origin, long keepMillis, Cause cause) {
    byte[] keep = Register.bytesOf(keepMillis);
    return SessionState.of(
        generation, List.of(new Register(Field.END, stamp, origin, keep, cause, false)));
  }
}
