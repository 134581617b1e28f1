package dev.baton.core.internal.session;

import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.codec.Encoding;
import dev.baton.core.internal.codec.Trace;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Patch;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.Register.Cause;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.ConcurrentModificationException;
import java.util.List;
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
  private static final int ATTEMPTS = 10;

  /** A smaller value is not worth a trace's memory. */
  private static final int MIN_TRACED_BYTES = 128;

  /**
   * The checks that go untraced after a value has left its trace, or could have none. One that
   * changes its shape with every request would otherwise pay for traces that it never follows.
   */
  static final int UNTRACED_CHECKS = 8;

  final Field field;
  final Slot slot;
  private final @Nullable Object value;
  private final long sequence;
  private final boolean wasSet;
  private final byte @Nullable [] oldBaseline;

  /** Whether to trace the value: not if it is new, since many are never looked at again. */
  private final boolean traced;

  private @Nullable Trace trace;

  /** What to send. */
  private byte @Nullable [] bytes;

  /** What to compare: the same, unless the value alters itself for the journey. */
  private byte @Nullable [] baseline;

  /** The value as it was before any callback. */
  private byte @Nullable [] untold;

  /** Whether it is worth sending a value that was set again unchanged: a listener will hear it. */
  private boolean heard;

  /** The bytes as edits to the field's register, if that is much shorter. */
  private @Nullable Patch patch;

  private boolean changed;
  private boolean local;
  private boolean contended;
  private boolean outOfMemory;
  private @Nullable String failure;

  Check(Field field, Slot slot) {
    this.field = field;
    this.slot = slot;
    this.value = slot.value;
    this.sequence = ++slot.sequence;
    this.wasSet = slot.dirty;
    this.oldBaseline = slot.baseline;
    boolean large = oldBaseline != null && oldBaseline.length >= MIN_TRACED_BYTES;
    this.traced = large && !slot.replaced && slot.untraced == 0;
    this.trace = traced ? slot.trace : null;
  }

  void encode(ValueCoder coder, Moves moves) {
    if (value == null) {
      return;
    }
    local = !coder.replicates(field, value);
    if (local) {
      return;
    }
    bytes = attempt(coder, value, traced);
    baseline = bytes;
    untold = bytes;
    heard = coder.isHeard(field, value);
    changed = wasSet || !Arrays.equals(bytes, oldBaseline);
    // A value may be unfit to encode until it has been told.
    if (moves.areHeardBy(value) && (bytes == null || (changed && moves.happen()))) {
      moves.passivate(value);
      bytes = attempt(coder, value, false);
      moves.activate(value);
      baseline = bytes == null ? null : coder.encodeOr(field, value, bytes);
    }
  }

  private byte @Nullable [] attempt(ValueCoder coder, Object current, boolean tracing) {
    for (int attempt = 1; ; attempt++) {
      try {
        failure = null;
        contended = false;
        outOfMemory = false;
        return tracing ? alongTrace(coder, current) : coder.encode(field, current);
      } catch (CodecException e) {
        trace = null;
        failure = String.valueOf(e.getMessage());
        contended = e.getCause() instanceof ConcurrentModificationException;
        outOfMemory = e.getCause() instanceof OutOfMemoryError;
        if (!contended || attempt == ATTEMPTS) {
          return null;
        }
      }
    }
  }

  private byte[] alongTrace(ValueCoder coder, Object current) throws CodecException {
    Encoding encoding = coder.encodeAgain(current, trace);
    trace = encoding.trace();
    return encoding.bytes();
  }

  /** Looks for a patch. Like {@link #encode}, it needs no monitor. */
  void diff(SessionState state) {
    if (changed && bytes != null) {
      patch = Patch.between(state.get(field), bytes);
    }
  }

  /** Returns the patches of checks that have been applied. */
  static List<Patch> patches(List<Check> checks) {
    List<Patch> patches = new ArrayList<>(0);
    for (Check check : checks) {
      if (check.patch != null) {
        patches.add(check.patch);
      }
    }
    return patches;
  }

  boolean isOutdated() {
    return sequence < slot.lastApplied;
  }

  /** Whether the value is sound and just could not be encoded now. It must not be removed then. */
  boolean failedInPassing(boolean shared) {
    return outOfMemory || (contended && shared);
  }

  /**
   * Another thread may have changed the value after its bytes were taken. Such a change must not
   * get into the baseline, or that thread's own check would find nothing to send.
   */
  void distrustBaseline() {
    if (bytes != null && !Arrays.equals(baseline, bytes)) {
      baseline = untold != null ? untold : bytes;
    }
  }

  /**
   * Whether the field needs a new register. A value that cannot leave this node removes the old
   * one, which must not pass as current elsewhere.
   */
  boolean isWrite(SessionState state) {
    Register old = state.get(field);
    if (bytes == null) {
      return old != null && old.value() != null && (slot.dirty || !slot.unsent);
    } else if (isRepetition()) {
      return heard && old != null && old.stamp().equals(slot.basis);
    }
    return isSet() || !Arrays.equals(baseline, slot.baseline);
  }

  private boolean isSet() {
    return slot.dirty && sequence > slot.lastSet;
  }

  /**
   * Whether the object that the field held was set again, unchanged, as frameworks do with each
   * bean that a request has read. That is sent only for listeners, and must never undo a real
   * change.
   */
  boolean isRepetition() {
    return bytes != null
        && isSet()
        && !slot.replaced
        && slot.watched
        && Arrays.equals(baseline, slot.baseline);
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
    if (written != null || (slot.dirty && bytes == null)) {
      Register current = written != null ? written : state.get(field);
      slot.basis = current == null ? null : current.stamp();
    }
    // Another write may have replaced the patch's base while the monitor was free.
    if (patch != null && (written == null || bytes == null || !patch.isFor(state.get(field)))) {
      patch = null;
    }
    slot.lastApplied = sequence;
    slot.baseline = baseline;
    slot.trace = bytes == null ? null : trace;
    slot.untraced = traced && trace == null ? UNTRACED_CHECKS : Math.max(0, slot.untraced - 1);
    slot.unsent = failure != null;
    if (sequence > slot.lastSet) {
      slot.dirty = false;
      slot.replaced = false;
      slot.watched &= !local;
    }
  }
}
