package dev.baton.core.internal.state;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The replicated state of one session. It is an immutable delta-state CRDT (conflict-free
 * replicated data type): a map from fields to last-writer-wins {@linkplain Register registers}.
 *
 * <p>{@link #merge} is commutative, associative and idempotent. A delta is therefore just a small
 * state, and replicas converge even if states arrive late, twice or out of order. The merge rules,
 * in order of precedence:
 *
 * <ol>
 *   <li>A later generation replaces an earlier one entirely. When applications share a cookie,
 *       Tomcat reuses an ended session's id, and the new session must not inherit its data or
 *       tombstone.
 *   <li>A tombstone wins over every other state of its generation.
 *   <li>Each field keeps the register with the higher stamp.
 * </ol>
 */
public final class SessionState {
  /** The state that changes nothing when merged. */
  public static final SessionState NONE =
      new SessionState(0, new Register[0], RemovedAttributes.NONE);

  /** Up to this many removed attributes stay among the other registers, which takes less memory. */
  private static final int MAX_INLINE_REMOVALS = 8;

  private final long generation;

  /** Sorted by field. No field is here twice, or both here and in {@link #removed}. */
  private final Register[] registers;

  private final RemovedAttributes removed;
  private final long digest;

  // Cached, because every request reads them and a lookup would touch several objects.
  private final long timeoutMillis;
  private final @Nullable Register owner;

  private SessionState(long generation, Register[] registers, RemovedAttributes removed) {
    this.generation = generation;
    this.registers = registers;
    this.removed = removed;
    long sum = removed.digest;
    for (Register register : registers) {
      sum += register.digest(generation);
    }
    this.digest = sum;
    Register timeout = get(Field.TIMEOUT);
    this.timeoutMillis = timeout == null ? 0 : timeout.number();
    Register named = get(Field.OWNER);
    this.owner = named != null ? named : get(Field.CREATED);
  }

  /** Returns the state of these registers. If many are removed attributes, it sets those aside. */
  private static SessionState create(
      long generation, Register[] sorted, RemovedAttributes removed) {
    int removals = 0;
    for (Register register : sorted) {
      removals += register.isRemovedAttribute() ? 1 : 0;
    }
    if (removals <= MAX_INLINE_REMOVALS) {
      return new SessionState(generation, sorted, removed);
    }
    List<Register> kept = new ArrayList<>(sorted.length - removals);
    List<Register> added = new ArrayList<>(removals);
    for (Register register : sorted) {
      (register.isRemovedAttribute() ? added : kept).add(register);
    }
    RemovedAttributes all = removed;
    if (all.isEmpty()) {
      all = RemovedAttributes.of(generation, added);
    } else {
      for (Register register : added) {
        all = all.with(generation, register);
      }
    }
    return new SessionState(generation, kept.toArray(new Register[0]), all);
  }

  /**
   * Returns a state with these registers.
   *
   * @param generation the cluster time at which the session got its id
   * @throws IllegalArgumentException if a field occurs twice, or a tombstone has other fields
   */
  public static SessionState of(long generation, List<Register> registers) {
    Register[] sorted = registers.toArray(new Register[0]);
    // Registers from a peer or a store are already sorted.
    if (!isStrictlySorted(sorted)) {
      Arrays.sort(sorted, Comparator.comparing(Register::field));
      if (!isStrictlySorted(sorted)) {
        throw new IllegalArgumentException("a state has a duplicate field");
      }
    }
    SessionState state = create(generation, sorted, RemovedAttributes.NONE);
    if (sorted.length > 1 && state.get(Field.END) != null) {
      throw new IllegalArgumentException("a tombstone has other fields");
    }
    return state;
  }

  private static boolean isStrictlySorted(Register[] registers) {
    for (int i = 1; i < registers.length; i++) {
      if (registers[i - 1].field().compareTo(registers[i].field()) >= 0) {
        return false;
      }
    }
    return true;
  }

  /** Returns a tombstone that ends this generation. {@link Lineage} has those that say why. */
  public SessionState tombstone(Stamp stamp, long keepMillis) {
    return of(generation, List.of(new Register(Field.END, stamp, 0, Register.bytesOf(keepMillis))));
  }

  /** Returns the same registers as a new generation. */
  public SessionState withGeneration(long time) {
    return create(time, all(), RemovedAttributes.NONE);
  }

  /** Returns a copy in which the given registers replace those for the same fields. */
  SessionState withValuesOf(List<Register> others) {
    Register[] copy = all().clone();
    for (Register other : others) {
      copy[Register.search(copy, other.field())] = other;
    }
    return create(generation, copy, RemovedAttributes.NONE);
  }

  /** Returns the merged state, which is this same instance if {@code other} adds nothing. */
  public SessionState merge(SessionState other) {
    if (generation != other.generation) {
      return generation > other.generation ? this : other;
    }
    if (isTombstone() != other.isTombstone()) {
      return isTombstone() ? this : other;
    }
    List<Register> merged = new ArrayList<>(registers.length + other.registers.length);
    RemovedAttributes stillRemoved = removed;
    boolean changed = false;
    int next = 0;
    for (Register theirs : other.all()) {
      while (next < registers.length && registers[next].field().compareTo(theirs.field()) < 0) {
        merged.add(registers[next++]);
      }
      boolean inline = next < registers.length && registers[next].field().equals(theirs.field());
      Register ours = inline ? registers[next] : removed.get(theirs.field());
      if (ours == null || ours.stamp().compareTo(theirs.stamp()) < 0) {
        merged.add(theirs);
        changed = true;
        if (inline) {
          next++;
        } else if (ours != null) {
          stillRemoved = stillRemoved.without(generation, ours);
        }
      }
    }
    merged.addAll(Arrays.asList(registers).subList(next, registers.length));
    return changed ? create(generation, merged.toArray(new Register[0]), stillRemoved) : this;
  }

  /** Counts the fields that were written concurrently in the two states. */
  public int conflictsWith(SessionState other) {
    int conflicts = 0;
    if (generation == other.generation && !isTombstone()) {
      for (Register theirs : other.all()) {
        Register ours = get(theirs.field());
        conflicts +=
            ours != null && ours.conflictsWith(theirs) && !ours.field().equals(Field.OWNER) ? 1 : 0;
      }
    }
    return conflicts;
  }

  public @Nullable Register get(Field field) {
    int index = Register.search(registers, field);
    return index >= 0 ? registers[index] : removed.get(field);
  }

  /** Returns the field's index in {@link #registers()}, or -1. */
  public int indexOf(Field field) {
    return Math.max(-1, Register.search(all(), field));
  }

  /** Returns the value of a metadata field, or 0 if it is not set. */
  public long number(Field field) {
    if (field.equals(Field.TIMEOUT)) {
      return timeoutMillis;
    }
    Register register = get(field);
    return register == null ? 0 : register.number();
  }

  /**
   * Returns the register that names the owner. The first owner is the node that wrote the creation
   * time, so a session that stays on one node needs no other.
   */
  public @Nullable Register owner() {
    return owner;
  }

  /** Whether this is the delta of a handover or takeover. */
  public boolean isChangeOfOwner() {
    return registers.length == 1 && registers[0].field().equals(Field.OWNER) && removed.isEmpty();
  }

  /** Whether the owner is all that has changed since an earlier state. */
  public boolean differsOnlyInOwner(SessionState before) {
    return owner != null
        && !owner.equals(before.owner)
        && owner.field().equals(Field.OWNER)
        && before.merge(
                    new SessionState(generation, new Register[] {owner}, RemovedAttributes.NONE))
                .digest
            == digest;
  }

  /** Returns all registers, sorted. Its cost grows with the attributes that were ever removed. */
  public List<Register> registers() {
    return List.of(all());
  }

  private Register[] all() {
    return removed.plus(registers);
  }

  /** Returns the registers that have a value, sorted. */
  public List<Register> values() {
    List<Register> values = new ArrayList<>(registers.length);
    for (Register register : registers) {
      if (register.value() != null) {
        values.add(register);
      }
    }
    return values;
  }

  /**
   * Returns the registers that differ from an earlier state's, sorted. It may leave out the removal
   * of an attribute that had no value then.
   */
  public List<Register> changesSince(SessionState before) {
    List<Register> changes = new ArrayList<>();
    for (Register register : registers) {
      if (!register.equals(before.get(register.field()))) {
        changes.add(register);
      }
    }
    if (!removed.isEmpty()) {
      for (Register old : before.values()) {
        Register removal = removed.get(old.field());
        if (removal != null) {
          changes.add(removal);
        }
      }
      changes.sort(Comparator.comparing(Register::field));
    }
    return changes;
  }

  public long generation() {
    return generation;
  }

  /** A hash for comparing replicas: equal for equal states, and 0 for an empty one. */
  public long digest() {
    return digest;
  }

  public boolean isEmpty() {
    return registers.length == 0 && removed.isEmpty();
  }

  public boolean isTombstone() {
    return registers.length == 1 && registers[0].field().equals(Field.END);
  }

  /** Whether this state includes the session's creation, rather than only later deltas. */
  public boolean isComplete() {
    return get(Field.CREATED) != null;
  }

  /** Whether any value is a binding listener. */
  public boolean hasBindingListener() {
    for (Register register : registers) {
      if (register.bindingListener()) {
        return true;
      }
    }
    return false;
  }

  /** The latest cluster time in this state. */
  public long latestTime() {
    long latest = Math.max(generation, removed.latestTime);
    for (Register register : registers) {
      latest = Math.max(latest, register.stamp().time());
    }
    return latest;
  }

  /** An upper bound for the state's size on the wire. */
  public long size() {
    long size = removed.size;
    for (Register register : registers) {
      size += register.size();
    }
    return size;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof SessionState that
        && generation == that.generation
        && digest == that.digest
        && Arrays.equals(all(), that.all());
  }

  @Override
  public int hashCode() {
    return 31 * Long.hashCode(generation) + Long.hashCode(digest);
  }

  @Override
  public String toString() {
    return "generation " + generation + " " + Arrays.toString(all());
  }
}
