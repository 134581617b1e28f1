package dev.baton.core.internal.attribute;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.listener.ActivationCallbacks;
import dev.baton.core.internal.ownership.ReadSet;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The decoded values of one session on this node. Each is decoded on first use, and stays the same
 * instance until another node writes its field, or an attribute that it {@linkplain References
 * refers to}. A request that has fetched it keeps it even then.
 *
 * <p>The cache is guarded by the session lock. Methods that say that they run application code
 * release it meanwhile, so their callers must not hold it.
 */
public final class AttributeCache {

  private static final int MAX_SURPLUS_ENTRIES = 16;

  private final Replica replica;
  private final Supplier<SessionState> state;
  private final ValueCoder coder;
  private final ActivationCallbacks callbacks;
  private final ValueUsers users;
  private final References references;
  private final AttributeDecoder decoder;
  private final ListenerChanges listenerChanges;
  private final ConflictDetector conflicts;
  private final AttributeWriter writer;

  @GuardedBy("replica")
  private final Map<Field, CachedAttribute> entries;

  public AttributeCache(
      Replica replica,
      Supplier<SessionState> state,
      ValueCoder coder,
      ActivationCallbacks callbacks,
      NodeEnvironment environment,
      BooleanSupplier ownershipInForce) {
    this.replica = replica;
    this.state = state;
    this.coder = coder;
    this.callbacks = callbacks;
    this.users = new ValueUsers(replica);
    Map<Field, CachedAttribute> shared = new LinkedHashMap<>(4);
    this.entries = shared;
    this.references = new References(shared, state, coder);
    this.decoder = new AttributeDecoder(replica, state, shared, references, coder, callbacks);
    this.listenerChanges = new ListenerChanges(replica, shared, users, references, coder);
    this.conflicts = new ConflictDetector(environment, ownershipInForce, users, coder);
    this.writer = new AttributeWriter(replica, state, shared, users, references, conflicts, coder);
  }

  public ListenerChanges listenerChanges() {
    return listenerChanges;
  }

  public AttributeWriter writer() {
    return writer;
  }

  public ValueUsers users() {
    return users;
  }

  /** Starts to record a request's values. It is anonymous if its uses will not name it. */
  public RequestValues openRequest(boolean anonymous) {
    synchronized (replica) {
      if (!anonymous || !conflicts.isOn()) {
        return users.open(anonymous, entries.values(), cached -> true);
      }
      // It must not be refused over what an earlier request has done to an outdated instance.
      SessionState now = state.get();
      RequestValues opened =
          users.open(true, entries.values(), cached -> cached.isCurrent(now.get(cached.field)));
      conflicts.openedAnonymously(opened);
      return opened;
    }
  }

  /** A request has got ownership after a time without it. */
  public void ownershipGranted(RequestValues request) {
    synchronized (replica) {
      if (!request.own.isEmpty() || request.anonymous) {
        request.dropOutdated(state.get());
      }
    }
  }

  public void closeRequest(RequestValues request) {
    synchronized (replica) {
      users.close(request);
      conflicts.closed(request);
    }
  }

  /**
   * Returns a field's value. Runs application code.
   *
   * @param request the caller's request, if it is known
   * @param handOut whether the caller may change the value
   */
  public @Nullable Object read(Field field, @Nullable RequestValues request, boolean handOut) {
    Register register;
    SessionState source;
    synchronized (replica) {
      if (handOut) {
        awaitCallbacks(field);
      }
      CachedAttribute cached = visible(field, request);
      if (cached != null) {
        return take(cached, request, handOut);
      }
      Object running = decoder.inCallback(field);
      source = state.get();
      register = source.get(field);
      conflicts.displacing(entries.get(field), register);
      if (handOut && register == null) {
        recordRead(field, null, null, request);
      }
      if (running != null || register == null) {
        return running;
      }
    }
    CachedAttribute decoded = decoder.decode(register, source, true);
    synchronized (replica) {
      // A parallel request may have set the field meanwhile, or begun to passivate the value.
      if (handOut) {
        awaitCallbacks(field);
      }
      CachedAttribute cached = current(field);
      return take(cached == null ? decoded : cached, request, handOut);
    }
  }

  /** Returns a register's value, as the cached instance if there is one. Runs application code. */
  public @Nullable Object read(Register register) {
    return read(register, state.get());
  }

  /** The same, with the attributes that it refers to as they were in the given state. */
  public @Nullable Object read(Register register, SessionState source) {
    Field field = register.field();
    synchronized (replica) {
      CachedAttribute cached = entries.get(field);
      if (cached != null
          && !cached.dirty
          && cached.correspondsTo(register)
          && references.hasTargetsOf(cached, source)) {
        return cached.value;
      }
      conflicts.displacing(cached, state.get().get(field));
      Object running = decoder.inCallback(field);
      if (running != null && register.equals(state.get().get(field))) {
        return running;
      }
    }
    CachedAttribute decoded = decoder.decode(register, source, false);
    return decoded.value;
  }

  @GuardedBy("replica")
  private void awaitCallbacks(Field field) {
    CachedAttribute cached = entries.get(field);
    if (cached == null || cached.targets.isEmpty()) {
      users.awaitCallbacks(cached);
    } else {
      references.withTargets(cached).forEach(users::awaitCallbacks);
    }
  }

  @GuardedBy("replica")
  private @Nullable Object take(
      CachedAttribute cached, @Nullable RequestValues request, boolean handOut) {
    if (handOut) {
      Register now = state.get().get(cached.field);
      Register outdated = cached.isReplacement() ? cached.setOver : cached.source;
      recordRead(cached.field, cached.isCurrent(now) ? now : outdated, cached.value, request);
    }
    if (handOut && cached.watched) {
      users.addWithTargets(references.withTargets(cached), request);
    }
    return cached.value;
  }

  private void recordRead(
      Field field,
      @Nullable Register version,
      @Nullable Object value,
      @Nullable RequestValues request) {
    if (field.kind() == Field.Kind.ATTRIBUTE) {
      conflicts.read(field, new ReadSet.Read(version, value), request);
    }
  }

  /** Runs application code, which alone finds these values in the session meanwhile. */
  public void runCallbacks(Map<Field, Object> values, Runnable task) {
    decoder.runCallbacks(values, task);
  }

  @GuardedBy("replica")
  @Nullable CachedAttribute current(Field field) {
    return references.current(field);
  }

  /** Returns the instance that the request already has, or else the current one. */
  @GuardedBy("replica")
  private @Nullable CachedAttribute visible(Field field, @Nullable RequestValues request) {
    CachedAttribute kept = request == null ? null : request.instance(field);
    return kept != null ? kept : current(field);
  }

  /** Returns the field's value if it is decoded or has been set. */
  public @Nullable Object ifDecoded(Field field, @Nullable RequestValues request) {
    synchronized (replica) {
      CachedAttribute cached = visible(field, request);
      return cached == null ? null : cached.value;
    }
  }

  /** Whether the field has a value, even one that this node cannot read. */
  public boolean has(Field field, @Nullable RequestValues request) {
    synchronized (replica) {
      CachedAttribute cached = visible(field, request);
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

  /** Returns the fields of a kind that have a value, and perhaps some that had one. */
  public Set<Field> fields(Field.Kind kind) {
    synchronized (replica) {
      Set<Field> fields = new LinkedHashSet<>(entries.keySet());
      state.get().values().forEach(register -> fields.add(register.field()));
      fields.removeIf(field -> field.kind() != kind);
      return fields;
    }
  }

  /**
   * Precedes an {@link AttributeWriter#write}. If that will replace the field's value, decodes the
   * attributes that refer to it, since they keep the old value in its latest state. Runs
   * application code.
   */
  @SuppressWarnings("ReferenceEquality")
  public void decodeReferrers(
      Field field, @Nullable Object value, @Nullable RequestValues request) {
    List<Register> referrers;
    synchronized (replica) {
      Object old = ifDecoded(field, request);
      if (field.kind() != Field.Kind.ATTRIBUTE
          || (old != null && (old == value || !AttributeCodec.canBeReferenced(old)))) {
        return;
      }
      referrers = references.undecodedReferrers(field);
    }
    referrers.forEach(referrer -> read(referrer.field(), null, false));
  }

  /** Begins a commit. Returns null if there is nothing to check. */
  public @Nullable ChangeSet beginCommit(Commit commit) {
    synchronized (replica) {
      if (commit.request() != null && commit.caller() == Commit.Caller.FINISHED_REQUEST) {
        users.markReturned(commit.request());
      }
      List<DirtyCheck> checks = commit.select(entries.values(), users, state.get());
      references.prepare(checks);
      return checks.isEmpty() && (commit.request() == null || commit.request().conflict == null)
          ? null
          : new ChangeSet(commit, checks, entries, users, references, state, coder, callbacks);
    }
  }

  /** Whether a value was set and not sent, or has to be checked again. */
  public boolean hasUnsentValues() {
    synchronized (replica) {
      for (CachedAttribute cached : entries.values()) {
        if (cached.isUnsent() && cached.isCurrent(state.get().get(cached.field))) {
          return true;
        }
      }
      return false;
    }
  }

  /** Whether code may have changed a value since its last check. */
  public boolean hasKeptValues() {
    synchronized (replica) {
      for (CachedAttribute cached : entries.values()) {
        if ((cached.isUnsent() || (cached.watched && cached.handOuts > 0))
            && cached.isCurrent(state.get().get(cached.field))) {
          return true;
        }
      }
      return false;
    }
  }

  /** Leaves values that keep failing to their next use. One that replaced another stays due. */
  public void endRetries() {
    synchronized (replica) {
      for (CachedAttribute cached : entries.values()) {
        cached.retry = false;
        cached.dirty &= cached.replaced;
      }
    }
  }

  /** Notes that code outside any request has the field's value. */
  public void beginBackgroundUse(Field field) {
    synchronized (replica) {
      CachedAttribute cached = entries.get(field);
      if (cached != null) {
        references.withTargets(cached).forEach(used -> used.usedInBackground = true);
      }
    }
  }

  public void endBackgroundUse() {
    synchronized (replica) {
      entries.values().forEach(cached -> cached.usedInBackground = false);
    }
  }

  /** Evicts the values whose changes were rejected. */
  public void rollBack() {
    synchronized (replica) {
      entries.values().removeIf(cached -> cached.dirty || cached.rejected);
    }
  }

  /** Evicts the entries of removed attributes if there are many, since each commit visits all. */
  public void evictRemoved() {
    synchronized (replica) {
      int surplus = entries.size() - MAX_SURPLUS_ENTRIES;
      if (surplus > 0 && surplus > state.get().values().size()) {
        entries.values().removeIf(c -> c.isRemoved(state.get().get(c.field)) && !users.isInUse(c));
      }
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
}
