package dev.baton.core.internal.attribute;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.SessionState;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Says what a commit is for, and selects the values to check. Its methods need the session lock.
 *
 * @param request null for a commit of what was changed outside requests
 * @param detectsConflicts whether ownership is in force, so that no write may replace one that it
 *     has not seen
 */
public record Commit(
    @Nullable RequestValues request, CommitScope scope, Caller caller, boolean detectsConflicts) {

  /** Who commits, which decides on which thread the values' hooks may run. */
  public enum Caller {
    /** A request whose application code has returned. Its own thread encodes its values. */
    FINISHED_REQUEST,
    /** Application code that is still running. Other threads encode, for a limited time. */
    APPLICATION,
    /**
     * One of Baton's threads, which must not block on a value's lock. Nobody waits for its writes.
     */
    BACKGROUND
  }

  List<DirtyCheck> select(
      Collection<CachedAttribute> entries, ValueUsers users, SessionState state) {
    List<DirtyCheck> checks = new ArrayList<>();
    if (request == null || scope == CommitScope.LOGIN) {
      for (CachedAttribute cached : entries) {
        if (isWorthChecking(cached, state) && isDueOutsideRequests(cached, users)) {
          checks.add(new DirtyCheck(cached, state.get(cached.field), false));
        }
      }
      return checks;
    }
    request.hasNewSets = false;
    // The container's own fields are set without naming a request, and belong to the next commit.
    for (CachedAttribute cached : entries) {
      if (cached.dirty && !isAttribute(cached) && !request.holds(cached)) {
        addIfDue(checks, request, cached, state);
      }
    }
    for (CachedAttribute cached : request.own.values()) {
      addIfDue(checks, request, cached, state);
    }
    for (CachedAttribute cached : request.unattributed.values()) {
      if (!request.owns(cached)) {
        addIfDue(checks, request, cached, state);
      }
    }
    for (CachedAttribute cached : request.displaced) {
      if (detectsConflicts
          && !request.holds(cached)
          && !cached.isCurrent(state.get(cached.field))) {
        addIfDue(checks, request, cached, state);
      }
    }
    return checks;
  }

  /** A change to an outdated instance cannot be sent, but its loss must not be silent. */
  private boolean isWorthChecking(CachedAttribute cached, SessionState state) {
    return cached.isCurrent(state.get(cached.field))
        || (detectsConflicts && !cached.conflictReported);
  }

  private void addIfDue(
      List<DirtyCheck> checks, RequestValues user, CachedAttribute cached, SessionState state) {
    // A stream commits before each write, which is too often to retry a value.
    if (scope == CommitScope.SET
        ? cached.dirty && !cached.retry
        : cached.dirty || cached.watched || cached.retry) {
      boolean required = caller == Caller.FINISHED_REQUEST && user.dependsOn(cached);
      checks.add(new DirtyCheck(cached, state.get(cached.field), required));
    }
  }

  /** Leaves out what a running request may have half changed. It will soon check that itself. */
  private boolean isDueOutsideRequests(CachedAttribute cached, ValueUsers users) {
    if (scope == CommitScope.LOGIN) {
      return cached.dirty && cached.field.kind() == Field.Kind.NOTE;
    } else if (scope == CommitScope.FINAL) {
      return cached.isUnsent() || (cached.watched && cached.handOuts > 0);
    }
    if (!isAttribute(cached)) {
      return (cached.dirty || cached.retry)
          && (caller != Caller.BACKGROUND || !users.anyShortRequest(other -> true));
    }
    boolean leftToRequests = caller == Caller.BACKGROUND && !cached.usedInBackground;
    if (users.anyShortRequest(other -> leftToRequests ? other.holds(cached) : other.owns(cached))) {
      return false;
    }
    if (cached.dirty || scope == CommitScope.SET) {
      return cached.dirty;
    }
    return cached.retry
        || (cached.awaitsPassivation && !users.isInUse(cached))
        || (cached.watched && cached.usedInBackground)
        || (scope == CommitScope.KEPT && cached.watched && cached.handOuts > 0);
  }

  private static boolean isAttribute(CachedAttribute cached) {
    return cached.field.kind() == Field.Kind.ATTRIBUTE;
  }

  /** Whether nothing shows that the committing request itself has used the value. */
  boolean isOfAnotherThread(CachedAttribute cached) {
    return request != null && !request.anonymous && !request.owns(cached);
  }

  /** Whether a conflict over this value is the committing code's to hear of. */
  boolean answersFor(CachedAttribute cached) {
    return isAwaited() && !cached.abandoned && (request == null || request.dependsOn(cached));
  }

  /** Whether the code that commits will not do so again. */
  boolean isLast() {
    return request == null || caller == Caller.FINISHED_REQUEST;
  }

  boolean holds(CachedAttribute cached) {
    return request != null && request.holds(cached);
  }

  /** Whether another thread has used a second instance of one of the request's fields. */
  boolean isSecondInstance(CachedAttribute cached) {
    return request != null && request.own.getOrDefault(cached.field, cached) != cached;
  }

  /** Whether a client, or the code that commits, takes this commit as a confirmation. */
  boolean isAwaited() {
    return request == null ? caller != Caller.BACKGROUND : !request.replied;
  }
}
