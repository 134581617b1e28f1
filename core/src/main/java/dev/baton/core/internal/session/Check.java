package dev.baton.core.internal.session;

import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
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

  private byte @Nullable [] bytes;
  private boolean local;
  private boolean contended;
  private @Nullable String failure;

  Check(Field field, Slot slot) {
    this.field = field;
    this.slot = slot;
    this.value = slot.value;
    this.sequence = ++slot.sequence;
  }

  void encode(ValueCoder coder) {
    if (value == null) {
      return;
    }
    local = !coder.replicates(field, value);
    for (int attempt = 0; !local && attempt < ATTEMPTS; attempt++) {
      try {
        bytes = coder.encode(field, value);
        failure = null;
        contended = false;
        return;
      } catch (CodecException e) {
        failure = String.valueOf(e.getMessage());
        contended = e.getCause() instanceof ConcurrentModificationException;
        if (!contended) {
          return;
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
    boolean set = slot.dirty && sequence > slot.lastSet;
    if (bytes != null) {
      return set || !Arrays.equals(bytes, slot.baseline);
    }
    Register old = state.get(field);
    return old != null && old.value() != null && (set || slot.dirty || !slot.unsent);
  }

  byte @Nullable [] bytes() {
    return bytes;
  }

  void fail(String cause) {
    bytes = null;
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
    slot.baseline = bytes;
    slot.unsent = failure != null;
    if (sequence > slot.lastSet) {
      slot.dirty = false;
      slot.watched &= !local;
    }
  }
}
