package dev.baton.core.internal.session;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A session as requests on this node use it: who is using it, and the sending of what they have
 * changed. Parallel requests share it.
 *
 * <p>After its end it stays readable, for listeners, and writes to it go nowhere. The replica's
 * monitor guards all that is not volatile.
 */
public final class LiveSession extends SessionFields {
  private static final CompletableFuture<Void> DONE = CompletableFuture.completedFuture(null);

  /** This node's own access may come back from a peer, later by the time on the wire. */
  private static final long ECHO_MILLIS = 3;

  /** A listener may be waiting for a lock that the request holds. */
  private static final Duration PASSIVATION_LIMIT = Duration.ofSeconds(1);

  private final LiveValues values;

  /** Null until the session ends. */
  private volatile @Nullable SessionState finalState;

  /**
   * The state while the session is swapped out. Only the application still reaches this object
   * then, and its next use puts the state back with no need of the store.
   */
  private volatile @Nullable SessionState parked;

  private volatile boolean timedOut;
  private volatile int users;
  private volatile @Nullable Object facade;

  /** Made when the first event is queued. */
  private volatile @Nullable Backlog backlog;

  /** The start or end of the last request on this node. */
  private volatile long servedMillis = Long.MIN_VALUE;

  /**
   * The last message sent. A request waits for it even if it found nothing to send, because a
   * parallel request may have sent its changes for it.
   */
  private CompletableFuture<Void> confirmation = DONE;

  /** Whether code outside any request may hold values. */
  private boolean lingering;

  /** Whether changes were refused, and are to be undone once no request could still send them. */
  private boolean refused;

  private boolean loggingOut;

  /** The thread that is telling the values that they leave memory. */
  private @Nullable Thread passivator;

  LiveSession(SessionHost host, Replica replica) {
    super(host, replica);
    this.values = new LiveValues(replica, this::state, host.coder, new Moves(this, host));
  }

  public String id() {
    return replica.id;
  }

  @Override
  public boolean hasEnded() {
    return finalState != null;
  }

  public boolean hasTimedOut() {
    return timedOut;
  }

  @Override
  public boolean inUse() {
    return users > 0;
  }

  /** Whether the last request was served here. */
  public boolean isPrimary() {
    return inUse() || servedMillis + ECHO_MILLIS >= replica.accessedMillis;
  }

  @Override
  public SessionState state() {
    synchronized (replica) {
      SessionState own = finalState != null ? finalState : parked;
      return own != null ? own : replica.state;
    }
  }

  /** Returns how long no node has used the session, not counting requests in flight here. */
  public long idleMillis() {
    return Math.max(0, host.now() - replica.accessedMillis);
  }

  /** Returns the one object that stands for this session in its container's API. */
  public <T> T facade(Class<T> type, Function<LiveSession, T> maker) {
    if (facade == null) {
      T made = maker.apply(this);
      synchronized (replica) {
        facade = facade == null ? made : facade;
      }
    }
    return type.cast(facade);
  }

  @Override
  public void sendUnlessInUse() {
    if (!inUse() && !hasEnded() && !isReplaying()) {
      usedOutsideRequests();
      Futures.await(commit(CommitScope.SET));
    }
  }

  /** Has the next changes sent even if copies are short, since they hold a logout. */
  public void loggingOut() {
    synchronized (replica) {
      loggingOut = true;
    }
  }

  /** Starts a request. Each call needs one of {@link #endUse}. */
  public void beginUse() {
    synchronized (replica) {
      awaitPassivation();
      wake();
      users++;
      recordAccess();
      // A long request must not pass an old shortfall on to all that come while it runs.
      if (confirmation.isCompletedExceptionally() && host.peers.hasEnoughCopies()) {
        confirmation = DONE;
      }
    }
  }

  /** Ends a request, which has made its last {@link #commit}. */
  public void endUse() {
    synchronized (replica) {
      if (users == 0) {
        return;
      }
      recordAccess();
      users--;
      if (users == 0 && !hasEnded()) {
        settle();
      }
    }
  }

  private void recordAccess() {
    if (!hasEnded()) {
      host.accesses.record(replica);
      servedMillis = replica.accessedMillis;
    }
  }

  private void settle() {
    if (refused && state().isEmpty()) {
      confirmation = host.writer.invalidate(this);
      host.notifier.later(observer -> observer.ended(this, true));
      return;
    }
    if (refused) {
      values.rollBack();
      refused = false;
    }
    if (confirmation.isDone()) {
      confirmation = DONE;
    }
    if (values.isDirty()) {
      host.strays.flushSoon(this);
    } else if (!lingering) {
      values.takeBack();
    }
  }

  /** Has the values that are handed out checked in the background for a while. */
  @Override
  public void usedOutsideRequests() {
    if (!isReplaying() && !hasEnded()) {
      synchronized (replica) {
        wake();
        lingering = true;
        host.strays.watch(this);
      }
    }
  }

  /** Must be called with the replica's monitor held. */
  void stopLingering() {
    lingering = false;
    if (users == 0 && !hasEnded()) {
      settle();
    }
  }

  /**
   * Sends what has changed as one message.
   *
   * @return completes once all changes so far may be confirmed to the client
   */
  public CompletableFuture<Void> commit(CommitScope scope) {
    List<Check> checks;
    synchronized (replica) {
      checks = hasEnded() ? List.of() : values.beginChecks(scope);
      if (checks.isEmpty()) {
        return confirmation;
      }
    }
    values.encode(checks);
    if (!host.peers.isAlone()) {
      checks.forEach(check -> check.diff(state()));
    }
    synchronized (replica) {
      if (hasEnded()) {
        return confirmation;
      }
      wake();
      boolean allChecked = values.sift(checks, users > 1 || lingering);
      if (!loggingOut && !host.peers.hasEnoughCopies() && values.foundChanges(checks)) {
        refused = true;
        return CompletableFuture.failedFuture(host.writer.tooFewCopies());
      }
      List<Register> writes = values.apply(checks, host.environment);
      if (!writes.isEmpty()) {
        confirmation = host.writer.write(replica, writes, Check.patches(checks));
        loggingOut = false;
      }
      if (!allChecked) {
        usedOutsideRequests();
        return CompletableFuture.failedFuture(host.writer.unchecked());
      }
      return confirmation;
    }
  }

  /**
   * Moves the session to a new id, and ends the old one. The next commit waits for it.
   *
   * @throws SessionUnavailableException if too few nodes could hold the change
   */
  public void changeId(String newId) {
    synchronized (replica) {
      if (hasEnded()) {
        throw new IllegalStateException("The session has ended");
      }
      wake();
      confirmation = host.writer.rename(replica, newId);
    }
  }

  /**
   * Ends the session on all nodes. It does so even if copies are short: a logout is the safe side.
   *
   * @return completes once that may be confirmed to the client
   */
  public CompletableFuture<Void> invalidate() {
    synchronized (replica) {
      if (!hasEnded()) {
        wake();
        confirmation = host.writer.invalidate(this);
      }
      return confirmation;
    }
  }

  /** Parts this object from its replica, whose monitor must be held, before that moves on. */
  void end() {
    end(state());
    replica.live = null;
  }

  void end(SessionState last) {
    finalState = last;
  }

  void timedOut() {
    timedOut = true;
  }

  /** Whether nothing uses the session or has work on it. The replica's monitor must be held. */
  boolean isAtRest() {
    return users == 0 && !lingering && !hasBacklog() && !values.isDirty();
  }

  /** Lets go of the values, unless the session is in use or was used after that time. */
  void passivate(long accessedMillis) {
    Map<Field, Slot> leaving;
    synchronized (replica) {
      if (hasEnded() || !isAtRest() || replica.accessedMillis > accessedMillis) {
        return;
      }
      leaving = values.takeAll();
      passivator = Thread.currentThread();
    }
    try {
      values.showing(leaving, () -> new Departure(host, this, leaving).run());
    } finally {
      synchronized (replica) {
        passivator = null;
        replica.notifyAll();
      }
    }
  }

  /**
   * What a value puts by as it leaves is for the next request to find. The monitor must be held.
   */
  private void awaitPassivation() {
    if (passivator == null || passivator == Thread.currentThread()) {
      return;
    }
    long end = System.nanoTime() + PASSIVATION_LIMIT.toNanos();
    try {
      while (passivator != null && end - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(replica, end - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Must be called with the replica's monitor held. */
  void park(@Nullable SessionState state) {
    parked = state;
  }

  @Override
  void wake() {
    Stub stub = replica.stub;
    if (stub != null && parked != null && !hasEnded()) {
      host.storage.swapIn().restore(replica, stub, parked);
    }
  }

  /** Must be called with the replica's monitor held. */
  Backlog backlog() {
    Backlog events = backlog;
    if (events == null) {
      events = new Backlog();
      backlog = events;
    }
    return events;
  }

  /** Whether listeners have yet to hear of something that another node did. */
  public boolean hasBacklog() {
    Backlog events = backlog;
    return events != null && !events.isEmpty();
  }

  /** Has them hear it now. It runs the application's code. */
  public void tellBacklog() {
    Backlog events = backlog;
    if (events != null) {
      events.runUnlessStuck();
    }
  }

  void undoListeners() {
    values.undoListeners();
  }

  @Override
  LiveValues values() {
    return values;
  }

  @Override
  Replay.@Nullable Kind replay() {
    return Replay.of(this);
  }
}
