package dev.baton.core.internal.attribute;

import dev.baton.core.internal.attribute.ValueEncoding.Failure;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Patch;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.Register.Cause;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds out whether one value has changed. It is created under the session lock, {@linkplain
 * ValueEncoding encodes} without it, and is applied under it again.
 *
 * <p>Parallel requests may check the same value at once. A check that began later sees all the
 * changes that an earlier one had to see, so an earlier one that finishes last is dropped.
 */
final class DirtyCheck {
  /**
   * How many checks run without a trace after a value's structure has changed, or it could have no
   * trace. A value that changes its structure in every request would otherwise pay for traces that
   * it never uses.
   */
  static final int UNTRACED_CHECKS = 8;

  /** How long the peers keep an object that was replaced by one whose hook keeps failing. */
  private static final Duration REPLACED_VALUE_LIMIT = Duration.ofMinutes(5);

  final Field field;
  final CachedAttribute cached;
  final ValueEncoding encoding;

  /** Whether this is a request's last check of a value that its response depends on. */
  final boolean required;

  // The value's state when the check began.
  private final long sequence;
  private final long handOuts;
  private final boolean wasSet;

  /** The bytes as edits to the field's register, if that is much shorter. */
  private @Nullable Patch patch;

  DirtyCheck(CachedAttribute cached, @Nullable Register register, boolean required) {
    this.field = cached.field;
    this.cached = cached;
    this.required = required;
    this.encoding = new ValueEncoding(cached, cached.isCurrent(register), required);
    this.sequence = ++cached.sequence;
    this.handOuts = cached.handOuts;
    this.wasSet = cached.dirty;
  }

  /** Looks for a patch. Like the encoding, it needs no lock. */
  void diff(SessionState state) {
    if (encoding.bytes != null
        && (encoding.changed || encoding.passivated || (wasSet && encoding.notifiesListener))) {
      patch = Patch.between(state.get(field), encoding.bytes);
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

  /** Whether a write would merely renew a referrer's copies of its targets. */
  boolean onlyTargetsChanged() {
    return encoding.onlyTargetsChanged && !cached.isReplacement();
  }

  /**
   * Whether encoding failed in a way that may pass, so that the peers keep what they have.
   *
   * @param inUse whether other code may be halfway through a change of the value
   * @param stopping whether there will be no later check
   */
  boolean mustBeRetried(@Nullable Register old, boolean inUse, boolean stopping, long nowMillis) {
    if (encoding.failure == null) {
      return false;
    }
    boolean replaced = encoding.wasReplaced;
    boolean peersHaveValue = old != null && old.value() != null;
    Long since = cached.failingSinceMillis;
    boolean overdue = since != null && nowMillis - since >= REPLACED_VALUE_LIMIT.toMillis();
    return switch (encoding.failure) {
      case CONTENDED, IN_USE -> true;
      case HOOK_FAILED -> !replaced || (peersHaveValue && !stopping && !overdue);
      case PERMANENT -> !replaced && peersHaveValue && (inUse || !(required || wasSet));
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

  /** Reports a failure that {@link #mustBeRetried}, unless a user of the value explains it. */
  void reportPassingFailure(ValueCoder coder, boolean inUse, long nowMillis) {
    Failure failure = encoding.failure;
    boolean explained = inUse || failure == null || failure == Failure.IN_USE;
    if (!explained && encoding.value != null && !cached.failureReported) {
      cached.failureReported = true;
      cached.failingSinceMillis = nowMillis;
      coder.reportPassingFailure(field, encoding.value, encoding.failureMessage);
    }
  }

  /**
   * Whether the field needs a new register. A value that cannot leave this node removes the old
   * one, which would otherwise look current on the peers.
   */
  boolean isWrite(@Nullable Register old) {
    if (encoding.bytes == null) {
      return old != null && old.value() != null && cached.isCurrent(old);
    } else if (isUnchangedSet()) {
      return (encoding.notifiesListener || completesPassivation(old)) && cached.correspondsTo(old);
    } else if (old != null && isEqualReplacement(old)) {
      return encoding.notifiesListener || old.bindingListener();
    }
    return isSet()
        || !Arrays.equals(encoding.baseline, cached.baseline)
        || completesPassivation(old);
  }

  /** Whether the value was changed here, although another node has written the field since. */
  boolean conflictsWith(@Nullable Register current) {
    if (isSuperseded()) {
      return false;
    } else if (encoding.wasReplaced) {
      byte[] read = cached.setOver == null ? null : cached.setOver.value();
      return !cached.isCurrent(current) && !Arrays.equals(encoding.bytes, read);
    }
    return !cached.correspondsTo(current)
        && encoding.bytes != null
        && !encoding.onlyTargetsChanged
        && !Arrays.equals(encoding.baseline, cached.baseline);
  }

  /** Like {@link #isWrite}, before it is known what will be postponed. It errs towards true. */
  boolean mayWrite(@Nullable Register old) {
    return !isSuperseded()
        && cached.isCurrent(old)
        && encoding.failure != Failure.CONTENDED
        && encoding.failure != Failure.IN_USE
        && (encoding.passivated || isWrite(old));
  }

  private boolean completesPassivation(@Nullable Register old) {
    return encoding.awaitedPassivation
        && encoding.passivated
        && old != null
        && cached.correspondsTo(old)
        && !Arrays.equals(encoding.bytes, old.value());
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
    return encoding.bytes != null
        && isSet()
        && !cached.isReplacement()
        && Arrays.equals(encoding.baseline, cached.baseline);
  }

  /** Like {@link #isUnchangedSet}, for another object with the same bytes. */
  boolean isEqualReplacement(@Nullable Register old) {
    return encoding.bytes != null
        && old != null
        && field.kind() == Field.Kind.ATTRIBUTE
        && isSet()
        && cached.isReplacement()
        && Arrays.equals(encoding.bytes, old.value());
  }

  /** Returns the register that carries the value to the other nodes. */
  Register register(@Nullable Register old, Stamp stamp, ValueCoder coder) {
    Register register = Register.replacing(old, field, stamp, encoding.bytes);
    if (encoding.bytes == null || encoding.value == null) {
      return register;
    }
    Cause cause = cached.replaced ? Cause.SET : Cause.SET_AGAIN;
    return register.withCause(
        cached.dirty ? cause : Cause.CHANGED_IN_PLACE,
        coder.isBindingListener(field, encoding.value));
  }

  /**
   * Records the outcome in the cache.
   *
   * @param written the field's new register, if it got one
   */
  void apply(@Nullable Register old, @Nullable Register written, ValueCoder coder) {
    boolean failed = encoding.bytes == null;
    boolean reported = encoding.failure == Failure.HOOK_FAILED && cached.failingSinceMillis != null;
    if (encoding.failure != null
        && encoding.value != null
        && !reported
        && (cached.dirty || written != null)) {
      coder.reportEncodingFailure(field, encoding.value, encoding.failureMessage);
    }
    if (written != null || (cached.isReplacement() && (failed || isEqualReplacement(old)))) {
      cached.source = written != null ? written : old;
    }
    // Another write may have replaced the patch's base while the lock was released.
    if (patch != null && (written == null || failed || !patch.isFor(old))) {
      patch = null;
    }
    if (written != null) {
      cached.setOver = written;
    }
    cached.lastApplied = sequence;
    cached.baseline = encoding.baseline;
    cached.ownPart = failed ? null : encoding.ownPart;
    cached.trace = failed ? null : encoding.trace;
    cached.checksUntilTrace =
        encoding.traced && encoding.trace == null
            ? UNTRACED_CHECKS
            : Math.max(0, cached.checksUntilTrace - 1);
    cached.retry = encoding.failure == Failure.HOOK_FAILED;
    cached.failureReported = encoding.failure != null;
    cached.failingSinceMillis = null;
    cached.awaitsPassivation = encoding.skippedPassivation;
    cached.rejected = false;
    if (sequence > cached.lastSet) {
      cached.dirty = false;
      cached.setOver = null;
      cached.abandoned = false;
      cached.conditional = false;
      cached.replaced = false;
      cached.watched &= !encoding.local;
    }
  }
}
