package dev.baton.core.internal.attribute;

import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.codec.EncodedValue;
import dev.baton.core.internal.codec.graph.EncodingTrace;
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
 * Finds out whether one value has changed. It is created under the session lock, encodes without
 * it, and is applied under it again.
 *
 * <p>Parallel requests may check the same value at once. A check that began later sees all the
 * changes that an earlier one had to see, so an earlier one that finishes last is dropped.
 */
final class DirtyCheck {
  /** For a value that a parallel request changes while it is being encoded. */
  private static final int ATTEMPTS = 10;

  /** A smaller value is not worth a trace's memory. */
  private static final int MIN_TRACED_BYTES = 128;

  /**
   * How many checks run without a trace after a value's structure has changed, or it could have no
   * trace. A value that changes its structure in every request would otherwise pay for traces that
   * it never uses.
   */
  static final int UNTRACED_CHECKS = 8;

  final Field field;
  final CachedAttribute cached;
  private final @Nullable Object value;
  private final long sequence;
  private final boolean wasSet;
  private final byte @Nullable [] oldBaseline;

  /** Whether to trace the value: not if it is new, since many are never checked again. */
  private final boolean traced;

  private @Nullable EncodingTrace trace;

  /** What to send. */
  private byte @Nullable [] bytes;

  /** What to compare: the same, unless the value changes when it is passivated. */
  private byte @Nullable [] baseline;

  /** The value as it was before any callback. */
  private byte @Nullable [] beforeCallbacks;

  /** Whether a listener needs the value to be sent even if it was set again unchanged. */
  private boolean notifiesListener;

  /** The bytes as edits to the field's register, if that is much shorter. */
  private @Nullable Patch patch;

  private boolean changed;
  private boolean local;
  private boolean contended;
  private boolean outOfMemory;
  private @Nullable String failure;

  DirtyCheck(Field field, CachedAttribute cached) {
    this.field = field;
    this.cached = cached;
    this.value = cached.value;
    this.sequence = ++cached.sequence;
    this.wasSet = cached.dirty;
    this.oldBaseline = cached.baseline;
    boolean large = oldBaseline != null && oldBaseline.length >= MIN_TRACED_BYTES;
    this.traced = large && !cached.replaced && cached.checksUntilTrace == 0;
    this.trace = traced ? cached.trace : null;
  }

  void encode(ValueCoder coder, ActivationCallbacks callbacks, boolean hasPeers) {
    if (value == null) {
      return;
    }
    local = !coder.replicates(field, value);
    if (local) {
      return;
    }
    bytes = attempt(coder, value, traced);
    baseline = bytes;
    beforeCallbacks = bytes;
    notifiesListener = coder.notifiesListener(field, value);
    changed = wasSet || !Arrays.equals(bytes, oldBaseline);
    // A value may only be serializable once it has been passivated.
    if (coder.isActivationListener(value) && (bytes == null || (changed && hasPeers))) {
      callbacks.passivate(value);
      bytes = attempt(coder, value, false);
      callbacks.activate(value);
      baseline = bytes == null ? null : coder.encodeOr(field, value, bytes);
    }
  }

  private byte @Nullable [] attempt(ValueCoder coder, Object current, boolean tracing) {
    for (int attempt = 1; ; attempt++) {
      try {
        failure = null;
        contended = false;
        outOfMemory = false;
        return tracing ? encodeWithTrace(coder, current) : coder.encode(field, current);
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

  private byte[] encodeWithTrace(ValueCoder coder, Object current) throws CodecException {
    EncodedValue encoding = coder.encodeAgain(current, trace);
    trace = encoding.trace();
    return encoding.bytes();
  }

  /** Looks for a patch. Like {@link #encode}, it needs no lock. */
  void diff(SessionState state) {
    if (changed && bytes != null) {
      patch = Patch.between(state.get(field), bytes);
    }
  }

  /** Returns the patches of checks that have been applied. */
  static List<Patch> patches(List<DirtyCheck> checks) {
    List<Patch> patches = new ArrayList<>(0);
    for (DirtyCheck check : checks) {
      if (check.patch != null) {
        patches.add(check.patch);
      }
    }
    return patches;
  }

  boolean isSuperseded() {
    return sequence < cached.lastApplied;
  }

  /** Whether encoding failed for a temporary reason. The value must then not be removed. */
  boolean failedTransiently(boolean concurrent) {
    return outOfMemory || (contended && concurrent);
  }

  /**
   * Another thread may have changed the value after its bytes were taken. Such a change must not
   * get into the baseline, or that thread's own check would find nothing to send.
   */
  void excludeConcurrentChanges() {
    if (bytes != null && !Arrays.equals(baseline, bytes)) {
      baseline = beforeCallbacks != null ? beforeCallbacks : bytes;
    }
  }

  /**
   * Whether the field needs a new register. A value that cannot leave this node removes the old
   * one, which would otherwise look current on the peers.
   */
  boolean isWrite(SessionState state) {
    Register old = state.get(field);
    if (bytes == null) {
      return old != null && old.value() != null && (cached.dirty || !cached.encodingFailed);
    } else if (isUnchangedSet()) {
      return notifiesListener && old != null && old.stamp().equals(cached.stamp);
    }
    return isSet() || !Arrays.equals(baseline, cached.baseline);
  }

  private boolean isSet() {
    return cached.dirty && sequence > cached.lastSet;
  }

  /**
   * Whether the object that the field held was set again, unchanged, as frameworks do with each
   * bean that a request has read. That is sent only for listeners, and must never undo a real
   * change.
   */
  boolean isUnchangedSet() {
    return bytes != null
        && isSet()
        && !cached.replaced
        && cached.watched
        && Arrays.equals(baseline, cached.baseline);
  }

  /** Returns the register that carries the value to the other nodes. */
  Register register(@Nullable Register old, Stamp stamp, ValueCoder coder) {
    Register register = Register.replacing(old, field, stamp, bytes);
    if (bytes == null || value == null) {
      return register;
    }
    Cause cause = cached.replaced ? Cause.SET : Cause.SET_AGAIN;
    return register.withCause(
        cached.dirty ? cause : Cause.CHANGED_IN_PLACE, coder.isBindingListener(field, value));
  }

  void fail(String cause) {
    bytes = null;
    baseline = null;
    failure = cause;
  }

  /**
   * Records the outcome in the cache.
   *
   * @param written the field's new register, if it got one
   */
  void apply(@Nullable Register written, SessionState state, ValueCoder coder) {
    if (failure != null && value != null && (cached.dirty || !cached.encodingFailed)) {
      coder.reportEncodingFailure(field, value, failure);
    }
    if (written != null || (cached.dirty && bytes == null)) {
      Register current = written != null ? written : state.get(field);
      cached.stamp = current == null ? null : current.stamp();
    }
    // Another write may have replaced the patch's base while the lock was released.
    if (patch != null && (written == null || bytes == null || !patch.isFor(state.get(field)))) {
      patch = null;
    }
    cached.lastApplied = sequence;
    cached.baseline = baseline;
    cached.trace = bytes == null ? null : trace;
    cached.checksUntilTrace =
        traced && trace == null ? UNTRACED_CHECKS : Math.max(0, cached.checksUntilTrace - 1);
    cached.encodingFailed = failure != null;
    if (sequence > cached.lastSet) {
      cached.dirty = false;
      cached.replaced = false;
      cached.watched &= !local;
    }
  }
}
