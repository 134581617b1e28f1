package dev.baton.core.internal.attribute;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.ownership.ReadSet;
import dev.baton.core.internal.ownership.RequestEffect;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.SessionState;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The values that one request has fetched or set. Guarded by the session lock. */
public final class RequestValues {

  /** A long request may see any number of instances, and checks the latest so many. */
  private static final int MAX_DISPLACED = 16;

  /** What the request's own thread has used. */
  final Map<Field, CachedAttribute> own = new LinkedHashMap<>(4);

  /** What other threads have used meanwhile. They may be working for this request. */
  final Map<Field, CachedAttribute> unattributed = new LinkedHashMap<>(0);

  /** Outdated instances that newer ones have displaced above. A change to one is a conflict. */
  List<CachedAttribute> displaced = List.of();

  final ReadSet reads = new ReadSet();

  /** The thread that opened it anonymously. */
  final @Nullable Thread opener;

  /** The attribute over which the request is refused. None of its changes is sent from then on. */
  @Nullable Field conflict;

  /** What its commits fail with once it has been refused. */
  @Nullable SessionUnavailableException refusal;

  /** The confirmation of other commits that have carried values which it holds. */
  @Nullable CompletableFuture<Void> sentByOthers;

  volatile RequestEffect effect = RequestEffect.NONE;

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
    this.opener = anonymous ? Thread.currentThread() : null;
  }

  /** Needs no lock. */
  public RequestEffect effect() {
    return effect;
  }

  public boolean isAnonymous() {
    return anonymous;
  }

  public boolean wasOpenedByCurrentThread() {
    return opener == Thread.currentThread();
  }

  void refuse(Field field) {
    conflict = field;
    hasNewSets = true;
  }

  void addOwn(CachedAttribute cached) {
    keepIfDisplaced(own.put(cached.field, cached), cached);
  }

  void addUnattributed(CachedAttribute cached) {
    CachedAttribute old = unattributed.put(cached.field, cached);
    if (anonymous || spansThreads) {
      keepIfDisplaced(old, cached);
    }
  }

  /**
   * Lets a request that has just got ownership see the current values. A change to an instance that
   * it had before is still a conflict.
   */
  void dropOutdated(SessionState state) {
    for (CachedAttribute cached : List.copyOf(own.values())) {
      if (!cached.isCurrent(state.get(cached.field))) {
        own.remove(cached.field);
        keepIfDisplaced(cached, null);
      }
    }
    // An anonymous request gets ownership before it starts, so none of these can be its own.
    if (anonymous) {
      unattributed.values().removeIf(cached -> !cached.isCurrent(state.get(cached.field)));
      displaced = List.of();
    }
  }

  /** Takes on all that another anonymous request has used, because either may be the other. */
  void standFor(RequestValues other) {
    conflict = conflict != null ? conflict : other.conflict;
    for (CachedAttribute cached : other.unattributed.values()) {
      if (unattributed.putIfAbsent(cached.field, cached) != null) {
        keepIfDisplaced(cached, null);
      }
    }
    other.displaced.forEach(cached -> keepIfDisplaced(cached, null));
  }

  private void keepIfDisplaced(@Nullable CachedAttribute old, @Nullable CachedAttribute next) {
    if (old != null
        && old != next
        && (old.watched || old.dirty)
        && !holds(old)
        && !displaced.contains(old)) {
      List<CachedAttribute> more = new ArrayList<>(displaced);
      more.add(old);
      displaced = more.subList(Math.max(0, more.size() - MAX_DISPLACED), more.size());
    }
  }

  /** Returns a future that also covers those of its changes that other commits have sent. */
  public CompletableFuture<Void> confirmationWith(CompletableFuture<Void> own) {
    return sentByOthers == null || own.isCompletedExceptionally()
        ? own
        : CompletableFuture.allOf(sentByOthers, own);
  }

  /** Needs no lock. */
  public boolean hasNewSets() {
    return hasNewSets;
  }

  boolean owns(CachedAttribute cached) {
    return own.get(cached.field) == cached;
  }

  /** Whether the request may have changed the field. */
  boolean uses(Field field) {
    return own.containsKey(field)
        || ((anonymous || spansThreads) && unattributed.containsKey(field));
  }

  boolean holds(CachedAttribute cached) {
    return owns(cached) || unattributed.get(cached.field) == cached;
  }

  /** Whether the response must wait for this value, and fail if it cannot be sent. */
  boolean dependsOn(CachedAttribute cached) {
    return anonymous
        || spansThreads
        || owns(cached)
        || displaced.contains(cached)
        || cached.field.kind() != Field.Kind.ATTRIBUTE;
  }

  /** Returns the mutable instance that the request keeps, whatever other nodes have written. */
  @Nullable CachedAttribute instance(Field field) {
    CachedAttribute cached = own.get(field);
    return cached != null && cached.watched ? cached : null;
  }
}
