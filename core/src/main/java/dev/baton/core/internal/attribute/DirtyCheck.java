package dev.baton.core.internal.attribute;

import dev.baton.core.internal.attribute.EncodingFailure.Kind;
import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.codec.EncodedValue;
import dev.baton.core.internal.codec.graph.EncodingTrace;
import dev.baton.core.internal.codec.io.AttributeValues;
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
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Finds out whether one value has changed. It is created under the session lock, encodes without
 * it, and is applied under it again.
 *
 * <p>Parallel requests may check the same value at once. A check that began later sees all the
 * changes that an earlier one had to see, so an earlier one that finishes last is dropped.
 */
final class DirtyCheck {
  /** For a value that another thread changes while it is being encoded. */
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

  /** Whether this is a request's last check of a value that its response depends on. */
  final boolean required;

  // The value and its state when the check began.
  private final @Nullable Object value;
  private final long sequence;
  private final long handOuts;
  private final boolean wasSet;
  private final boolean wasReplaced;
  private final boolean isRetry;
  private final boolean awaitedPassivation;
  private final byte @Nullable [] oldBaseline;
  private final byte @Nullable [] sourceBytes;

  /** Whether to trace the value: not if it is new, since many are never checked again. */
  private final boolean traced;

  private @Nullable EncodingTrace trace;
  private AttributeValues others = AttributeValues.NONE;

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

  private ValueCoder.@Nullable OwnPart ownPart;
  private boolean onlyTargetsChanged;
  private boolean changed;
  private boolean local;
  private boolean overlappedLockHolder;
  private boolean passivated;
  private boolean skippedPassivation;
  private @Nullable EncodingFailure failure;

  DirtyCheck(CachedAttribute cached, @Nullable Register register, boolean required) {
    this.field = cached.field;
    this.cached = cached;
    this.required = required;
    this.value = cached.value;
    this.sequence = ++cached.sequence;
    this.handOuts = cached.handOuts;
    this.wasSet = cached.dirty;
    this.wasReplaced = cached.dirty && (cached.replaced || !cached.watched);
    this.isRetry = cached.retry;
    this.awaitedPassivation = cached.awaitsPassivation && cached.isCurrent(register);
    this.oldBaseline = cached.baseline;
    this.ownPart = cached.ownPart;
    this.sourceBytes = cached.source == null ? null : cached.source.value();
    boolean large = oldBaseline != null && oldBaseline.length >= MIN_TRACED_BYTES;
    this.traced = large && !cached.replaced && cached.checksUntilTrace == 0;
    this.trace = traced ? cached.trace : null;
  }

  void lookFor(AttributeValues otherAttributes) {
    others = otherAttributes;
  }

  /** Returns the other attributes that were found in the value. */
  List<References.Target> targets() {
    List<String> names =
        baseline == null || field.kind() != Field.Kind.ATTRIBUTE
            ? List.of()
            : AttributeCodec.referencedAttributes(baseline);
    if (names.isEmpty()) {
      return List.of();
    }
    List<References.Target> targets = new ArrayList<>(names.size());
    for (String name : names) {
      targets.add(
          new References.Target(Field.attribute(name), Objects.requireNonNull(others.get(name))));
    }
    return targets;
  }

  @SuppressWarnings("ReferenceEquality")
  boolean isEncodingOf(@Nullable Object instance) {
    return value == instance;
  }

  /** Whether encoding may run the application's code. */
  boolean mayRunHooks() {
    return value != null && !AttributeCodec.isImmutable(value);
  }

  /** Whether it did so the last time, or has not been tried. */
  boolean isExpectedToRunHooks(ValueCoder coder) {
    return value != null
        && mayRunHooks()
        && (wasReplaced
            || oldBaseline == null
            || AttributeCodec.mayRunHooks(oldBaseline)
            || coder.isActivationListener(value));
  }

  void encode(
      ValueCoder coder,
      ValueUsers users,
      LockAttributes locks,
      ActivationCallbacks callbacks,
      boolean hasPeers) {
    if (value == null) {
      return;
    }
    local = !coder.replicates(field, value);
    if (local) {
      return;
    }
    boolean lockedBefore = locks.isHeldByAnotherThread();
    bytes = attempt(coder, value, traced);
    overlappedLockHolder = mayRunHooks() && (lockedBefore || locks.isHeldByAnotherThread());
    baseline = bytes;
    beforeCallbacks = bytes;
    notifiesListener = coder.notifiesListener(field, value);
    changed = wasReplaced || !Arrays.equals(bytes, oldBaseline);
    // A value may only be serializable once it has been passivated.
    if (coder.isActivationListener(value)
        && (bytes == null || ((changed || awaitedPassivation) && hasPeers))) {
      boolean wait = bytes == null && required && !isRetry;
      passivated = users.runIfUnused(cached, wait, () -> encodePassivated(coder, callbacks, value));
      skippedPassivation = !passivated;
      if (skippedPassivation && failure != null && failure.kind() != Kind.CONTENDED) {
        failure = new EncodingFailure(Kind.IN_USE, failure.message());
      }
    }
    if ((changed || passivated) && bytes != null && field.kind() == Field.Kind.ATTRIBUTE) {
      ValueCoder.OwnPart before = wasReplaced || awaitedPassivation ? null : ownPart;
      ownPart = coder.ownPart(value, baseline, others);
      onlyTargetsChanged =
          before != null && before.hasAllTargetsOf(ownPart) && coder.isUnchanged(value, before);
    }
    if (!changed && !passivated && bytes != null && sourceBytes != null) {
      // The same bytes tell a peer that its own instance is still current.
      bytes = sourceBytes;
    }
  }

  private void encodePassivated(ValueCoder coder, ActivationCallbacks callbacks, Object current) {
    callbacks.passivate(current);
    bytes = attempt(coder, current, false);
    callbacks.activate(current);
    baseline = bytes == null ? null : coder.encodeOr(field, current, others, bytes);
  }

  private byte @Nullable [] attempt(ValueCoder coder, Object current, boolean tracing) {
    for (int attempt = 1; ; attempt++) {
      try {
        failure = null;
        return tracing ? encodeWithTrace(coder, current) : coder.encode(field, current, others);
      } catch (CodecException e) {
        trace = null;
        failure = EncodingFailure.of(e);
        if (!(e.getCause() instanceof ConcurrentModificationException) || attempt == ATTEMPTS) {
          return null;
        }
      }
    }
  }

  private byte[] encodeWithTrace(ValueCoder coder, Object current) throws CodecException {
    EncodedValue encoding = coder.encodeAgain(current, others, trace);
    trace = encoding.trace();
    return encoding.bytes();
  }

  /** Looks for a patch. Like {@link #encode}, it needs no lock. */
  void diff(SessionState state) {
    if (bytes != null && (changed || passivated || (wasSet && notifiesListener))) {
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

  /** Whether the application has fetched the value since, and may be halfway through a change. */
  boolean wasFetchedMeanwhile() {
    return handOuts != cached.handOuts;
  }

  boolean overlappedLockHolder() {
    return overlappedLockHolder;
  }

  /** Whether a write would merely renew a referrer's copies of its targets. */
  boolean onlyTargetsChanged() {
    return onlyTargetsChanged && !isReplacement();
  }

  boolean isContended() {
    return failure != null && failure.kind() == Kind.CONTENDED;
  }

  /**
   * Whether encoding failed in a way that may pass, so that the peers keep what they have.
   *
   * @param inUse whether other code may be halfway through a change of the value
   */
  boolean mustBeRetried(boolean inUse) {
    if (failure == null) {
      return false;
    }
    // After a replacement the peers' bytes are those of another object, which is gone in any case.
    return switch (failure.kind()) {
      case CONTENDED, IN_USE -> true;
      case HOOK_FAILED -> !wasReplaced;
      case PERMANENT -> !wasReplaced && sourceBytes != null && (inUse || !(required || wasSet));
    };
  }

  /**
   * Leaves the value to a later check.
   *
   * @param last whether the code that commits will not check it again
   */
  void postpone(boolean last) {
    cached.retry = true;
    cached.abandoned |= last && isSet();
  }

  /**
   * Reports a failure that {@link #mustBeRetried}, unless another user of the value explains it.
   */
  void reportPassingFailure(ValueCoder coder, boolean inUse) {
    boolean expected = inUse || failure == null || failure.kind() == Kind.IN_USE;
    if (!expected && failure != null && value != null && !cached.encodingFailed) {
      cached.encodingFailed = true;
      coder.reportPassingFailure(field, value, failure.message());
    }
  }

  /**
   * Another thread may have changed the value after its bytes were taken. Such a change must not
   * get into the baseline, or that thread's own check would find nothing to send.
   */
  void excludeConcurrentChanges() {
    if (passivated && bytes != null && !Arrays.equals(baseline, bytes)) {
      baseline = beforeCallbacks != null ? beforeCallbacks : bytes;
    }
  }

  /**
   * Whether the field needs a new register. A value that cannot leave this node removes the old
   * one, which would otherwise look current on the peers.
   */
  boolean isWrite(@Nullable Register old) {
    if (bytes == null) {
      return old != null && old.value() != null && cached.isCurrent(old);
    } else if (isUnchangedSet()) {
      return (notifiesListener || completesPassivation(old)) && cached.correspondsTo(old);
    } else if (old != null && isEqualReplacement(old)) {
      return notifiesListener || old.bindingListener();
    }
    return isSet() || !Arrays.equals(baseline, cached.baseline) || completesPassivation(old);
  }

  private boolean completesPassivation(@Nullable Register old) {
    return awaitedPassivation
        && passivated
        && old != null
        && cached.correspondsTo(old)
        && !Arrays.equals(bytes, old.value());
  }

  private boolean isSet() {
    return cached.dirty && sequence > cached.lastSet;
  }

  /** Whether another object was set, so that the write does not depend on the one before. */
  boolean isReplacement() {
    return cached.dirty && (cached.replaced || !cached.watched);
  }

  /**
   * Whether the object that the field held was set again, unchanged, as frameworks do with each
   * bean that a request has read. That is sent only for listeners, and must never undo a real
   * change.
   */
  boolean isUnchangedSet() {
    return bytes != null && isSet() && !isReplacement() && Arrays.equals(baseline, cached.baseline);
  }

  /** Like {@link #isUnchangedSet}, for another object with the same bytes. */
  boolean isEqualReplacement(@Nullable Register old) {
    return bytes != null
        && old != null
        && field.kind() == Field.Kind.ATTRIBUTE
        && isSet()
        && isReplacement()
        && Arrays.equals(bytes, old.value());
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
    failure = new EncodingFailure(Kind.PERMANENT, cause);
  }

  /**
   * Records the outcome in the cache.
   *
   * @param written the field's new register, if it got one
   */
  void apply(@Nullable Register old, @Nullable Register written, ValueCoder coder) {
    if (failure != null && value != null && (cached.dirty || written != null)) {
      coder.reportEncodingFailure(field, value, failure.message());
    }
    if (written != null || (isReplacement() && (bytes == null || isEqualReplacement(old)))) {
      cached.source = written != null ? written : old;
    }
    // Another write may have replaced the patch's base while the lock was released.
    if (patch != null && (written == null || bytes == null || !patch.isFor(old))) {
      patch = null;
    }
    cached.lastApplied = sequence;
    cached.baseline = baseline;
    cached.ownPart = bytes == null ? null : ownPart;
    cached.trace = bytes == null ? null : trace;
    cached.checksUntilTrace =
        traced && trace == null ? UNTRACED_CHECKS : Math.max(0, cached.checksUntilTrace - 1);
    cached.encodingFailed = failure != null;
    cached.retry = failure != null && failure.kind() == Kind.HOOK_FAILED;
    cached.awaitsPassivation = skippedPassivation;
    cached.rejected = false;
    if (sequence > cached.lastSet) {
      cached.dirty = false;
      cached.setOver = null;
      cached.abandoned = false;
      cached.replaced = false;
      cached.watched &= !local;
    }
  }
}
