package dev.baton.core.internal.live;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.attribute.AttributeCache;
import dev.baton.core.internal.attribute.ChangeSet;
import dev.baton.core.internal.attribute.Commit;
import dev.baton.core.internal.attribute.Commit.Caller;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.BackgroundChangeDetector.Progress;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.update.AccessBatcher;
import dev.baton.core.internal.update.LocalWriter;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Tracks who is using one live session, and publishes what they change. */
final class SessionCommitter {

  private static final CompletableFuture<Void> DONE = CompletableFuture.completedFuture(null);

  /** This node's own access may come back from a peer, later by the network's delay. */
  private static final long ECHO_MILLIS = 3;

  private final LiveSession session;
  private final Replica replica;
  private final AttributeCache cache;
  private final NodeEnvironment environment;
  private final Replicator replicator;
  private final LocalWriter writer;
  private final AccessBatcher accesses;
  private final EventDispatcher dispatcher;
  private final BackgroundChangeDetector background;

  /** Oldest first. Changed under the session lock, and read without it. */
  private final List<SessionHandle> handles = new CopyOnWriteArrayList<>();

  /** The start or end of the last request on this node. */
  private volatile long servedMillis = Long.MIN_VALUE;

  /**
   * The confirmation of the last message. A request waits for it even if it found nothing to send,
   * because a parallel request may have sent its changes.
   */
  @GuardedBy("replica")
  private CompletableFuture<Void> confirmation = DONE;

  /** Whether code outside any request may hold values. */
  @GuardedBy("replica")
  private boolean usedInBackground;

  /** Whether changes were rejected. They are undone once no request could still send them. */
  @GuardedBy("replica")
  private boolean rejected;

  @GuardedBy("replica")
  private boolean loggingOut;

  SessionCommitter(
      LiveSession session,
      Replica replica,
      AttributeCache cache,
      NodeEnvironment environment,
      Replicator replicator,
      LocalWriter writer,
      AccessBatcher accesses,
      EventDispatcher dispatcher,
      BackgroundChangeDetector background) {
    this.session = session;
    this.replica = replica;
    this.cache = cache;
    this.environment = environment;
    this.replicator = replicator;
    this.writer = writer;
    this.accesses = accesses;
    this.dispatcher = dispatcher;
    this.background = background;
  }

  boolean inUse() {
    return !handles.isEmpty();
  }

  boolean isOpen(SessionHandle handle) {
    return handles.contains(handle);
  }

  boolean isPrimary() {
    return inUse() || servedMillis + ECHO_MILLIS >= replica.accessedMillis();
  }

  boolean preventsExpiry() {
    for (SessionHandle handle : handles) {
      if (handle.preventsExpiry()) {
        return true;
      }
    }
    return false;
  }

  boolean isIdle() {
    synchronized (replica) {
      return !inUse() && !usedInBackground && !cache.hasUnsentValues();
    }
  }

  SessionHandle open(boolean anonymous) {
    synchronized (replica) {
      session.swapInIfDetached();
      SessionHandle handle =
          new SessionHandle(session, cache.openRequest(anonymous), cache.users(), anonymous);
      handles.add(handle);
      recordAccess();
      // A long request must not pass an old failure on to all that start while it runs.
      if (confirmation.isCompletedExceptionally() && replicator.hasEnoughCopies()) {
        confirmation = DONE;
      }
      return handle;
    }
  }

  @Nullable SessionHandle beginClosing() {
    synchronized (replica) {
      for (SessionHandle handle : handles) {
        if (handle.beginClosing()) {
          return handle;
        }
      }
      return null;
    }
  }

  void close(SessionHandle handle) {
    synchronized (replica) {
      if (handles.contains(handle)) {
        // First, so that the session never looks both unused and idle.
        recordAccess();
        handles.remove(handle);
        cache.users().close(handle.values());
        cleanUpIfUnused();
        if (!session.hasEnded() && cache.hasUnsentValues()) {
          background.watch(this);
        }
      }
    }
  }

  private void recordAccess() {
    if (!session.hasEnded()) {
      accesses.recordAccess(replica);
      servedMillis = replica.accessedMillis();
    }
  }

  @GuardedBy("replica")
  private void cleanUpIfUnused() {
    if (inUse() || session.hasEnded()) {
      return;
    }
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

  void beginBackgroundUse(Field field) {
    if (CallbackContext.of(session) == null && !session.hasEnded()) {
      synchronized (replica) {
        session.swapInIfDetached();
        usedInBackground = true;
        cache.beginBackgroundUse(field);
        background.watch(this);
      }
    }
  }

  /** The progress is taken under the session lock, so that no new use comes in between. */
  @SuppressWarnings("FutureReturnValueIgnored")
  void checkInBackground(Supplier<Progress> advance) {
    commit(new Commit(null, CommitScope.ALL, Caller.BACKGROUND));
    synchronized (replica) {
      Progress progress = advance.get();
      if (progress != Progress.IN_USE) {
        usedInBackground = false;
        cache.endBackgroundUse();
        cleanUpIfUnused();
      }
      if (progress == Progress.LAST_CHECK) {
        cache.endRetries();
      }
      if (session.hasEnded() || (!usedInBackground && !rejected && !cache.hasUnsentValues())) {
        background.unwatch(this);
      }
    }
  }

  void loggingOut() {
    synchronized (replica) {
      loggingOut = true;
    }
  }

  CompletableFuture<Void> commit(Commit commit) {
    ChangeSet changes;
    synchronized (replica) {
      changes = session.hasEnded() ? null : cache.beginCommit(commit);
      if (changes == null) {
        return confirmation;
      }
    }
    ChangeSet.Encoded encoded = changes.encode(!replicator.isAlone());
    synchronized (replica) {
      // A session that was swapped out during a background check has no values left to check.
      if (session.hasEnded()
          || (commit.caller() == Caller.BACKGROUND && replica.swapped() != null)) {
        return confirmation;
      }
      session.swapInIfDetached();
      boolean concurrent = handles.size() > 1 || usedInBackground;
      ChangeSet.Writes writes =
          encoded.apply(environment, concurrent, loggingOut || replicator.hasEnoughCopies());
      if (writes == null) {
        rejected = true;
        return CompletableFuture.failedFuture(writer.tooFewCopies());
      }
      if (!writes.registers().isEmpty()) {
        confirmation = writer.write(replica, writes.registers(), writes.patches());
        loggingOut = false;
      }
      if (commit.request() == null && cache.hasUnsentValues()) {
        background.watchIfAbsent(this);
      }
      if (!writes.complete()) {
        return CompletableFuture.failedFuture(
            writer.unavailable(
                "A value of %s could not be encoded just now: memory is short, or another thread keeps changing it"));
      }
      return confirmation;
    }
  }

  void changeId(String newId) {
    synchronized (replica) {
      session.checkValid().swapInIfDetached();
      confirmation = writer.rename(replica, newId);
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
