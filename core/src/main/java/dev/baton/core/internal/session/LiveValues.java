package dev.baton.core.internal.session;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The objects of one session on this node. Each is decoded when first asked for, and stays the same
 * instance until another node writes its field.
 *
 * <p>{@link #read}, {@link #encode}, {@link #showing} and {@link #undoListeners} are called without
 * the replica's monitor; all other methods need it held.
 */
final class LiveValues {
  /** No request may grow a session past this, so that every session fits into a frame. */
  static final long MAX_SESSION_BYTES = 32L << 20;

  private final Replica lock;
  private final Supplier<SessionState> state;
  private final ValueCoder coder;
  private final Moves moves;
  private final Map<Field, Slot> slots = new LinkedHashMap<>(4);

  /**
   * A value that a thread is activating or passivating. It may ask the session for itself
   * meanwhile.
   */
  private record Arrival(Thread thread, Field field, Object value) {}

  private final List<Arrival> arrivals = new ArrayList<>(0);

  LiveValues(Replica lock, Supplier<SessionState> state, ValueCoder coder, Moves moves) {
    this.moves = moves;
    this.lock = lock;
    this.state = state;
    this.coder = coder;
  }

  /**
   * Returns a field's value.
   *
   * @param handOut whether the caller may change the value
   */
  @Nullable Object read(Field field, boolean handOut) {
    Register register;
    synchronized (lock) {
      Slot slot = current(field);
      if (slot != null) {
        return take(slot, handOut);
      }
      for (Arrival arrival : arrivals) {
        if (arrival.thread == Thread.currentThread() && arrival.field.equals(field)) {
          return arrival.value;
        }
      }
      register = state.get().get(field);
      if (register == null) {
        return null;
      }
    }
    Slot decoded = decode(register);
    synchronized (lock) {
      // A parallel request may have been quicker, and all must share one instance.
      Slot slot = current(field);
      if (slot == null) {
        slot = decoded;
        slots.put(field, slot);
      }
      return take(slot, handOut);
    }
  }

  /** Returns the value that one register holds or held, as the live instance if there is one. */
  @Nullable Object read(Register register) {
    Field field = register.field();
    boolean isNext;
    synchronized (lock) {
      Slot slot = slots.get(field);
      if (slot != null && !slot.dirty && register.stamp().equals(slot.basis)) {
        return take(slot, false);
      }
      isNext = register.equals(state.get().get(field)) && current(field) == null;
    }
    if (isNext) {
      return read(field, false);
    }
    Object value = coder.decode(register);
    if (value != null && moves.areHeardBy(value)) {
      moves.activate(value);
    }
    return value;
  }

  private static @Nullable Object take(Slot slot, boolean handOut) {
    slot.handedOut |= handOut;
    slot.lent |= !handOut;
    return slot.value;
  }

  private Slot decode(Register register) {
    Slot slot = new Slot();
    Object value = coder.decode(register);
    slot.value = value;
    slot.basis = register.stamp();
    if (value == null) {
      return slot;
    }
    Field field = register.field();
    boolean watch = coder.watches(field, value);
    slot.baseline = watch ? coder.encodeOr(field, value, null) : null;
    if (moves.areHeardBy(value)) {
      activate(new Arrival(Thread.currentThread(), field, value));
      slot.baseline = watch ? coder.encodeOr(field, value, slot.baseline) : null;
    }
    // Else left unwatched: a mere read must not remove the good bytes from the other nodes.
    slot.watched = slot.baseline != null;
    if (watch && !slot.watched) {
      coder.reportUnsent(field, value, "it can be read but not written again");
    }
    return slot;
  }

  private void activate(Arrival arrival) {
    synchronized (lock) {
      arrivals.add(arrival);
    }
    try {
      moves.activate(arrival.value);
    } finally {
      synchronized (lock) {
        arrivals.removeIf(
            other -> other.thread == arrival.thread && other.field.equals(arrival.field));
      }
    }
  }

  /** Forgets all values, and returns their slots. */
  Map<Field, Slot> takeAll() {
    Map<Field, Slot> taken = new LinkedHashMap<>(slots);
    slots.clear();
    return taken;
  }

  /** Runs callbacks, for which alone the session still holds these values. */
  void showing(Map<Field, Slot> taken, Runnable callbacks) {
    Thread thread = Thread.currentThread();
    synchronized (lock) {
      taken.forEach(
          (field, slot) -> {
            if (slot.value != null) {
              arrivals.add(new Arrival(thread, field, slot.value));
            }
          });
    }
    try {
      callbacks.run();
    } finally {
      synchronized (lock) {
        arrivals.removeIf(arrival -> arrival.thread == thread);
      }
    }
  }

  void encode(List<Check> checks) {
    for (Check check : checks) {
      check.encode(coder, moves);
    }
  }

  @Nullable Slot current(Field field) {
    Slot slot = slots.get(field);
    return slot != null && slot.isCurrent(state.get().get(field)) ? slot : null;
  }

  @SuppressWarnings("ReferenceEquality")
  void write(Field field, @Nullable Object value) {
    Slot slot = slots.computeIfAbsent(field, unused -> new Slot());
    slot.replaced |= slot.value != value || !slot.isCurrent(state.get().get(field));
    slot.value = value;
    slot.watched = coder.watches(field, value);
    slot.handedOut = true;
    slot.dirty = true;
    slot.lastSet = ++slot.sequence;
  }

  /** Whether the other nodes have a value for the field, or are about to be sent one. */
  boolean isShared(Field field) {
    Register register = state.get().get(field);
    Slot slot = slots.get(field);
    return (register != null && register.value() != null) || (slot != null && slot.dirty);
  }

  /** Sets a value that is never sent, for a field that is not shared. */
  void writeLocally(Field field, @Nullable Object value) {
    Register register = state.get().get(field);
    Slot slot = new Slot();
    slot.value = value;
    slot.basis = register == null ? null : register.stamp();
    slots.put(field, slot);
  }

  /**
   * Forgets the values that listeners have changed in place, so that they are decoded afresh. The
   * next request that read one would otherwise send the change as its own.
   */
  void undoListeners() {
    @SuppressWarnings("ArrayRecordComponent")
    record Loan(Field field, Slot slot, Object value, byte[] baseline) {}
    List<Loan> loans = new ArrayList<>();
    synchronized (lock) {
      slots.forEach(
          (field, slot) -> {
            if (slot.lent && slot.isAtRest() && slot.value != null && slot.baseline != null) {
              loans.add(new Loan(field, slot, slot.value, slot.baseline));
            }
            slot.lent = false;
          });
    }
    for (Loan loan : loans) {
      if (!Arrays.equals(loan.baseline, coder.encodeOr(loan.field, loan.value, null))) {
        synchronized (lock) {
          if (loan.slot.isAtRest() && Arrays.equals(loan.baseline, loan.slot.baseline)) {
            slots.remove(loan.field, loan.slot);
          }
        }
      }
    }
  }

  /** Returns the fields of a kind that have, or once had, a value. */
  Set<Field> fields(Field.Kind kind) {
    Set<Field> fields = new LinkedHashSet<>(slots.keySet());
    state.get().registers().forEach(register -> fields.add(register.field()));
    fields.removeIf(field -> field.kind() != kind);
    return fields;
  }

  List<Check> beginChecks(CommitScope scope) {
    List<Check> checks = new ArrayList<>();
    slots.forEach(
        (field, slot) -> {
          if (slot.dirty || (scope == CommitScope.ALL && slot.watched && slot.handedOut)) {
            checks.add(new Check(field, slot));
          }
        });
    return checks;
  }

  /**
   * Drops the checks that have been overtaken, and those that failed in passing.
   *
   * @param shared whether other threads may be changing the values
   * @return false if any failed in passing, so that its value has yet to be checked
   */
  boolean sift(List<Check> checks, boolean shared) {
    checks.removeIf(check -> slots.get(check.field) != check.slot || check.isOutdated());
    if (shared) {
      checks.forEach(Check::distrustBaseline);
    }
    return !checks.removeIf(check -> check.failedInPassing(shared));
  }

  boolean foundChanges(List<Check> checks) {
    SessionState before = state.get();
    for (Check check : checks) {
      if (check.isWrite(before)) {
        return true;
      }
    }
    return false;
  }

  /** Finishes the checks, and returns a register for each change. */
  List<Register> apply(List<Check> checks, NodeEnvironment environment) {
    SessionState before = state.get();
    List<Register> writes = new ArrayList<>();
    Stamp stamp = null;
    long size = -1;
    for (Check check : checks) {
      Register written = null;
      if (check.isWrite(before)) {
        stamp = stamp == null ? environment.nextStamp() : stamp;
        size = size < 0 ? before.size() : size;
        Register old = before.get(check.field);
        long oldSize = old == null ? 0 : old.size();
        written =
            check.register(
                old,
                old != null && check.isRepetition() ? environment.justAbove(old.stamp()) : stamp,
                coder);
        long growth = written.size() - oldSize;
        if (growth > 0 && size + growth > MAX_SESSION_BYTES && !isMeta(check.field)) {
          check.fail("the session would pass its limit of " + (MAX_SESSION_BYTES >> 20) + " MiB");
          written =
              check.isWrite(before) ? Register.replacing(old, check.field, stamp, null) : null;
        }
        if (written != null) {
          size += written.size() - oldSize;
          writes.add(written);
        }
      }
      check.apply(written, before, coder);
      // A number is read from the state, which spares each session two slots.
      boolean empty = check.slot.value == null && check.slot.basis == null;
      if (!check.slot.dirty && (empty || isMeta(check.field))) {
        slots.remove(check.field);
      }
    }
    return writes;
  }

  private static boolean isMeta(Field field) {
    return field.kind() == Field.Kind.META;
  }

  boolean isDirty() {
    for (Slot slot : slots.values()) {
      if (slot.dirty) {
        return true;
      }
    }
    return false;
  }

  /** Notes that the application holds none of the values any more. */
  void takeBack() {
    for (Slot slot : slots.values()) {
      slot.handedOut = false;
    }
  }

  /** Forgets whatever may differ from the replicated state. */
  void rollBack() {
    slots.values().removeIf(slot -> slot.dirty || (slot.watched && slot.handedOut && !slot.unsent));
  }
}
