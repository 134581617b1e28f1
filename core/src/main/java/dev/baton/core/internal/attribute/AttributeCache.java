package dev.baton.core.internal.attribute;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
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
 * The decoded values of one session on this node. Each is decoded on first use, and stays the same
 * instance until another node writes its field.
 *
 * <p>The cache is guarded by the session lock. Methods that say that they run application code
 * release it meanwhile, so their callers must not hold it.
 */
public final class AttributeCache {

  /** A value whose callback is running on a thread. The callback may ask the session for it. */
  private record InCallback(Thread thread, Field field, Object value) {}

  private final Replica replica;
  private final Supplier<SessionState> state;
  private final ValueCoder coder;
  private final ActivationCallbacks callbacks;

  @GuardedBy("replica")
  private final Map<Field, CachedAttribute> entries = new LinkedHashMap<>(4);

  @GuardedBy("replica")
  private final List<InCallback> inCallbacks = new ArrayList<>(0);

  public AttributeCache(
      Replica replica,
      Supplier<SessionState> state,
      ValueCoder coder,
      ActivationCallbacks callbacks) {
    this.replica = replica;
    this.state = state;
    this.coder = coder;
    this.callbacks = callbacks;
  }

  /**
   * Returns a field's value. Runs application code.
   *
   * @param handOut whether the caller may change the value
   */
  public @Nullable Object read(Field field, boolean handOut) {
    Register register;
    synchronized (replica) {
      CachedAttribute cached = current(field);
      if (cached != null) {
        return take(cached, handOut);
      }
      for (InCallback running : inCallbacks) {
        if (running.thread == Thread.currentThread() && running.field.equals(field)) {
          return running.value;
        }
      }
      register = state.get().get(field);
      if (register == null) {
        return null;
      }
    }
    CachedAttribute decoded = decode(register);
    synchronized (replica) {
      // A parallel request may have been faster, and all must share one instance.
      CachedAttribute cached = current(field);
      if (cached == null) {
        cached = decoded;
        entries.put(field, cached);
      }
      return take(cached, handOut);
    }
  }

  /** Returns a register's value, as the cached instance if there is one. Runs application code. */
  public @Nullable Object read(Register register) {
    Field field = register.field();
    boolean cacheable;
    synchronized (replica) {
      CachedAttribute cached = entries.get(field);
      if (cached != null && !cached.dirty && register.stamp().equals(cached.stamp)) {
        return take(cached, false);
      }
      cacheable = register.equals(state.get().get(field)) && current(field) == null;
    }
    if (cacheable) {
      return read(field, false);
    }
    Object value = coder.decode(register);
    if (value != null && coder.isActivationListener(value)) {
      callbacks.activate(value);
    }
    return value;
  }

  private static @Nullable Object take(CachedAttribute cached, boolean handOut) {
    cached.handedOut |= handOut;
    cached.shownToListener |= !handOut;
    return cached.value;
  }

  private CachedAttribute decode(Register register) {
    CachedAttribute cached = new CachedAttribute();
    Object value = coder.decode(register);
    cached.value = value;
    cached.stamp = register.stamp();
    if (value == null) {
      return cached;
    }
    Field field = register.field();
    boolean watch = coder.watches(field, value);
    cached.baseline = watch ? coder.encodeOr(field, value, null) : null;
    if (coder.isActivationListener(value)) {
      runCallbacks(Map.of(field, value), () -> callbacks.activate(value));
      cached.baseline = watch ? coder.encodeOr(field, value, cached.baseline) : null;
    }
    // A value that cannot be encoded is not watched: a read must not remove it from the peers.
    cached.watched = cached.baseline != null;
    if (watch && !cached.watched) {
      coder.reportEncodingFailure(field, value, "it can be read but not written again");
    }
    return cached;
  }

  /** Runs application code, which alone finds these values in the session meanwhile. */
  public void runCallbacks(Map<Field, Object> values, Runnable task) {
    Thread thread = Thread.currentThread();
    synchronized (replica) {
      values.forEach((field, value) -> inCallbacks.add(new InCallback(thread, field, value)));
    }
    try {
      task.run();
    } finally {
      synchronized (replica) {
        inCallbacks.removeIf(ran -> ran.thread == thread && values.containsKey(ran.field));
      }
    }
  }

  @GuardedBy("replica")
  @Nullable CachedAttribute current(Field field) {
    CachedAttribute cached = entries.get(field);
    return cached != null && cached.isCurrent(state.get().get(field)) ? cached : null;
  }

  /** Returns the field's value if it is decoded or has been set. */
  public @Nullable Object ifDecoded(Field field) {
    synchronized (replica) {
      CachedAttribute cached = current(field);
      return cached == null ? null : cached.value;
    }
  }

  /** Whether the field has a value, even one that this node cannot read. */
  public boolean has(Field field) {
    synchronized (replica) {
      CachedAttribute cached = current(field);
      if (cached != null && (cached.dirty || cached.value != null)) {
        return cached.value != null;
      }
      return isReplicated(field);
    }
  }

  /** Whether the field's value is a binding listener. It decodes nothing. */
  public boolean isBindingListener(Field field) {
    synchronized (replica) {
      CachedAttribute cached = current(field);
      if (cached != null) {
        return cached.value != null && coder.isBindingListener(field, cached.value);
      }
      Register register = state.get().get(field);
      return register != null && register.bindingListener();
    }
  }

  /** Whether the peers have a value for the field, or are about to be sent one. */
  public boolean isShared(Field field) {
    synchronized (replica) {
      CachedAttribute cached = entries.get(field);
      return isReplicated(field) || (cached != null && cached.dirty);
    }
  }

  private boolean isReplicated(Field field) {
    Register register = state.get().get(field);
    return register != null && register.value() != null;
  }

  /** Returns the fields of a kind that have, or once had, a value. */
  public Set<Field> fields(Field.Kind kind) {
    synchronized (replica) {
      Set<Field> fields = new LinkedHashSet<>(entries.keySet());
      state.get().registers().forEach(register -> fields.add(register.field()));
      fields.removeIf(field -> field.kind() != kind);
      return fields;
    }
  }

  @SuppressWarnings("ReferenceEquality")
  public void write(Field field, @Nullable Object value) {
    synchronized (replica) {
      CachedAttribute cached = entries.computeIfAbsent(field, unused -> new CachedAttribute());
      cached.replaced |= cached.value != value || !cached.isCurrent(state.get().get(field));
      cached.value = value;
      cached.watched = coder.watches(field, value);
      cached.handedOut = true;
      cached.dirty = true;
      cached.lastSet = ++cached.sequence;
    }
  }

  /** Sets a value that is never sent, for a field that is not shared. */
  public void writeLocally(Field field, @Nullable Object value) {
    synchronized (replica) {
      Register register = state.get().get(field);
      CachedAttribute cached = new CachedAttribute();
      cached.value = value;
      cached.stamp = register == null ? null : register.stamp();
      entries.put(field, cached);
    }
  }

  /** Begins a commit. Returns null if there is nothing to check. */
  public @Nullable ChangeSet beginCommit(CommitScope scope) {
    List<DirtyCheck> checks = new ArrayList<>();
    synchronized (replica) {
      entries.forEach(
          (field, cached) -> {
            if (cached.dirty || (scope == CommitScope.ALL && cached.watched && cached.handedOut)) {
              checks.add(new DirtyCheck(field, cached));
            }
          });
      return checks.isEmpty() ? null : new ChangeSet(checks, entries, state, coder, callbacks);
    }
  }

  public boolean isDirty() {
    synchronized (replica) {
      for (CachedAttribute cached : entries.values()) {
        if (cached.dirty) {
          return true;
        }
      }
      return false;
    }
  }

  /** Notes that the application no longer holds any of the values. */
  public void release() {
    synchronized (replica) {
      entries.values().forEach(cached -> cached.handedOut = false);
    }
  }

  /** Evicts whatever may differ from the replicated state. */
  public void rollBack() {
    synchronized (replica) {
      entries.values().removeIf(c -> c.dirty || (c.watched && c.handedOut && !c.encodingFailed));
    }
  }

  /** Evicts everything, and returns the values that are current. */
  public Map<Field, Object> evictAll() {
    Map<Field, Object> values = new LinkedHashMap<>();
    synchronized (replica) {
      entries.forEach(
          (field, cached) -> {
            if (cached.value != null && cached.isCurrent(state.get().get(field))) {
              values.put(field, cached.value);
            }
          });
      entries.clear();
    }
    return values;
  }

  /**
   * Evicts the values that listeners have changed in place. The next request to read one would
   * otherwise send the change as its own. Runs application code.
   */
  public void discardListenerChanges() {
    @SuppressWarnings("ArrayRecordComponent")
    record Shown(Field field, CachedAttribute cached, Object value, byte[] baseline) {}
    List<Shown> candidates = new ArrayList<>();
    synchronized (replica) {
      entries.forEach(
          (field, c) -> {
            if (c.shownToListener && c.isIdle() && c.value != null && c.baseline != null) {
              candidates.add(new Shown(field, c, c.value, c.baseline));
            }
            c.shownToListener = false;
          });
    }
    for (Shown shown : candidates) {
      if (!Arrays.equals(shown.baseline, coder.encodeOr(shown.field, shown.value, null))) {
        synchronized (replica) {
          if (shown.cached.isIdle() && Arrays.equals(shown.baseline, shown.cached.baseline)) {
            entries.remove(shown.field, shown.cached);
          }
        }
      }
    }
  }
}
