package dev.baton.core.internal.attribute;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.io.AttributeValues;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.state.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Evicts the values that listeners change in place while they handle another node's event. The next
 * request to read one would otherwise send the change as its own. Its methods run application code.
 */
public final class ListenerChanges {

  /** A value that a listener has been given, with its last baseline and its bytes at that time. */
  @SuppressWarnings("ArrayRecordComponent")
  private record Shown(CachedAttribute cached, Object value, byte[] baseline, byte[] before) {}

  private final Replica replica;
  private final Map<Field, CachedAttribute> entries;
  private final ValueUsers users;
  private final References references;
  private final ValueCoder coder;

  @GuardedBy("replica")
  private final List<Shown> shown = new ArrayList<>(0);

  ListenerChanges(
      Replica replica,
      Map<Field, CachedAttribute> entries,
      ValueUsers users,
      References references,
      ValueCoder coder) {
    this.replica = replica;
    this.entries = entries;
    this.users = users;
    this.references = references;
    this.coder = coder;
  }

  /** A listener is about to get the field's value, and with it those that it refers to. */
  public void beforeShowing(Field field) {
    List<Shown> first = new ArrayList<>(1);
    List<Shown> kept = new ArrayList<>(0);
    synchronized (replica) {
      CachedAttribute entry = entries.get(field);
      for (CachedAttribute cached :
          entry == null ? List.<CachedAttribute>of() : references.withTargets(entry)) {
        if (isIdle(cached)
            && cached.value != null
            && cached.baseline != null
            && shown.stream().noneMatch(earlier -> earlier.cached == cached)) {
          (cached.handOuts > 0 ? kept : first)
              .add(new Shown(cached, cached.value, cached.baseline, cached.baseline));
        }
      }
    }
    // The application may have changed a value that it keeps, and that is not the listener's doing.
    for (Shown value : kept) {
      byte[] now = encode(value);
      if (now != null) {
        first.add(new Shown(value.cached, value.value, value.baseline, now));
      }
    }
    synchronized (replica) {
      shown.addAll(first);
    }
  }

  /** The event's listeners have returned. */
  public void discard() {
    List<Shown> candidates;
    synchronized (replica) {
      candidates = List.copyOf(shown);
      shown.clear();
    }
    for (Shown value : candidates) {
      if (!Arrays.equals(value.before, encode(value))) {
        synchronized (replica) {
          if (isIdle(value.cached) && Arrays.equals(value.baseline, value.cached.baseline)) {
            entries.remove(value.cached.field, value.cached);
          }
        }
      }
    }
  }

  private byte @Nullable [] encode(Shown value) {
    AttributeValues targets;
    synchronized (replica) {
      targets = coder.targets(references.possibleTargets());
    }
    Supplier<byte @Nullable []> task =
        () -> coder.encodeOr(value.cached.field, value.value, targets, null);
    return AttributeCodec.mayRunHooks(value.baseline) ? coder.hooks().call(task) : task.get();
  }

  /** Whether the value is mutable, and nothing holds it or has yet to send it. */
  private boolean isIdle(CachedAttribute cached) {
    return cached.watched
        && !cached.usedInBackground
        && !cached.isUnsent()
        && !users.isHeld(cached);
  }
}
