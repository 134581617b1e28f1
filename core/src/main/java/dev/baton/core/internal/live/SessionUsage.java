package dev.baton.core.internal.live;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.attribute.AttributeCache;
import dev.baton.core.internal.attribute.Commit.Caller;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.BackgroundChangeDetector.Progress;
import dev.baton.core.internal.ownership.Claim;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.update.AccessBatcher;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Tracks who is using one live session: the open requests, and code outside any request. */
final class SessionUsage implements BackgroundChangeDetector.Watched {
  /** This node's own access may come back from a peer, later by the network's delay. */
  private static final long ECHO_MILLIS = 3;

  private final LiveSession session;
  private final Replica replica;
  private final AttributeCache cache;
  private final SessionCommitter committer;
  private final AccessBatcher accesses;
  private final BackgroundChangeDetector background;

  /** Oldest first. Replaced under the session lock, and read without it. */
  private volatile List<SessionHandle> handles = List.of();

  /** The start or end of the last request on this node. */
  private volatile long servedMillis = Long.MIN_VALUE;

  /** Whether code outside any request may hold values. */
  @GuardedBy("replica")
  private boolean usedInBackground;

  SessionUsage(
      LiveSession session,
      Replica replica,
      AttributeCache cache,
      SessionCommitter committer,
      AccessBatcher accesses,
      BackgroundChangeDetector background) {
    this.session = session;
    this.replica = replica;
    this.cache = cache;
    this.committer = committer;
    this.accesses = accesses;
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
    List<SessionHandle> open = handles;
    for (int i = 0; i < open.size(); i++) {
      if (open.get(i).preventsExpiry()) {
        return true;
      }
    }
    return false;
  }

  boolean isIdle() {
    synchronized (replica) {
      return !inUse()
          && !usedInBackground
          && !cache.hasUnsentValues()
          && !committer.ownership().isContended();
    }
  }

  SessionHandle open(boolean anonymous) {
    synchronized (replica) {
      session.swapInIfDetached();
      SessionHandle handle =
          new SessionHandle(session, cache.openRequest(anonymous), cache.users());
      handles =
          handles.isEmpty()
              ? List.of(handle)
              : Stream.concat(handles.stream(), Stream.of(handle)).toList();
      recordAccess();
      committer.requestStarted();
      return handle;
    }
  }

  /** Prefers this thread's own handle, so that a refusal reaches the request that caused it. */
  @Nullable SessionHandle beginClosing() {
    synchronized (replica) {
      List<SessionHandle> candidates = new ArrayList<>(handles);
      candidates.removeIf(handle -> !handle.isAvailable());
      if (candidates.isEmpty()) {
        return null;
      } else if (candidates.size() > 1) {
        if (candidates.stream().anyMatch(handle -> handle.values().wasOpenedByCurrentThread())) {
          candidates.removeIf(handle -> !handle.values().wasOpenedByCurrentThread());
        }
        cache.users().pool(candidates.stream().map(SessionHandle::values).toList());
      }
      candidates.get(0).beginClosing();
      return candidates.get(0);
    }
  }

  /** A claim that was granted to a closed handle would never be released. */
  CompletableFuture<Boolean> acquire(SessionHandle handle, Claim claim) {
    synchronized (replica) {
      if (!isOpen(handle) || session.hasEnded()) {
        return CompletableFuture.completedFuture(false);
      }
      return committer.ownership().acquire(claim, () -> cache.ownershipGranted(handle.values()));
    }
  }

  void close(SessionHandle handle) {
    synchronized (replica) {
      if (handles.contains(handle)) {
        // First, so that the session never looks both unused and idle.
        recordAccess();
        handles =
            handles.size() == 1
                ? List.of()
                : handles.stream().filter(other -> other != handle).toList();
        cache.closeRequest(handle.values());
        handle.yieldOwnership();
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
    // A pending listener may still need the instance that was removed.
    if (!session.hasEnded() && !session.hasPendingEvents()) {
      cache.evictRemoved();
    }
    if (!inUse() && !session.hasEnded()) {
      committer.lastRequestEnded();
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
  @Override
  @SuppressWarnings("FutureReturnValueIgnored")
  public void checkInBackground(Supplier<Progress> advance) {
    committer.commit(null, CommitScope.ALL, Caller.BACKGROUND);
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
      if (session.hasEnded()
          || (!usedInBackground && !committer.hasRejectedChanges() && !cache.hasUnsentValues())) {
        background.unwatch(this);
      }
    }
  }

  /** Whether other threads may be changing the values while one of them commits. */
  boolean isConcurrent() {
    synchronized (replica) {
      return handles.size() > 1 || usedInBackground;
    }
  }

  /** Has the values that could not be sent tried again. */
  void retryInBackground() {
    background.watchIfAbsent(this);
  }
}
