package dev.baton.core.internal.live;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.attribute.AttributeCache;
import dev.baton.core.internal.attribute.ChangeSet;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.update.AccessBatcher;
import dev.baton.core.internal.update.LocalWriter;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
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

  boolean isPrimary() {
    return inUse() || servedMillis + ECHO_MILLIS >= replica.accessedMillis();
  }

  boolean isIdle() {
    synchronized (replica) {
      return !inUse() && !usedInBackground && !cache.isDirty();
    }
  }

  SessionHandle open() {
    SessionHandle handle = new SessionHandle(session);
    synchronized (replica) {
      session.swapInIfDetached();
      handles.add(handle);
      recordAccess();
      // A long request must not pass an old failure on to all that start while it runs.
      if (confirmation.isCompletedExceptionally() && replicator.hasEnoughCopies()) {
        confirmation = DONE;
      }
    }
    return handle;
  }

  /** Returns this thread's newest handle, or else the oldest of any thread. */
  @Nullable SessionHandle currentHandle() {
    SessionHandle found = null;
    for (SessionHandle handle : handles) {
      if (handle.isOpenOn(found == null ? null : Thread.currentThread())) {
        found = handle;
      }
    }
    return found;
  }

  @Nullable SessionHandle beginClosing() {
    synchronized (replica) {
      SessionHandle handle = currentHandle();
      if (handle != null) {
        handle.beginClosing();
      }
      return handle;
    }
  }

  void close(SessionHandle handle) {
    synchronized (replica) {
      if (handles.contains(handle)) {
        // First, so that the session never looks both unused and idle.
        recordAccess();
        handles.remove(handle);
        cleanUpIfUnused();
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
    if (cache.isDirty()) {
      background.checkOnce(this);
    } else if (!usedInBackground) {
      cache.release();
    }
  }

  void beginBackgroundUse() {
    if (CallbackContext.of(session) == null && !session.hasEnded()) {
      synchronized (replica) {
        session.swapInIfDetached();
        usedInBackground = true;
        background.watch(this);
      }
    }
  }

  /** The condition is tested under the session lock, so that no new use comes in between. */
  void endBackgroundUseIf(BooleanSupplier condition) {
    synchronized (replica) {
      if (condition.getAsBoolean()) {
        usedInBackground = false;
        cleanUpIfUnused();
      }
    }
  }

  void loggingOut() {
    synchronized (replica) {
      loggingOut = true;
    }
  }

  CompletableFuture<Void> commit(CommitScope scope) {
    ChangeSet changes;
    synchronized (replica) {
      changes = session.hasEnded() ? null : cache.beginCommit(scope);
      if (changes == null) {
        return confirmation;
      }
    }
    ChangeSet.Encoded encoded = changes.encode(!replicator.isAlone());
    synchronized (replica) {
      if (session.hasEnded()) {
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
      if (!writes.complete()) {
        beginBackgroundUse();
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
