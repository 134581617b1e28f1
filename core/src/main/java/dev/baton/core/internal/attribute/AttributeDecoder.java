package dev.baton.core.internal.attribute;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.attribute.References.Target;
import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.io.AttributeValues;
import dev.baton.core.internal.listener.ActivationCallbacks;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decodes and activates the values of one session, each after its {@linkplain References targets},
 * and adds them to the cache. It runs application code, so callers must not hold the session lock.
 *
 * <p>Attributes that refer to each other cannot be decoded one after the other. They are fetched
 * and checked together, so the one that was written last holds the latest state of all. Only that
 * one is decoded, and its copies become the values of the others.
 */
final class AttributeDecoder {

  /** A value whose callback is running on a thread. The callback may ask the session for it. */
  private record InCallback(Thread thread, Field field, Object value) {}

  private final Replica replica;
  private final Supplier<SessionState> state;
  private final Map<Field, CachedAttribute> entries;
  private final References references;
  private final ValueCoder coder;
  private final ActivationCallbacks callbacks;

  @GuardedBy("replica")
  private final List<InCallback> inCallbacks = new ArrayList<>(0);

  AttributeDecoder(
      Replica replica,
      Supplier<SessionState> state,
      Map<Field, CachedAttribute> entries,
      References references,
      ValueCoder coder,
      ActivationCallbacks callbacks) {
    this.replica = replica;
    this.state = state;
    this.entries = entries;
    this.references = references;
    this.coder = coder;
    this.callbacks = callbacks;
  }

  /**
   * Returns an entry for the register, which is the cache's own if it is still current.
   *
   * @param source the state in which to look up the targets
   * @param watch whether the entry needs a baseline even if it is no longer current
   */
  CachedAttribute decode(Register register, SessionState source, boolean watch) {
    if (References.targetsOf(register, source).isEmpty()) {
      return decodeAlone(register, watch || isMissing(register));
    }
    return new Decoding(source, watch).load(register);
  }

  private boolean isMissing(Register register) {
    synchronized (replica) {
      Field field = register.field();
      return register.equals(state.get().get(field)) && references.current(field) == null;
    }
  }

  /** Runs the value's hooks and callback where they cannot disturb the caller. */
  private CachedAttribute decodeAlone(Register register, boolean toCache) {
    byte[] bytes = register.value();
    Supplier<@Nullable Object> decode = () -> coder.decode(register);
    if (bytes == null || !AttributeCodec.mayRunHooks(bytes)) {
      Object value = decode.get();
      if (value == null || !coder.isActivationListener(value)) {
        return share(prepareAlone(register, value, toCache), toCache).get(0);
      }
      // A second run needs an instance of its own, since the first may still be in its callback.
      AtomicBoolean first = new AtomicBoolean(true);
      decode = () -> first.getAndSet(false) ? value : coder.decode(register);
    }
    Supplier<@Nullable Object> value = decode;
    return share(coder.hooks().call(() -> prepareAlone(register, value.get(), toCache)), toCache)
        .get(0);
  }

  private List<CachedAttribute> prepareAlone(
      Register register, @Nullable Object value, boolean toCache) {
    return prepare(List.of(entry(register, value)), AttributeValues.NONE, toCache);
  }

  private static CachedAttribute entry(Register register, @Nullable Object value) {
    CachedAttribute cached = new CachedAttribute(register.field());
    cached.value = value;
    cached.source = register;
    return cached;
  }

  /** Activates values that were decoded together, and takes their baselines. */
  private List<CachedAttribute> prepare(
      List<CachedAttribute> decoded, AttributeValues targets, boolean toCache) {
    Map<Field, Object> values = new LinkedHashMap<>(2);
    for (CachedAttribute cached : decoded) {
      if (cached.value != null) {
        values.put(cached.field, cached.value);
        cached.watched = toCache && coder.watches(cached.field, cached.value);
      }
    }
    takeBaselines(decoded, targets);
    List<Object> listeners = new ArrayList<>(values.values());
    listeners.removeIf(value -> !coder.isActivationListener(value));
    if (!listeners.isEmpty()) {
      runCallbacks(values, () -> listeners.forEach(callbacks::activate));
      takeBaselines(decoded, targets);
    }
    for (CachedAttribute cached : decoded) {
      // A value that cannot be encoded is not watched: a read must not remove it from the peers.
      if (cached.watched && cached.baseline == null && cached.value != null) {
        cached.watched = false;
        coder.reportEncodingFailure(
            cached.field, cached.value, "it can be read but not written again");
      }
    }
    return decoded;
  }

  private void takeBaselines(List<CachedAttribute> decoded, AttributeValues targets) {
    for (CachedAttribute cached : decoded) {
      if (cached.watched && cached.value != null) {
        cached.baseline = coder.encodeOr(cached.field, cached.value, targets, cached.baseline);
        cached.ownPart = coder.ownPart(cached.value, cached.baseline, targets);
      }
    }
  }

  /** Returns the entries to use. A parallel request may have been faster, and all must share. */
  private List<CachedAttribute> share(List<CachedAttribute> decoded, boolean toCache) {
    if (!toCache) {
      return decoded;
    }
    List<CachedAttribute> shared = new ArrayList<>(decoded.size());
    List<CachedAttribute> missing = new ArrayList<>(decoded.size());
    synchronized (replica) {
      for (CachedAttribute cached : decoded) {
        CachedAttribute current = references.current(cached.field);
        if (current == null) {
          missing.add(cached);
        }
        shared.add(current != null && holds(current, cached.source) ? current : cached);
      }
      missing.forEach(cached -> entries.put(cached.field, cached));
    }
    return shared;
  }

  private static boolean holds(CachedAttribute cached, @Nullable Register register) {
    return !cached.replaced && cached.correspondsTo(register);
  }

  /** Runs application code, which alone finds these values in the session meanwhile. */
  void runCallbacks(Map<Field, Object> values, Runnable task) {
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

  /** Returns the field's value if this thread is running its callback. */
  @Nullable Object inCallback(Field field) {
    synchronized (replica) {
      for (InCallback running : inCallbacks) {
        if (running.thread == Thread.currentThread() && running.field.equals(field)) {
          return running.value;
        }
      }
      return null;
    }
  }

  /** The decoding of one referrer and of everything that it refers to. */
  private final class Decoding {
    private final SessionState source;
    private final boolean watch;
    private final Map<Field, CachedAttribute> loaded = new HashMap<>();
    private final Map<Register, List<Register>> targets = new HashMap<>();

    Decoding(SessionState source, boolean watch) {
      this.source = source;
      this.watch = watch;
    }

    CachedAttribute load(Register register) {
      Set<Register> cycle = cycleThrough(register);
      Register latest = register;
      for (Register member : cycle) {
        latest = member.stamp().compareTo(latest.stamp()) > 0 ? member : latest;
      }
      decodeWithTargets(latest, cycle);
      if (!loaded.containsKey(register.field())) {
        decodeWithTargets(register, cycle);
      }
      return Objects.requireNonNull(loaded.get(register.field()));
    }

    private List<Register> targetsOf(Register register) {
      return targets.computeIfAbsent(register, key -> References.targetsOf(key, source));
    }

    /** Returns the register's entry if it needs no decoding. */
    private @Nullable CachedAttribute find(Register register) {
      Field field = register.field();
      synchronized (replica) {
        CachedAttribute cached = entries.get(field);
        Object running = inCallback(field);
        if (cached != null && holds(cached, register) && references.hasTargetsOf(cached, source)) {
          loaded.putIfAbsent(field, cached);
        } else if (running != null) {
          loaded.putIfAbsent(field, entry(register, running));
        }
      }
      return loaded.get(field);
    }

    /** Returns the undecoded registers that this one leads to, and that lead back to it. */
    private Set<Register> cycleThrough(Register start) {
      Map<Register, List<Register>> referrers = new HashMap<>();
      Deque<Register> pending = new ArrayDeque<>(List.of(start));
      referrers.put(start, new ArrayList<>());
      while (!pending.isEmpty()) {
        Register referrer = pending.remove();
        for (Register target : targetsOf(referrer)) {
          if (!referrers.containsKey(target) && find(target) == null) {
            referrers.put(target, new ArrayList<>());
            pending.add(target);
          }
          referrers.getOrDefault(target, new ArrayList<>(1)).add(referrer);
        }
      }
      Set<Register> cycle = new LinkedHashSet<>();
      for (pending.add(start); !pending.isEmpty(); ) {
        Register member = pending.remove();
        if (cycle.add(member)) {
          pending.addAll(referrers.getOrDefault(member, List.of()));
        }
      }
      return cycle;
    }

    private void decodeWithTargets(Register register, Set<Register> cycle) {
      Map<String, Object> instances = new HashMap<>();
      Map<String, Register> members = new HashMap<>();
      for (Register target : targetsOf(register)) {
        CachedAttribute found = loaded.get(target.field());
        if (found == null && cycle.contains(target)) {
          members.put(target.field().name(), target);
          continue;
        }
        Object value = valueOf(found != null ? found : load(target), target);
        if (value != null) {
          instances.put(target.field().name(), value);
        }
      }
      boolean toCache = watch || (isMissing(register) && allMissing(members.values()));
      List<CachedAttribute> decoded =
          instances.isEmpty() && members.isEmpty()
              ? List.of(decodeAlone(register, toCache))
              : share(
                  coder.hooks().call(() -> decodeTogether(register, instances, members, toCache)),
                  toCache);
      decoded.forEach(cached -> loaded.put(cached.field, cached));
    }

    /** A parallel request may have replaced the value since the entry was found. */
    private @Nullable Object valueOf(CachedAttribute cached, Register register) {
      synchronized (replica) {
        return cached.replaced || References.isReplacedSince(cached.source, register)
            ? null
            : cached.value;
      }
    }

    private boolean allMissing(Collection<Register> registers) {
      return registers.stream().allMatch(AttributeDecoder.this::isMissing);
    }

    private List<CachedAttribute> decodeTogether(
        Register register,
        Map<String, Object> instances,
        Map<String, Register> members,
        boolean toCache) {
      Map<String, Object> used = new LinkedHashMap<>();
      Object value =
          coder.decode(
              register,
              (name, copy) -> {
                Object target = members.containsKey(name) ? copy : instances.get(name);
                if (target == null || target.getClass() != copy.getClass()) {
                  return copy;
                }
                used.put(name, target);
                return target;
              });
      List<CachedAttribute> decoded = new ArrayList<>(List.of(entry(register, value)));
      if (value == null) {
        return decoded;
      }
      members.forEach(
          (name, member) -> {
            Object copy = used.get(name);
            if (copy != null) {
              decoded.add(entry(member, coder.replicates(member.field(), copy) ? copy : null));
            }
          });
      used.put(register.field().name(), value);
      used.entrySet().removeIf(e -> !coder.replicates(Field.attribute(e.getKey()), e.getValue()));
      for (CachedAttribute cached : decoded) {
        cached.targets =
            used.entrySet().stream()
                .map(target -> new Target(Field.attribute(target.getKey()), target.getValue()))
                .filter(target -> cached.value != null && !target.field().equals(cached.field))
                .toList();
      }
      Map<String, Object> all;
      synchronized (replica) {
        all = references.possibleTargets();
      }
      all.putAll(used);
      return prepare(decoded, coder.targets(all), toCache);
    }
  }
}
