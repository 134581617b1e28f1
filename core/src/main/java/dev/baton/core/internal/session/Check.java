package dev.baton.core.internal.session;

import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.Register.Cause;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import java.util.Arrays;
import java.util.ConcurrentModificationException;
import org.jspecify.annotations.Nullable;

/**
 * One look at one value that may have changed: begun under the replica's monitor, encoded without
 * it, and applied under it again.
 *
 * <p>Parallel requests may check the same value at once. A check that began later has seen all that
 * an earlier one was meant to see, so an earlier one that finishes last is dropped.
 */
final class Check {
  /** For a value that a parallel request changes while it is being encoded. */
  private static final int ATTEMPTS = 3;

  final Field field;
  final Slot slot;
  private final @Nullable Object value;
  private final long sequence;
  private final boolean wasSet;
  private final byte @Nullable [] oldBaseline;

  /** What to send. */
  private byte @Nullable [] bytes;

  /** What to compare: the same, unless the value alters itself for the journey. */
  private byte @Nullable [] baseline;

  private boolean local;
  private boolean contended;
  private @Nullable String failure;

  Check(Field field, Slot slot) {
    this.field = field;
    this.slot = slot;
    this.value = slot.value;
    this.sequence = ++slot.sequence;
    this.wasSet = slot.dirty;
    this.oldBaseline = slot.baseline;
  }

  void encode(ValueCoder coder, Moves moves) {
    if (value == null) {
      return;
    }
    local = !coder.replicates(field, value);
    if (local) {
      return;
    }
    bytes = attempt(coder, value);
    baseline = bytes;
    boolean changed = wasSet || !Arrays.equals(bytes, oldBaseline);
    // A value may be unfit to encode until it has been told.
    if (moves.areHeardBy(value) && (bytes == null || (changed && moves.happen()))) {
      moves.passivate(value);
      bytes = attempt(coder, value);
      moves.activate(value);
      baseline = bytes == null ? null : coder.encodeOr(field, value, bytes);
    }
  }

  private byte @Nullable [] attempt(ValueCoder coder, Object current) {
    for (int attempt = 1; ; attempt++) {
      try {
        failure = null;
        contended = false;
        return coder.encode(field, current);
      } catch (CodecException e) {
        failure = String.valueOf(e.getMessage());
        contended = e.getCause() instanceof ConcurrentModificationException;
        if (!contended || attempt == ATTEMPTS) {
          return null;
        }
      }
    }
  }

  /** Whether this check is outdated, or another request is still busy with the value. */
  boolean isVoid(boolean othersInFlight) {
    return sequence < slot.lastApplied || (contended && othersInFlight);
  }

  /**
   * Whether the field needs a new register. A value that cannot leave this node removes the old
   * one, which must not pass as current elsewhere.
   */
  boolean isWrite(SessionState state) {
    if (bytes != null) {
      return (slot.dirty && sequence > slot.lastSet) || !Arrays.equals(baseline, slot.baseline);
    }
    Register old = state.get(field);
    return old != null && old.value() != null && (slot.dirty || !slot.unsent);
  }

  /** Returns the register that carries the value to the other nodes. */
  Register register(@Nullable Register old, Stamp stamp, ValueCoder coder) {
    Register register = Register.replacing(old, field, stamp, bytes);
    if (bytes == null || value == null) {
      return register;
    }
    Cause cause = slot.replaced ? Cause.SET : Cause.SET_AGAIN;
    return register.described(
        slot.dirty ? cause : Cause.CHANGED_IN_PLACE, coder.listens(field, value));
  }

  void fail(String cause) {
    bytes = null;
    baseline = null;
    failure = cause;
  }

  /**
   * Records the outcome in the slot.
   *
   * @param written the field's new register, if it got one
   */
  void apply(@Nullable Register written, SessionState state, ValueCoder coder) {
    if (failure != null && value != null && (slot.dirty || !slot.unsent)) {
      coder.reportUnsent(field, value, failure);
    }
    if (written != null || slot.dirty) {
      Register current = written != null ? written : state.get(field);
      slot.basis = current == null ? null : current.stamp();
    }
    slot.lastApplied = sequence;
    slot.baseline = baseline;
    slot.unsent = failure != null;
    if (sequence > slot.lastSet) {
      slot.dirty = false;
      slot.replaced = false;
      slot.watched &= !local;
    }
  }
}
