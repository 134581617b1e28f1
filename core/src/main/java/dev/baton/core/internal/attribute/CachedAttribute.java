package dev.baton.core.internal.attribute;

import dev.baton.core.internal.codec.graph.EncodingTrace;
import dev.baton.core.internal.concurrent.HookRunner;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The decoded value of one field, and its dirty-checking state. Guarded by the session lock. */
final class CachedAttribute {

  final Field field;

  /** Null if removed or unreadable. */
  @Nullable Object value;

  /** The register that the value corresponds to; null if the field had none. */
  @Nullable Register source;

  /**
   * The value's last encoding on this node. These are not the register's bytes: a decoded object
   * often encodes differently, and a read would then look like a write.
   */
  byte @Nullable [] baseline;

  /** The other attributes that the value contained when it was decoded or last checked. */
  List<References.Target> targets = List.of();

  /** Taken with the baseline, if that has references. */
  ValueCoder.@Nullable OwnPart ownPart;

  /** Speeds up the next dirty check. It holds the objects that the value held at the last one. */
  @Nullable EncodingTrace trace;

  int checksUntilTrace;

  /** Whether to look for in-place changes. */
  boolean watched;

  /** How often the application has fetched or set the value. After the first, it may keep it. */
  long handOuts;

  /** Whether code outside any request has lately used the value, and may still be changing it. */
  boolean usedInBackground;

  /** Whether the value was set, and has not been sent since. */
  boolean dirty;

  /** Whether one of those sets replaced the value with another object. */
  boolean replaced;

  /** Whether the last check failed for a reason that may pass, and must be repeated. */
  boolean retry;

  /** Whether it was sent without its passivation callback, because a request was using it. */
  boolean awaitsPassivation;

  /** Whether a change was rejected for lack of copies, and must be undone. */
  boolean rejected;

  /** The field's register when the value was last set. */
  @Nullable Register setOver;

  /**
   * Whether the code that set it has gone on although it could not be sent. It yields to others.
   */
  boolean abandoned;

  /** Whether the set followed a read, and so must not replace a write that it has not seen. */
  boolean conditional;

  /** Whether a change to this outdated instance has been dropped and counted. */
  boolean conflictReported;

  boolean failureReported;

  /** When a failure was first reported that the peers have not been told of. */
  @Nullable Long failingSinceMillis;

  /** The thread that is passivating and activating the value. */
  @Nullable Thread callbackThread;

  /** A check that ran out of time. While it is blocked, another would only block as well. */
  volatile HookRunner.@Nullable Call<?> lateCheck;

  /** Counts sets and checks, so that of two overlapping checks the later one prevails. */
  long sequence;

  long lastSet;
  long lastApplied;

  CachedAttribute(Field field) {
    this.field = field;
  }

  /** Whether the peers may lack something that is known to need sending. */
  boolean isUnsent() {
    return dirty || retry || awaitsPassivation;
  }

  /** Whether another object was set, so that the write does not depend on the one before. */
  boolean isReplacement() {
    return dirty && (replaced || !watched);
  }

  /** Whether this is the field's value: it replaces the register's, or corresponds to it. */
  boolean isCurrent(@Nullable Register register) {
    if (isReplacement()) {
      return conditional
          ? Register.haveEqualValues(register, setOver)
          : !abandoned || Objects.equals(register, setOver);
    }
    return correspondsTo(register);
  }

  /** Whether the field was removed, and this entry has nothing to add to that. */
  boolean isRemoved(@Nullable Register register) {
    return register != null
        && register.value() == null
        && !isUnsent()
        && (value == null || !isCurrent(register));
  }

  /** Whether no other node has changed the field since this value was read or sent. */
  boolean correspondsTo(@Nullable Register register) {
    if (source != null
        && register != null
        && register.cause() == Register.Cause.SET_AGAIN
        && register.stamp().compareTo(source.stamp()) > 0
        && Arrays.equals(register.value(), source.value())) {
      // That write was only for listeners, so parallel requests here go on sharing the instance.
      source = register;
    }
    return Objects.equals(register, source);
  }
}
