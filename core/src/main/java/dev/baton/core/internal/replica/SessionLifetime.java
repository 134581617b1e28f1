package dev.baton.core.internal.replica;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How long any copy of a session, on a node or in a store, can stay alive without an access.
 *
 * <p>A copy lives as long as the timeout that it knows, and that may be an old one. A session's end
 * must therefore be remembered for the longest timeout that the session ever had.
 */
public final class SessionLifetime {

  public static final long UNLIMITED = Long.MAX_VALUE;

  private static final long FRAGMENT_MILLIS = Duration.ofMinutes(10).toMillis();

  private SessionLifetime() {}

  public static long longestMillis(SessionState state) {
    return state.isEmpty()
        ? FRAGMENT_MILLIS
        : Math.max(timeoutMillis(state), state.number(Field.LONGEST_TIMEOUT));
  }

  /** Returns how long after its last access an inactive state must be kept. */
  public static long retentionMillis(SessionState state) {
    if (state.isTombstone()) {
      return state.number(Field.END);
    }
    if (state.isComplete()) {
      return timeoutMillis(state);
    }
    // Other fragments hold writes, which must wait for the rest of their session to arrive.
    return state.equals(loweredTimeout(state))
        ? longestMillis(state)
        : Math.max(FRAGMENT_MILLIS, state.number(Field.LONGEST_TIMEOUT));
  }

  /** Returns the change. If it lowers the timeout, adds a register that records the old one. */
  public static SessionState withLongestTimeout(SessionState before, SessionState change) {
    Register timeout = change.get(Field.TIMEOUT);
    if (timeout == null
        || before.isEmpty()
        || timeoutMillis(before)
            <= Math.max(timeoutMillis(change), before.number(Field.LONGEST_TIMEOUT))) {
      return change;
    }
    Register previous = before.get(Field.LONGEST_TIMEOUT);
    byte[] millis = Register.bytesOf(timeoutMillis(before));
    Register longest = Register.replacing(previous, Field.LONGEST_TIMEOUT, timeout.stamp(), millis);
    return change.merge(SessionState.of(change.generation(), List.of(longest)));
  }

  /**
   * If the session's timeout was lowered, returns the two registers that say so. They must outlast
   * the expired session. Unlike a tombstone, they lose to a later access.
   */
  public static @Nullable SessionState loweredTimeout(SessionState state) {
    Register timeout = state.get(Field.TIMEOUT);
    Register longest = state.get(Field.LONGEST_TIMEOUT);
    return timeout == null || longest == null || longestMillis(state) == timeoutMillis(state)
        ? null
        : SessionState.of(state.generation(), List.of(timeout, longest));
  }

  public static boolean isLoweredTimeout(SessionState state) {
    return !state.isComplete() && state.get(Field.LONGEST_TIMEOUT) != null;
  }

  private static long timeoutMillis(SessionState state) {
    long timeout = state.number(Field.TIMEOUT);
    return timeout > 0 ? timeout : UNLIMITED;
  }
}
