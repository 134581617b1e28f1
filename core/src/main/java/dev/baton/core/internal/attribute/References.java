package dev.baton.core.internal.attribute;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.io.AttributeValues;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Tracks the references between the attributes of one session. A <em>referrer</em> is an attribute
 * whose value contains the value of another attribute, its <em>target</em>. The instance methods
 * need the session lock.
 *
 * <p>A referrer's bytes name its targets, and hold a copy of each as it was then. A target is later
 * written on its own, so decoding prefers the target's own value to that copy.
 */
@SuppressWarnings("ReferenceEquality")
final class References {

  /** The instance of another attribute that a cached value contains. */
  record Target(Field field, Object value) {}

  private final Map<Field, CachedAttribute> entries;
  private final Supplier<SessionState> state;
  private final ValueCoder coder;

  References(Map<Field, CachedAttribute> entries, Supplier<SessionState> state, ValueCoder coder) {
    this.entries = entries;
    this.state = state;
    this.coder = coder;
  }

  /** Returns the registers of a referrer's targets, except those replaced or removed since. */
  static List<Register> targetsOf(Register referrer, SessionState state) {
    byte[] bytes = referrer.value();
    if (bytes == null || referrer.field().kind() != Field.Kind.ATTRIBUTE) {
      return List.of();
    }
    List<Register> targets = new ArrayList<>(0);
    for (String name : AttributeCodec.referencedAttributes(bytes)) {
      Register target = state.get(Field.attribute(name));
      if (target != null && !isReplacedSince(target, referrer) && !target.equals(referrer)) {
        targets.add(target);
      }
    }
    return targets;
  }

  private static boolean names(@Nullable Register referrer, Field target) {
    byte[] bytes = referrer == null ? null : referrer.value();
    return bytes != null && AttributeCodec.referencedAttributes(bytes).contains(target.name());
  }

  static boolean isReplacedSince(@Nullable Register target, @Nullable Register since) {
    return target == null
        || target.value() == null
        || (since != null
            && target.cause() == Register.Cause.SET
            && target.stamp().compareTo(since.stamp()) > 0);
  }

  /** Returns the field's entry, unless another node has written it or one of its targets. */
  @Nullable CachedAttribute current(Field field) {
    CachedAttribute cached = entries.get(field);
    if (cached == null) {
      return null;
    }
    SessionState now = state.get();
    return cached.isCurrent(now.get(field)) && hasTargetsOf(cached, now) ? cached : null;
  }

  /** Whether a value holds that state's targets, or must stay because it has unsent changes. */
  boolean hasTargetsOf(CachedAttribute referrer, SessionState expected) {
    if (referrer.targets.isEmpty() || referrer.dirty || referrer.retry) {
      return true;
    }
    for (CachedAttribute cached : withTargets(referrer)) {
      for (Target target : cached.targets) {
        CachedAttribute entry = entryOf(target);
        if (entry == null || !entry.isCurrent(expected.get(target.field))) {
          return false;
        }
      }
    }
    return true;
  }

  /** Returns an entry, followed by all the entries whose values can be reached through it. */
  List<CachedAttribute> withTargets(CachedAttribute referrer) {
    if (referrer.targets.isEmpty()) {
      return List.of(referrer);
    }
    List<CachedAttribute> reached = new ArrayList<>(List.of(referrer));
    Set<Field> seen = new HashSet<>(Set.of(referrer.field));
    for (int i = 0; i < reached.size(); i++) {
      for (Target target : reached.get(i).targets) {
        CachedAttribute entry = entryOf(target);
        if (entry != null && seen.add(target.field)) {
          reached.add(entry);
        }
      }
    }
    return reached;
  }

  private @Nullable CachedAttribute entryOf(Target target) {
    CachedAttribute entry = entries.get(target.field);
    return entry != null && entry.value == target.value ? entry : null;
  }

  /** Returns the attributes that refer to this one and have no current entry. */
  List<Register> undecodedReferrers(Field field) {
    SessionState now = state.get();
    Register target = now.get(field);
    List<Register> referrers = new ArrayList<>(0);
    if (target != null && target.value() != null) {
      for (Register register : now.values()) {
        if (targetsOf(register, now).contains(target) && current(register.field()) == null) {
          referrers.add(register);
        }
      }
    }
    return referrers;
  }

  /** Makes a replaced value a plain part of its referrers, and returns them to be written again. */
  List<CachedAttribute> detach(Field field) {
    List<CachedAttribute> referrers = new ArrayList<>(0);
    for (CachedAttribute cached : entries.values()) {
      if (!cached.targets.isEmpty()
          && cached.targets.stream().anyMatch(target -> target.field.equals(field))
          && current(cached.field) == cached) {
        referrers.add(cached);
      }
    }
    for (CachedAttribute referrer : referrers) {
      referrer.targets = referrer.targets.stream().filter(t -> !t.field.equals(field)).toList();
      requireWrite(referrer);
    }
    return referrers;
  }

  /** Makes a referrer due for a check that sends it, unless this node cannot send it at all. */
  private void requireWrite(CachedAttribute referrer) {
    if (referrer.watched || !coder.watches(referrer.field, referrer.value)) {
      referrer.baseline = null;
      referrer.retry = true;
    }
  }

  /** Returns the decoded values, by name, to which an encoding may refer. */
  Map<String, Object> possibleTargets() {
    Map<String, Object> values = new HashMap<>();
    SessionState now = state.get();
    for (CachedAttribute cached : entries.values()) {
      Object value = cached.value;
      if (value != null
          && cached.field.kind() == Field.Kind.ATTRIBUTE
          && AttributeCodec.canBeReferenced(value)
          && (cached.dirty || !isReplacedSince(now.get(cached.field), cached.source))) {
        values.put(cached.field.name(), value);
      }
    }
    return values;
  }

  /** Tells each check which values to look for. */
  void prepare(List<DirtyCheck> checks) {
    AttributeValues all = null;
    for (DirtyCheck check : checks) {
      if (check.field.kind() == Field.Kind.ATTRIBUTE && check.encoding.mayRunHooks()) {
        if (check.cached.targets.isEmpty() && !hasOtherPossibleTarget(check.field)) {
          continue;
        }
        all = all == null ? coder.targets(possibleTargets()) : all;
        check.encoding.others = withDisplacedTargets(check.cached, all).except(check.field.name());
      }
    }
  }

  /** Many sessions have a single mutable value, and need no index. */
  private boolean hasOtherPossibleTarget(Field field) {
    for (CachedAttribute cached : entries.values()) {
      if (cached.value != null
          && !cached.field.equals(field)
          && AttributeCodec.canBeReferenced(cached.value)) {
        return true;
      }
    }
    return false;
  }

  /** A request keeps its instances while other nodes write, and they still stand for the target. */
  private AttributeValues withDisplacedTargets(CachedAttribute referrer, AttributeValues all) {
    Map<String, Object> values = null;
    for (Target target : referrer.targets) {
      if (entryOf(target) == null && !isReplaced(target, referrer.source)) {
        values = values == null ? possibleTargets() : values;
        values.put(target.field.name(), target.value);
      }
    }
    return values == null ? all : coder.targets(values);
  }

  private boolean isReplaced(Target target, @Nullable Register since) {
    CachedAttribute entry = entries.get(target.field);
    return entryOf(target) == null
        && ((entry != null && entry.replaced)
            || isReplacedSince(state.get().get(target.field), since));
  }

  /** Returns the lowest stamp that a write must exceed for its references to count. */
  Stamp stampToExceed(DirtyCheck check, Register old) {
    Stamp stamp = old.stamp();
    for (Target target : check.encoding.targets()) {
      CachedAttribute entry = entryOf(target);
      Register source = entry == null ? null : entry.source;
      if (source != null
          && source.cause() == Register.Cause.SET
          && source.stamp().compareTo(stamp) > 0) {
        stamp = source.stamp();
      }
    }
    return stamp;
  }

  /** Records what an applied check has found. A target may have been replaced while it ran. */
  void record(DirtyCheck check, @Nullable Register old) {
    CachedAttribute cached = check.cached;
    List<Target> found = check.encoding.targets();
    if (check.encoding.value == cached.value && !(found.isEmpty() && cached.targets.isEmpty())) {
      cached.targets = found.stream().filter(target -> !isReplaced(target, old)).toList();
      if (cached.targets.size() < found.size()) {
        requireWrite(cached);
      }
    }
  }

  /**
   * A new target can be written after its referrer, for example if its check was late. Other nodes
   * take that for a replacement, until the referrer is written again.
   */
  void renewOvertakenReferrers() {
    for (CachedAttribute cached : entries.values()) {
      for (Target target : cached.targets) {
        CachedAttribute entry = entryOf(target);
        Register source = entry == null ? null : entry.source;
        if (source != null
            && source.value() != null
            && isReplacedSince(source, cached.source)
            && names(cached.source, target.field)) {
          requireWrite(cached);
        }
      }
    }
  }
}
