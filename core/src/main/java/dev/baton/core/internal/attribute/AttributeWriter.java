package dev.baton.core.internal.attribute;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.ownership.ReadSet;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Puts the values that the application sets into one session's {@link AttributeCache}. */
public final class AttributeWriter {
  private final Replica replica;
  private final Supplier<SessionState> state;
  private final Map<Field, CachedAttribute> entries;
  private final ValueUsers users;
  private final References references;
  private final ConflictDetector conflicts;
  private final ValueCoder coder;

  AttributeWriter(
      Replica replica,
      Supplier<SessionState> state,
      Map<Field, CachedAttribute> entries,
      ValueUsers users,
      References references,
      ConflictDetector conflicts,
      ValueCoder coder) {
    this.replica = replica;
    this.state = state;
    this.entries = entries;
    this.users = users;
    this.references = references;
    this.conflicts = conflicts;
    this.coder = coder;
  }

  /**
   * Sets or removes a value.
   *
   * @throws SessionUnavailableException if code outside any request has read a version that another
   *     node has since replaced
   */
  public void write(Field field, @Nullable Object value, @Nullable RequestValues request) {
    synchronized (replica) {
      Register now = state.get().get(field);
      boolean compares = field.kind() == Field.Kind.ATTRIBUTE && conflicts.isOn();
      CachedAttribute cached = sameInstance(field, value, request, compares);
      if (cached == null) {
        ReadSet.Read read = compares ? conflicts.readBeforeSet(field, request) : null;
        if (compares && conflicts.rejectsSet(field, value, read, now, request)) {
          return;
        }
        cached = replaceValue(field, value, request, compares);
        cached.conditional |= read != null;
        cached.setOver = now;
      } else if (!cached.conditional) {
        cached.setOver = now;
      }

      cached.dirty = true;
      cached.abandoned = false;
      cached.conflictReported = false;
      cached.retry = false;
      cached.lastSet = ++cached.sequence;
      if (compares && !cached.isCurrent(now) && entries.get(field) != cached) {
        users.addOutdated(cached);
      } else {
        users.addWithTargets(references.withTargets(cached), request);
      }
    }
  }

  /** Whether {@link #write} would drop this value. It has then refused the request, or thrown. */
  public boolean rejects(Field field, Object value, @Nullable RequestValues request) {
    synchronized (replica) {
      return conflicts.isOn()
          && sameInstance(field, value, request, true) == null
          && conflicts.rejectsSet(
              field,
              value,
              conflicts.readBeforeSet(field, request),
              state.get().get(field),
              request);
    }
  }

  /** Returns the entry of a mutable instance that is being set again. */
  @SuppressWarnings("ReferenceEquality")
  private @Nullable CachedAttribute sameInstance(
      Field field, @Nullable Object value, @Nullable RequestValues request, boolean compares) {
    CachedAttribute cached = request == null ? null : request.instance(field);
    if (cached != null && cached.value == value) {
      return cached;
    } else if (!compares || value == null || !coder.watches(field, value)) {
      return null;
    }
    // Otherwise code that has kept an outdated instance would overwrite the newer value with it.
    cached = conflicts.isOutsideRequests(request) ? entries.get(field) : null;
    cached =
        cached != null && cached.value == value ? cached : users.entryOf(field, value, request);
    return cached != null && cached.watched && !cached.isCurrent(state.get().get(field))
        ? cached
        : null;
  }

  @SuppressWarnings("ReferenceEquality")
  private CachedAttribute replaceValue(
      Field field, @Nullable Object value, @Nullable RequestValues request, boolean compares) {
    Register now = state.get().get(field);
    CachedAttribute cached = entries.get(field);
    // Requests that hold an outdated entry keep it, so that their changes are found to conflict.
    if (cached == null || (compares && !cached.isCurrent(now))) {
      conflicts.displacing(cached, now);
      cached = new CachedAttribute(field);
      cached.replaced = true;
      entries.put(field, cached);
    }
    if (cached.value != value && cached.value != null) {
      references.detach(field).forEach(referrer -> users.addUnasked(referrer, request));
      cached.targets = List.of();
    }
    if (cached.value != value || !cached.isCurrent(now)) {
      cached.replaced = true;
    }
    if (cached.replaced && !compares) {
      users.replace(cached);
    }
    cached.value = value;
    cached.watched = coder.watches(field, value);
    return cached;
  }

  /** Sets a value that is never sent, for a field that is not shared. */
  public void writeLocally(Field field, @Nullable Object value) {
    synchronized (replica) {
      CachedAttribute cached = new CachedAttribute(field);
      cached.value = value;
      cached.source = state.get().get(field);
      entries.put(field, cached);
      users.replace(cached);
    }
  }
}
