package dev.baton.core.internal.attribute;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.codec.EncodedValue;
import dev.baton.core.internal.codec.graph.EncodingTrace;
import dev.baton.core.internal.codec.io.AttributeValues;
import dev.baton.core.internal.concurrent.LockAttributes;
import dev.baton.core.internal.listener.ActivationCallbacks;
import dev.baton.core.internal.state.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The step of a {@link DirtyCheck} that runs application code, without the session lock. It copies
 * what it needs from the cache when it is created, and leaves its results in its fields.
 */
final class ValueEncoding {
  /** For a value that another thread changes while it is being encoded. */
  private static final int ATTEMPTS = 10;

  /** A smaller value is not worth a trace's memory. */
  private static final int MIN_TRACED_BYTES = 128;

  /** Why there are no bytes. */
  enum Failure {
    /** Another thread keeps changing the value, or memory is short. */
    CONTENDED,
    /** The value has to be passivated first, but a request is using it. */
    IN_USE,
    /** A hook threw an exception, which it may not do the next time. */
    HOOK_FAILED,
    /** The value holds an object that is not serializable, or exceeds a limit. */
    PERMANENT
  }

  final @Nullable Object value;
  final boolean wasReplaced;
  final boolean awaitedPassivation;
  final byte @Nullable [] sourceBytes;

  /** Whether to trace the value: not if it is new, since many are never checked again. */
  final boolean traced;

  private final CachedAttribute cached;
  private final Field field;
  private final boolean waitsForUsers;
  private final byte @Nullable [] oldBaseline;

  /** The other attributes to which the value may refer. */
  AttributeValues others = AttributeValues.NONE;

  /** What to send. */
  byte @Nullable [] bytes;

  /** What to compare: the same, unless the value changes when it is passivated. */
  byte @Nullable [] baseline;

  @Nullable EncodingTrace trace;
  ValueCoder.@Nullable OwnPart ownPart;
  @Nullable Failure failure;
  String failureMessage = "";

  /** Whether a listener needs the value to be sent even if it was set again unchanged. */
  boolean notifiesListener;

  boolean changed;
  boolean onlyTargetsChanged;
  boolean local;
  boolean overlappedLockHolder;
  boolean passivated;
  boolean skippedPassivation;

  /** The value as it was before any callback. */
  private byte @Nullable [] beforeCallbacks;

  ValueEncoding(CachedAttribute cached, boolean current, boolean required) {
    this.cached = cached;
    this.field = cached.field;
    this.value = cached.value;
    this.wasReplaced = cached.isReplacement();
    this.awaitedPassivation = cached.awaitsPassivation && current;
    this.waitsForUsers = required && !cached.retry;
    this.oldBaseline = cached.baseline;
    this.ownPart = cached.ownPart;
    this.sourceBytes = cached.source == null ? null : cached.source.value();
    boolean large = oldBaseline != null && oldBaseline.length >= MIN_TRACED_BYTES;
    this.traced = large && !cached.replaced && cached.checksUntilTrace == 0;
    this.trace = traced ? cached.trace : null;
  }

  boolean mayRunHooks() {
    return value != null && !AttributeCodec.isImmutable(value);
  }

  /** Whether it ran hooks the last time, or has not been tried. */
  boolean isExpectedToRunHooks(ValueCoder coder) {
    return value != null
        && mayRunHooks()
        && (wasReplaced
            || oldBaseline == null
            || AttributeCodec.mayRunHooks(oldBaseline)
            || coder.isActivationListener(value));
  }

  void run(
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
      boolean wait = bytes == null && waitsForUsers;
      passivated = users.runIfUnused(cached, wait, () -> encodePassivated(coder, callbacks, value));
      skippedPassivation = !passivated;
      if (skippedPassivation && failure != null && failure != Failure.CONTENDED) {
        failure = Failure.IN_USE;
      }
    }
    if (bytes != null && (changed || passivated)) {
      compareOwnPart(coder, value);
    } else if (bytes != null && sourceBytes != null) {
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

  private void compareOwnPart(ValueCoder coder, Object current) {
    if (field.kind() == Field.Kind.ATTRIBUTE) {
      ValueCoder.OwnPart before = wasReplaced || awaitedPassivation ? null : ownPart;
      ownPart = coder.ownPart(current, baseline, others);
      onlyTargetsChanged =
          before != null && before.hasAllTargetsOf(ownPart) && coder.isUnchanged(current, before);
    }
  }

  private byte @Nullable [] attempt(ValueCoder coder, Object current, boolean tracing) {
    for (int attempt = 1; ; attempt++) {
      try {
        failure = null;
        return tracing ? encodeWithTrace(coder, current) : coder.encode(field, current, others);
      } catch (CodecException e) {
        boolean modified = e.getCause() instanceof ConcurrentModificationException;
        trace = null;
        failureMessage = String.valueOf(e.getMessage());
        failure = e.isPermanent() ? Failure.PERMANENT : Failure.HOOK_FAILED;
        if (modified || e.getCause() instanceof OutOfMemoryError) {
          failure = Failure.CONTENDED;
        }
        if (!modified || attempt == ATTEMPTS) {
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

  /**
   * Another thread may have changed the value after its bytes were taken. Such a change must not
   * get into the baseline, or that thread's own check would find nothing to send.
   */
  void excludeConcurrentChanges() {
    if (passivated && bytes != null && !Arrays.equals(baseline, bytes)) {
      baseline = beforeCallbacks != null ? beforeCallbacks : bytes;
    }
  }

  void failPermanently(String cause) {
    bytes = null;
    baseline = null;
    failure = Failure.PERMANENT;
    failureMessage = cause;
  }
}
