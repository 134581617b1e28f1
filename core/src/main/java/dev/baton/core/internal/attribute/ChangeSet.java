package dev.baton.core.internal.attribute;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.concurrent.HookRunner;
import dev.baton.core.internal.concurrent.LockAttributes;
import dev.baton.core.internal.listener.ActivationCallbacks;
import dev.baton.core.internal.ownership.RequestEffect;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Patch;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The dirty checks of one commit. Each step returns the object that has the next: {@link
 * AttributeCache#beginCommit}, then {@link #encode} without the session lock, and then {@link
 * Encoded#apply} under it.
 */
public final class ChangeSet {

  /** No request may grow a session past this, so that every session fits into a frame. */
  public static final long MAX_SESSION_BYTES = 32L << 20;

  /** How long a check on another thread may be blocked before the commit goes on without it. */
  private static final Duration BLOCKED_LIMIT = Duration.ofSeconds(1);

  /** Values may share objects, so the next check starts early only if one is blocked this long. */
  private static final Duration NEXT_CHECK_AFTER = Duration.ofMillis(50);

  /**
   * What a commit has to publish.
   *
   * @param complete false if a value that the request depends on could not be encoded just now
   */
  public record Writes(List<Register> registers, List<Patch> patches, boolean complete) {}

  private final Commit commit;
  private final List<DirtyCheck> checks;
  private final List<DirtyCheck> postponed = new ArrayList<>(0);
  private final Map<Field, CachedAttribute> entries;
  private final ValueUsers users;
  private final References references;
  private final LockAttributes locks;
  private final Supplier<SessionState> state;
  private final ValueCoder coder;
  private final ActivationCallbacks callbacks;

  ChangeSet(
      Commit commit,
      List<DirtyCheck> checks,
      Map<Field, CachedAttribute> entries,
      ValueUsers users,
      References references,
      Supplier<SessionState> state,
      ValueCoder coder,
      ActivationCallbacks callbacks) {
    this.commit = commit;
    this.checks = checks;
    this.entries = entries;
    this.users = users;
    this.references = references;
    LockAttributes found = LockAttributes.NONE;
    for (CachedAttribute cached : entries.values()) {
      found = found.with(cached.value);
    }
    this.locks = found;
    this.state = state;
    this.coder = coder;
    this.callbacks = callbacks;
  }

  /** Encodes the values, which runs application code, and looks for patches if there are peers. */
  public Encoded encode(boolean hasPeers) {
    List<DirtyCheck> elsewhere = new ArrayList<>(0);
    for (DirtyCheck check : checks) {
      if (needsAnotherThread(check)) {
        elsewhere.add(check);
      } else {
        check.encoding.run(coder, users, locks, callbacks, hasPeers);
      }
    }
    if (!elsewhere.isEmpty()) {
      encodeOnOtherThreads(elsewhere, hasPeers);
      checks.removeAll(postponed);
    }
    if (hasPeers) {
      checks.forEach(check -> check.diff(state.get()));
    }
    return new Encoded();
  }

  private boolean needsAnotherThread(DirtyCheck check) {
    return commit.caller() == Commit.Caller.BACKGROUND
        ? check.encoding.isExpectedToRunHooks(coder)
        : !check.required && check.encoding.mayRunHooks();
  }

  private void encodeOnOtherThreads(List<DirtyCheck> elsewhere, boolean hasPeers) {
    Map<DirtyCheck, HookRunner.Call<?>> calls = new LinkedHashMap<>();
    for (DirtyCheck check : elsewhere) {
      HookRunner.Call<?> earlier = check.cached.lateCheck;
      HookRunner.Call<?> call =
          earlier != null && !earlier.await(Duration.ZERO) ? null : start(check, hasPeers);
      if (call == null) {
        postponed.add(check);
      } else {
        calls.put(check, call);
        call.await(NEXT_CHECK_AFTER);
      }
    }
    calls.forEach(
        (check, call) -> {
          if (call.await(BLOCKED_LIMIT)) {
            check.cached.lateCheck = null;
            call.result();
          } else {
            check.cached.lateCheck = call;
            postponed.add(check);
          }
        });
  }

  private HookRunner.@Nullable Call<Boolean> start(DirtyCheck check, boolean hasPeers) {
    return coder
        .hooks()
        .start(
            () -> {
              check.encoding.run(coder, users, locks, callbacks, hasPeers);
              return true;
            });
  }

  /** A change set whose values have been encoded. */
  public final class Encoded {

    private Encoded() {}

    /** Whether {@link #apply} may return registers. */
    public boolean mayWrite() {
      SessionState now = state.get();
      for (DirtyCheck check : checks) {
        if (check.mayWrite(now.get(check.field))) {
          return true;
        }
      }
      return false;
    }

    /**
     * Returns why the commit is refused, if a change was made to a version that another node has
     * replaced. All its changes have then been discarded.
     */
    public @Nullable SessionUnavailableException refuseIfInConflict() {
      RequestValues request = commit.request();
      Field conflict = request == null ? null : request.conflict;
      SessionState now = state.get();
      for (DirtyCheck check : checks) {
        if (commit.detectsConflicts()
            && check.conflictsWith(now.get(check.field))
            && commit.answersFor(check.cached)) {
          conflict = check.field;
          check.cached.conflictReported = true;
        }
      }
      if (conflict == null) {
        return null;
      }
      discard();
      if (request == null) {
        return coder.refuseChange(conflict);
      }
      request.conflict = conflict;
      request.refusal = request.refusal != null ? request.refusal : coder.refuseChange(conflict);
      return request.refusal;
    }

    /** Evicts the changed values. One that another request shares is left to that request. */
    public void discard() {
      SessionState now = state.get();
      for (DirtyCheck check : checks) {
        Register current = now.get(check.field);
        // A refused set would be current again if the field went back to the value that it read.
        boolean refusedSet = check.cached.isReplacement() && check.conflictsWith(current);
        if ((refusedSet || check.mayWrite(current))
            && !users.isHeldByAnother(check.cached, commit.request())) {
          entries.remove(check.field, check.cached);
        }
      }
      if (commit.request() != null) {
        commit.request().effect = RequestEffect.CHANGED;
      }
    }

    /**
     * Compares the encodings with their baselines, and updates the cache.
     *
     * @param concurrent whether other threads may be changing the values
     * @param stampLimit the latest time that a write should carry
     * @return null, having applied nothing, if there are changes and {@code mayWrite} is false
     */
    public @Nullable Writes apply(
        NodeEnvironment environment, boolean concurrent, boolean mayWrite, long stampLimit) {
      SessionState before = state.get();
      checks.removeIf(ChangeSet.this::isObsolete);
      postponed.removeIf(DirtyCheck::isSuperseded);
      if (concurrent) {
        checks.forEach(check -> check.encoding.excludeConcurrentChanges());
      }
      boolean complete = true;
      for (DirtyCheck check : checks) {
        complete &= !(check.required && check.encoding.failure == ValueEncoding.Failure.CONTENDED);
      }
      checks.removeIf(
          check -> postponeIfFailed(check, before, environment) || dropIfOutdated(check, before));
      postponed.forEach(check -> check.postpone(commit.isLast()));
      if (!mayWrite && rejectChanges(before)) {
        return null;
      }
      return new Writes(
          applyChecks(before, environment, stampLimit), DirtyCheck.patches(checks), complete);
    }
  }

  private boolean isObsolete(DirtyCheck check) {
    return check.isSuperseded()
        || (entries.get(check.field) != check.cached
            && !commit.holds(check.cached)
            && !check.conflictsWith(state.get().get(check.field)))
        || (commit.scope() == CommitScope.KEPT && check.wasFetchedMeanwhile());
  }

  private boolean postponeIfFailed(
      DirtyCheck check, SessionState before, NodeEnvironment environment) {
    if (check.encoding.failure == null && !check.encoding.overlappedLockHolder) {
      return false;
    }
    long now = environment.now();
    boolean locked = check.encoding.overlappedLockHolder;
    boolean inUse = locked || check.cached.usedInBackground || users.isInUse(check.cached);
    // Nobody waits for a background check, so it need not send half of the lock holder's work.
    boolean retry =
        check.mustBeRetried(
                before.get(check.field), inUse, commit.scope() == CommitScope.FINAL, now)
            || (locked && commit.caller() == Commit.Caller.BACKGROUND);
    if (retry) {
      check.reportPassingFailure(coder, inUse, now);
      postponed.add(check);
    }
    return retry;
  }

  /** A change that no client waits for must not overwrite what another node has confirmed. */
  private boolean dropIfOutdated(DirtyCheck check, SessionState before) {
    Register old = before.get(check.field);
    if (check.onlyTargetsChanged()) {
      return !check.cached.isCurrent(old);
    }
    boolean lastWriterWins =
        !commit.detectsConflicts()
            && commit.isAwaited()
            && !commit.isOfAnotherThread(check.cached)
            && !check.cached.abandoned;
    if (lastWriterWins
        || (check.cached.isCurrent(old)
            && !(commit.detectsConflicts() && check.conflictsWith(old)))) {
      return false;
    }
    boolean lost =
        commit.detectsConflicts()
            ? check.conflictsWith(old) && !check.cached.conflictReported
            : check.isWrite(old);
    if (lost && (commit.isAwaited() || !users.isAwaited(check.cached))) {
      check.cached.conflictReported = true;
      coder.reportConflict(check.field);
    }
    return lost || commit.detectsConflicts();
  }

  /** An equal value counts too, since the earlier write may itself have been left unconfirmed. */
  private boolean rejectChanges(SessionState before) {
    boolean rejected = false;
    for (DirtyCheck check : checks) {
      Register old = before.get(check.field);
      if (check.isWrite(old) || check.isEqualReplacement(old)) {
        check.cached.rejected = true;
        rejected = true;
      }
    }
    for (DirtyCheck check : postponed) {
      check.cached.rejected |= rejected;
    }
    return rejected;
  }

  /** Whether the write must lose to any other that has yet to arrive here. */
  private boolean yieldsToOtherWrites(DirtyCheck check, Register old) {
    return check.isUnchangedSet()
        || check.onlyTargetsChanged()
        || check.isEqualReplacement(old)
        || (!commit.isAwaited()
            && (!check.cached.isReplacement() || check.cached.abandoned)
            && !users.isAwaited(check.cached));
  }

  private List<Register> applyChecks(
      SessionState before, NodeEnvironment environment, long stampLimit) {
    List<Register> writes = new ArrayList<>();
    Stamp stamp = null;
    long size = -1;
    for (DirtyCheck check : checks) {
      boolean meta = check.field.kind() == Field.Kind.META;
      Register old = before.get(check.field);
      Register written = null;
      if (check.isWrite(old)) {
        if (commit.isSecondInstance(check.cached)
            && writes.stream().anyMatch(write -> write.field().equals(check.field))) {
          coder.reportConflict(check.field);
          continue;
        }
        stamp = stamp == null ? environment.nextStamp(before, stampLimit) : stamp;
        size = size < 0 ? before.size() : size;
        long oldSize = old == null ? 0 : old.size();
        Stamp own =
            old != null && yieldsToOtherWrites(check, old)
                ? environment.justAbove(references.stampToExceed(check, old))
                : stamp;
        written = check.register(old, own, coder);
        long growth = written.size() - oldSize;
        if (growth > 0 && size + growth > MAX_SESSION_BYTES && !meta) {
          check.encoding.failPermanently(
              "the session would pass its limit of " + (MAX_SESSION_BYTES >> 20) + " MiB");
          written = check.isWrite(old) ? Register.replacing(old, check.field, own, null) : null;
        }
        if (written != null) {
          size += written.size() - oldSize;
          writes.add(written);
          users.noteChange(check.cached, commit.request());
          // The request may have kept an instance that another node's write had displaced.
          entries.put(check.field, check.cached);
        }
      }
      check.apply(old, written, coder);
      references.record(check, old);
      // Baton's own numbers are read from the state, which saves two entries in each session.
      boolean empty = check.cached.value == null && check.cached.source == null;
      if (!check.cached.dirty && (empty || meta)) {
        entries.remove(check.field, check.cached);
      }
    }
    if (!writes.isEmpty()) {
      references.renewOvertakenReferrers();
    }
    return writes;
  }
}
