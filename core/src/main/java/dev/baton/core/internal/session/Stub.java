package dev.baton.core.internal.session;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import java.lang.ref.WeakReference;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What stays in memory of a session that is swapped out: enough for repair and expiry. There may be
 * millions, so each field counts. The replica's monitor guards it.
 */
final class Stub {
  /** Later than any real one, so that an outline is kept for every node that is missing. */
  private static final Stamp UNKNOWN = new Stamp(Long.MAX_VALUE, 0);

  final long born;
  final long digest;
  final long timeoutMillis;
  final boolean hasListeningValue;
  final @Nullable SessionState remnant;
  private final long createdMillis;

  /** What the digest should be once the deltas that have come since are merged in. */
  long expectedDigest;

  /** Whether the store has failed to give the session back, so that a peer's copy is welcome. */
  volatile boolean stranded;

  /** Whether it waits for the background thread to swap it in. */
  boolean summoned;

  /** The application may still hold the session, and must find it working. */
  private @Nullable WeakReference<LiveSession> live;

  Stub(SessionState state, @Nullable LiveSession session) {
    this.born = state.generation();
    this.digest = state.digest();
    this.expectedDigest = digest;
    this.timeoutMillis = state.number(Field.TIMEOUT);
    this.createdMillis = state.number(Field.CREATED);
    this.hasListeningValue = state.hasListeningValue();
    this.remnant = Retention.remnant(state);
    this.live = session == null ? null : new WeakReference<>(session);
  }

  @Nullable LiveSession live() {
    LiveSession session = live == null ? null : live.get();
    if (session == null) {
      live = null;
    }
    return session;
  }

  @Nullable LiveSession takeLive() {
    LiveSession session = live();
    live = null;
    return session;
  }

  /** Returns the session's times as a state. It is never merged or sent. */
  SessionState outline() {
    return SessionState.of(
        born,
        List.of(
            new Register(Field.CREATED, UNKNOWN, 0, Register.bytesOf(createdMillis)),
            new Register(Field.TIMEOUT, UNKNOWN, 0, Register.bytesOf(timeoutMillis))));
  }
}
