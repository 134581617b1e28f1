package dev.baton.core.internal.attribute;

import dev.baton.core.internal.state.Field;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The values that one request has fetched or set. Guarded by the session lock. */
public final class RequestValues {

  /** What the request's own thread has used. */
  final Map<Field, CachedAttribute> own = new LinkedHashMap<>(4);

  /** What other threads have used meanwhile. They may be working for this request. */
  final Map<Field, CachedAttribute> unattributed = new LinkedHashMap<>(0);

  /** Whether uses never name this request, so that all of them may be its own. */
  boolean anonymous;

  /** Whether other threads are known to work for it, so that their uses are probably its own. */
  boolean spansThreads;

  boolean async;

  /** Whether it streams its response or is asynchronous, and so may go on for hours. */
  boolean longRunning;

  /** Whether the client has the whole response, and so does not wait for further changes. */
  boolean replied;

  /** Whether its application code has returned, and no longer touches the values. */
  boolean returned;

  /** Whether one of the values was set after the request's last commit began. */
  volatile boolean hasNewSets;

  RequestValues(boolean anonymous) {
    this.anonymous = anonymous;
  }

  /** Needs no lock. */
  public boolean hasNewSets() {
    return hasNewSets;
  }

  boolean owns(CachedAttribute cached) {
    return own.get(cached.field) == cached;
  }

  boolean holds(CachedAttribute cached) {
    return owns(cached) || unattributed.get(cached.field) == cached;
  }

  /** Whether the response must wait for this value, and fail if it cannot be sent. */
  boolean dependsOn(CachedAttribute cached) {
    return anonymous || spansThreads || owns(cached) || cached.field.kind() != Field.Kind.ATTRIBUTE;
  }

  /** Returns the mutable instance that the request keeps, whatever other nodes have written. */
  @Nullable CachedAttribute instance(Field field) {
    CachedAttribute cached = own.get(field);
    return cached != null && cached.watched ? cached : null;
  }
}
