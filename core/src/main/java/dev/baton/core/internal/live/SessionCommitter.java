package dev.baton.core.internal.live;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.AttributeCache;
import dev.baton.core.internal.attribute.ChangeSet;
import dev.baton.core.internal.attribute.Commit;
import dev.baton.core.internal.attribute.Commit.Caller;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.attribute.RequestValues;
import dev.baton.core.internal.ownership.KeptValues;
import dev.baton.core.internal.ownership.Ownership;
import dev.baton.core.internal.ownership.OwnershipCoordinator;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.state.ClusterMessage.Delta;
import dev.baton.core.internal.state.Lineage;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.update.LocalWriter;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** Publishes the changes to one live session, as its owner if ownership is in force. */
final class SessionCommitter implements KeptValues {

  private static final CompletableFuture<Void> DONE = CompletableFuture.completedFuture(null);

  private final LiveSession session;
  private final Replica replica;
  private final AttributeCache cache;
  private final NodeEnvironment environment;
  private final Replicator replicator;
  private final LocalWriter writer;
  private final EventDispatcher dispatcher;
  private final Ownership ownership;

  /**
   * The confirmation of the last message. A request waits for it even if it found nothing to send,
   * because a parallel request may have sent its changes.
   */
  @GuardedBy("replica")
  private CompletableFuture<Void> confirmation = DONE;

  /** Whether changes were rejected for lack of copies. */
  @GuardedBy("replica")
  private boolean rejected;

  private volatile boolean loggingOut;

  SessionCommitter(
      LiveSession session,
      Replica replica,
      AttributeCache cache,
      NodeEnvironment environment,
      Replicator replicator,
      LocalWriter writer,
      EventDispatcher dispatcher,
      OwnershipCoordinator coordinator) {
    this.session = session;
    this.replica = replica;
    this.cache = cache;
    this.environment = environment;
    this.replicator = replicator;
    this.writer = writer;
    this.dispatcher = dispatcher;
    this.ownership = coordinator.create(replica, this);
  }

  Ownership ownership() {
    return ownership;
  }

  /** A long request must not pass an old failure on to all that start while it runs. */
  void requestStarted() {
    synchronized (replica) {
      if (confirmation.isCompletedExceptionally() && replicator.hasEnoughCopies()) {
        confirmation = DONE;
      }
    }
  }

  /** Undoes the changes that were rejected, now that no request could still send them. */
  void lastRequestEnded() {
    synchronized (replica) {
      if (rejected && session.state().isEmpty()) {
        session.end();
        confirmation = writer.invalidate(replica);
        dispatcher.fireLater(observer -> observer.ended(session, true));
        return;
      }
      if (rejected) {
        cache.rollBack();
        rejected = false;
      }
      if (confirmation.isDone()) {
        confirmation = DONE;
      }
    }
  }

  boolean hasRejectedChanges() {
    synchronized (replica) {
      return rejected;
    }
  }

  void loggingOut() {
    loggingOut = true;
  }

  @Override
  public boolean hasKeptValues() {
    return cache.hasKeptValues();
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored")
  public void commitKeptValues() {
    commit(null, CommitScope.KEPT, Caller.BACKGROUND);
  }

  @SuppressWarnings("FutureReturnValueIgnored")
  CompletableFuture<Void> commit(
      @Nullable RequestValues request, CommitScope scope, Caller caller) {
    boolean owned = replicator.isOwnershipInForce();
    if (owned && loggingOut) {
      // A logout needs no ownership, and must not be refused along with other changes.
      commit(new Commit(null, CommitScope.LOGIN, Caller.APPLICATION, false));
      loggingOut = false;
    }
    return commit(new Commit(request, scope, caller, owned));
  }

  private CompletableFuture<Void> commit(Commit commit) {
    ChangeSet changes;
    synchronized (replica) {
      changes = session.hasEnded() && !hasLostItsId(commit) ? null : cache.beginCommit(commit);
      if (changes == null) {
        return confirmationFor(commit);
      } else if (session.hasEnded()) {
        return CompletableFuture.failedFuture(idChanged());
      }
    }
    ChangeSet.Encoded encoded = changes.encode(!replicator.isAlone());
    synchronized (replica) {
      CompletableFuture<Void> outcome = finishUnlessDue(commit, encoded);
      if (outcome != null) {
        return outcome;
      } else if (!commit.detectsConflicts() || !encoded.mayWrite()) {
        return write(
            commit,
            encoded,
            loggingOut || replicator.hasEnoughCopies(),
            Long.MAX_VALUE,
            Delta.NO_TERM);
      } else if (!replicator.hasEnoughCopies()) {
        return write(commit, encoded, false, Long.MAX_VALUE, Delta.NO_TERM);
      }
      long limit = ownership.stampLimit();
      return limit != Ownership.NOT_WRITABLE
          ? write(commit, encoded, true, limit, ownership.term())
          : asOwner(granted -> writeAsOwner(commit, encoded, granted));
    }
  }

  /** Returns the commit's outcome if it has nothing left to write to, or is refused. */
  @GuardedBy("replica")
  private @Nullable CompletableFuture<Void> finishUnlessDue(
      Commit commit, ChangeSet.Encoded encoded) {
    if (hasLostItsId(commit)) {
      return CompletableFuture.failedFuture(idChanged());
    }
    // A session that was swapped out during a background check has no values left to check.
    if (session.hasEnded() || (commit.caller() == Caller.BACKGROUND && replica.swapped() != null)) {
      return confirmation;
    }
    session.swapInIfDetached();
    SessionUnavailableException refusal = encoded.refuseIfInConflict();
    return refusal == null ? null : CompletableFuture.failedFuture(refusal);
  }

  /** Runs a step that needs ownership as soon as this node has it, or has given up. */
  private CompletableFuture<Void> asOwner(LongFunction<CompletableFuture<Void>> step) {
    CompletableFuture<Long> granted = new CompletableFuture<>();
    // Composed first, so that the step runs under the session lock, before any handover.
    CompletableFuture<Void> outcome = granted.thenCompose(step::apply);
    ownership.whenWritable(granted::complete);
    return outcome;
  }

  private CompletableFuture<Void> writeAsOwner(
      Commit commit, ChangeSet.Encoded encoded, long limit) {
    synchronized (replica) {
      CompletableFuture<Void> outcome = finishUnlessDue(commit, encoded);
      if (outcome != null) {
        return outcome;
      }
      boolean enoughCopies = replicator.hasEnoughCopies();
      if (limit != Ownership.NOT_WRITABLE) {
        return write(commit, encoded, enoughCopies, limit, ownership.term());
      } else if (!replicator.isOwnershipInForce() || !enoughCopies) {
        return write(commit, encoded, enoughCopies, Long.MAX_VALUE, Delta.NO_TERM);
      }
      if (commit.caller() != Caller.BACKGROUND) {
        encoded.discard();
      }
      return CompletableFuture.failedFuture(notOwner());
    }
  }

  @GuardedBy("replica")
  private CompletableFuture<Void> write(
      Commit commit, ChangeSet.Encoded encoded, boolean mayWrite, long stampLimit, long term) {
    boolean concurrent = session.usage().isConcurrent();
    ChangeSet.Writes writes = encoded.apply(environment, concurrent, mayWrite, stampLimit);
    if (writes == null) {
      rejected = true;
      return CompletableFuture.failedFuture(writer.tooFewCopies());
    }
    if (!writes.registers().isEmpty()) {
      confirmation = writer.write(replica, writes.registers(), writes.patches(), term);
      ownership.written(confirmation);
      loggingOut = false;
      if (commit.detectsConflicts()) {
        cache.users().sent(writes.registers(), confirmation, commit.request());
      }
    }
    if (commit.request() == null && cache.hasUnsentValues()) {
      session.usage().retryInBackground();
    }
    if (!writes.complete()) {
      return CompletableFuture.failedFuture(
          writer.unavailable(
              "A value of %s could not be encoded just now: memory is short, or another thread keeps changing it"));
    }
    return confirmationFor(commit);
  }

  @GuardedBy("replica")
  private CompletableFuture<Void> confirmationFor(Commit commit) {
    RequestValues request = commit.request();
    return request == null ? confirmation : request.confirmationWith(confirmation);
  }

  /** Whether the session lives on under another id, which this object could not follow. */
  private boolean hasLostItsId(Commit commit) {
    return session.hasEnded()
        && commit.caller() != Caller.BACKGROUND
        && Lineage.isMoved(replica.state());
  }

  private SessionUnavailableException idChanged() {
    return writer.unavailable("Another node has changed the id of a session of %s");
  }

  private SessionUnavailableException notOwner() {
    return writer.unavailable("This node could not take ownership of a session of %s in time");
  }

  /** The new id carries the whole state, which only the owner is sure to have. */
  CompletableFuture<Void> changeId(String newId) {
    SessionIds.check(newId);
    synchronized (replica) {
      session.checkValid().swapInIfDetached();
      if (!replicator.isOwnershipInForce()
          || !replicator.hasEnoughCopies()
          || ownership.stampLimit() != Ownership.NOT_WRITABLE) {
        return rename(newId);
      }
      return asOwner(
          limit ->
              limit == Ownership.NOT_WRITABLE
                      && replicator.isOwnershipInForce()
                      && !session.hasEnded()
                  ? CompletableFuture.failedFuture(notOwner())
                  : rename(newId));
    }
  }

  private CompletableFuture<Void> rename(String newId) {
    synchronized (replica) {
      session.checkValid();
      confirmation = writer.rename(replica, newId);
      ownership.written(confirmation);
      return DONE;
    }
  }

  CompletableFuture<Void> invalidate() {
    synchronized (replica) {
      if (!session.hasEnded()) {
        session.swapInIfDetached();
        session.end();
        confirmation = writer.invalidate(replica);
      }
      return confirmation;
    }
  }
}
