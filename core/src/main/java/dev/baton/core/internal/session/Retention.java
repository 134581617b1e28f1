package dev.baton.core.internal.session;

import dev.baton.core.internal.session.Replica.Phase;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import java.time.Duration;
import java.util.List;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Forgets ended sessions once no older copy, on a node or in a store, can still be alive.
 *
 * <p>Such a copy lives as long as the timeout that it knows, so an end is remembered for the
 * longest timeout that the session ever had. If it ever had none, time does not help, and only a
 * count bounds how many ends are remembered.
 */
final class Retention {
  private static final long FOR_GOOD = Long.MAX_VALUE;
  private static final int MAX_KEPT_FOR_GOOD = 100_000;
  private static final long MIN_FOR_GOOD_MILLIS = Duration.ofDays(1).toMillis();

  /** How long ended sessions are kept beyond need, for messages that are still on their way. */
  private static final long GRACE_MILLIS = Duration.ofSeconds(15).toMillis();

  private static final long FRAGMENT_MILLIS = Duration.ofMinutes(10).toMillis();

  private final SessionHost host;

  /** Of the ends that are kept for good, those from before this have been crowded out. */
  private volatile long crowdedOutMillis = Long.MIN_VALUE;

  Retention(SessionHost host) {
    this.host = host;
  }

  /** Returns how long any copy of this session can live without an access. */
  static long longestLifeMillis(SessionState state) {
    return state.isEmpty()
        ? FRAGMENT_MILLIS
        : Math.max(lifeMillis(state), state.number(Field.LONGEST_TIMEOUT));
  }

  /** Returns the register that must go with a change, if that lowers the timeout. */
  static @Nullable Register forLoweredTimeout(SessionState before, SessionState change) {
    Register timeout = change.get(Field.TIMEOUT);
    if (timeout == null
        || before.isEmpty()
        || lifeMillis(before)
            <= Math.max(lifeMillis(change), before.number(Field.LONGEST_TIMEOUT))) {
      return null;
    }
    return Register.replacing(
        before.get(Field.LONGEST_TIMEOUT),
        Field.LONGEST_TIMEOUT,
        timeout.stamp(),
        Register.bytesOf(lifeMillis(before)));
  }

  /**
   * Returns what must outlast an expired session whose timeout was lowered: the news of that.
   * Unlike a tombstone, it loses to a later access.
   */
  static @Nullable SessionState remnant(SessionState state) {
    Register timeout = state.get(Field.TIMEOUT);
    Register longest = state.get(Field.LONGEST_TIMEOUT);
    return timeout == null || longest == null || longestLifeMillis(state) == lifeMillis(state)
        ? null
        : SessionState.of(state.generation(), List.of(timeout, longest));
  }

  static boolean isRemnant(SessionState state) {
    return !state.isWhole() && state.get(Field.LONGEST_TIMEOUT) != null;
  }

  private static long lifeMillis(SessionState state) {
    long timeout = state.number(Field.TIMEOUT);
    return timeout > 0 ? timeout : FOR_GOOD;
  }

  private static long keepMillis(SessionState state) {
    if (state.isTombstone()) {
      return state.number(Field.END);
    }
    return state.isWhole()
        ? lifeMillis(state)
        : Math.max(FRAGMENT_MILLIS, state.number(Field.LONGEST_TIMEOUT));
  }

  /** Whether nothing would be lost by forgetting a state that is not being served. */
  boolean isGarbage(SessionState state, long accessedMillis) {
    long keepMillis = keepMillis(state);
    if (keepMillis == FOR_GOOD && !state.isWhole() && accessedMillis < crowdedOutMillis) {
      keepMillis = MIN_FOR_GOOD_MILLIS;
    }
    return host.now() - accessedMillis - GRACE_MILLIS >= keepMillis
        && !host.peers.mustRetainForLostPeer(state);
  }

  /** Collects a replica that is not being served, or notes its age if it is kept for good. */
  void collect(Replica replica, LongStream.Builder keptForGood) {
    synchronized (replica) {
      if (replica.phase == Phase.ACTIVE || replica.phase == Phase.REMOVED) {
        return;
      }
      Stub stub = replica.stub;
      if (stub != null && stub.summoned) {
        return;
      }
      SessionState state = stub == null ? replica.state : stub.outline();
      if (isGarbage(state, replica.accessedMillis)) {
        forget(replica, stub != null ? stub.remnant : state.isWhole() ? remnant(state) : null);
      } else if (keepMillis(state) == FOR_GOOD) {
        keptForGood.add(replica.accessedMillis);
      }
    }
  }

  private void forget(Replica replica, @Nullable SessionState remnant) {
    if (remnant == null) {
      host.table.remove(replica);
    } else {
      host.table.setPhase(replica, Phase.FRAGMENT);
      host.table.swapIn(replica, SessionState.NONE);
      host.table.setState(replica, remnant);
    }
  }

  /** Has the next collection take the oldest of these ends, if they are too many. */
  void limit(LongStream keptForGood) {
    long[] times = keptForGood.sorted().toArray();
    if (times.length > MAX_KEPT_FOR_GOOD) {
      crowdedOutMillis = Math.max(crowdedOutMillis, times[times.length - MAX_KEPT_FOR_GOOD]);
    }
  }
}
