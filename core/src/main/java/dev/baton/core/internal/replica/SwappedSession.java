package dev.baton.core.internal.replica;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Lineage;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import java.lang.ref.WeakReference;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What stays in memory of a session that is swapped out: enough for repair and expiry. There may be
 * millions, so each field counts.
 */
public final class SwappedSession {

  /** Later than any real stamp, so that these times are retained for every lost peer. */
  private static final Stamp UNKNOWN = new Stamp(Long.MAX_VALUE, 0);

  public final long generation;
  public final long digest;
  public final boolean hasBindingListener;

  /** The time in the owner register's stamp, so that a late write is still fenced. */
  public final long term;

  /** See {@link SessionLifetime#loweredTimeout}. */
  public final @Nullable SessionState loweredTimeout;

  final long timeoutMillis;
  private final long createdMillis;

  /** The {@link Lineage}'s origin if the id has changed, and otherwise its floor. */
  private final long originOrFloor;

  private final boolean renamed;
  private volatile long expectedDigest;
  volatile boolean readFailed;
  private volatile boolean swapInRequested;

  /** The application may still hold the live session, which must then keep working. */
  @GuardedBy("this")
  private @Nullable WeakReference<Replica.Attachment> detached;

  SwappedSession(SessionState state, Replica.@Nullable Attachment session) {
    this.generation = state.generation();
    this.digest = state.digest();
    this.expectedDigest = digest;
    Register owner = state.owner();
    this.term = owner == null ? 0 : owner.stamp().time();
    this.timeoutMillis = state.number(Field.TIMEOUT);
    this.createdMillis = state.number(Field.CREATED);
    this.renamed = Lineage.inheritedOrigin(state) != 0;
    this.originOrFloor = renamed ? Lineage.inheritedOrigin(state) : Lineage.floor(state);
    this.hasBindingListener = state.hasBindingListener();
    this.loweredTimeout = SessionLifetime.loweredTimeout(state);
    this.detached = session == null ? null : new WeakReference<>(session);
  }

  /** The digest that the session should have once the deltas since the swap are merged in. */
  public long expectedDigest() {
    return expectedDigest;
  }

  public void expectDigest(long next) {
    expectedDigest = next;
  }

  /** The store has failed to return the record, so a peer's copy is accepted in its place. */
  public void markReadFailed() {
    readFailed = true;
  }

  public boolean isSwapInRequested() {
    return swapInRequested;
  }

  void markSwapInRequested() {
    swapInRequested = true;
  }

  /** Also drops a cleared reference, which would take a fifth of a swapped session's memory. */
  public synchronized Replica.@Nullable Attachment detachedSession() {
    Replica.Attachment session = detached == null ? null : detached.get();
    if (session == null) {
      detached = null;
    }
    return session;
  }

  public synchronized Replica.@Nullable Attachment takeDetachedSession() {
    Replica.Attachment session = detachedSession();
    detached = null;
    return session;
  }

  long inheritedOrigin() {
    return renamed ? originOrFloor : 0;
  }

  /** Returns the session's timeouts and {@link Lineage}, as a state that is never sent. */
  public SessionState summary() {
    SessionState times = timesAsState();
    return loweredTimeout == null ? times : times.merge(loweredTimeout);
  }

  /** Returns the session's times as a state, which is never merged or sent. */
  public SessionState timesAsState() {
    Register created = new Register(Field.CREATED, UNKNOWN, 0, Register.bytesOf(createdMillis));
    return SessionState.of(
        generation,
        List.of(
            renamed
                ? Lineage.withOrigin(created, originOrFloor)
                : Lineage.withFloor(created, originOrFloor),
            new Register(Field.TIMEOUT, UNKNOWN, 0, Register.bytesOf(timeoutMillis))));
  }
}
