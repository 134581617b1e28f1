package dev.baton.core.internal.live;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.DeltaSession;
import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.AttributeCache;
import dev.baton.core.internal.attribute.Commit.Caller;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.attribute.ValueCoder;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.ownership.Ownership;
import dev.baton.core.internal.ownership.OwnershipCoordinator;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replica.Phase;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.replica.SwappedSession;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.text.Printable;
import dev.baton.core.internal.update.AccessBatcher;
import dev.baton.core.internal.update.LocalWriter;
import dev.baton.core.internal.update.Merger;
import java.io.Serializable;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A session as requests and listeners on this node see it: objects instead of bytes. Parallel
 * requests share it, each through a {@link SessionHandle}.
 *
 * <p>Programs use it as a {@link DeltaSession}. Containers also use its {@link SessionFields}.
 */
public final class LiveSession implements DeltaSession, Replica.Attachment {

  private enum Status {
    ATTACHED,
    /**
     * The replica is swapped out, and only the application still holds this object. Its next use
     * swaps the session in from {@link #ownState}, without reading the store.
     */
    DETACHED,
    INVALIDATED,
    TIMED_OUT
  }

  private final Replica replica;
  private final NodeEnvironment environment;
  private final Merger merger;
  private final SessionFields fields;
  private final Passivation passivation;
  private final SessionCommitter committer;
  private final SessionUsage usage;

  // Volatile fields are written under the session lock, and read without it.
  private volatile Status status = Status.ATTACHED;
  private volatile @Nullable Object facade;
  private volatile @Nullable SessionEventQueue events;

  /** Unused while {@code ATTACHED}, because the replica then has the state. */
  @GuardedBy("replica")
  private SessionState ownState = SessionState.NONE;

  public LiveSession(
      Replica replica,
      NodeEnvironment environment,
      ValueCoder coder,
      Replicator replicator,
      LocalWriter writer,
      Merger merger,
      AccessBatcher accesses,
      EventDispatcher dispatcher,
      BackgroundChangeDetector background,
      OwnershipCoordinator coordinator) {
    this.replica = replica;
    this.environment = environment;
    this.merger = merger;
    this.passivation =
        new Passivation(this, replica, environment, coder, replicator, writer, dispatcher);
    AttributeCache cache =
        new AttributeCache(
            replica, this::state, coder, passivation, environment, replicator::isOwnershipInForce);
    this.committer =
        new SessionCommitter(
            this, replica, cache, environment, replicator, writer, dispatcher, coordinator);
    this.usage = new SessionUsage(this, replica, cache, committer, accesses, background);
    this.fields = new SessionFields(this, replica, cache, coder, null);
  }

  public SessionFields fields() {
    return fields;
  }

  public Ownership ownership() {
    return committer.ownership();
  }

  /** Returns the replica's live session, if it has one. */
  public static @Nullable LiveSession of(Replica replica) {
    return (LiveSession) replica.attachment();
  }

  /** Whether this session is of the application that has this merger. */
  public boolean belongsTo(Merger owner) {
    return merger == owner;
  }

  // Requests.

  /** Starts a request whose uses of the session do not name it, as with the public API. */
  public SessionHandle open() {
    return open(true);
  }

  /** Starts a request that uses the session through {@link SessionHandle#fields}. */
  public SessionHandle openForRequest() {
    return open(false);
  }

  private SessionHandle open(boolean anonymous) {
    synchronized (replica) {
      passivation.awaitCallbacks();
      return usage.open(anonymous);
    }
  }

  /** Returns an anonymous handle for a caller that will close it. No other caller gets it. */
  public @Nullable SessionHandle takeHandle() {
    return usage.beginClosing();
  }

  public boolean inUse() {
    return usage.inUse();
  }

  @Override
  public boolean isKeptAlive() {
    return usage.preventsExpiry();
  }

  /** Whether the last request was served on this node. */
  public boolean isPrimary() {
    return usage.isPrimary();
  }

  /** Returns how long no node has used the session, not counting requests in flight here. */
  public long idleMillis() {
    return Math.max(0, environment.now() - replica.accessedMillis());
  }

  /**
   * Publishes changes that belong to no running request. {@link CommitScope#SET} is for code that
   * waits for its own write, and the other scopes are for Baton's background work.
   */
  public CompletableFuture<Void> commit(CommitScope scope) {
    Caller caller = scope == CommitScope.SET ? Caller.APPLICATION : Caller.BACKGROUND;
    return committer.commit(null, scope, caller);
  }

  /** Schedules background dirty checks of a value that was fetched or set. */
  public void usedOutsideRequests(Field field) {
    usage.beginBackgroundUse(field);
  }

  /** Lets the next commit pass even with too few copies, because it contains a logout. */
  public void loggingOut() {
    committer.loggingOut();
  }

  /**
   * Moves the session to a new id, and ends the old one. The next commit waits for that.
   *
   * @throws SessionUnavailableException if too few nodes could hold the change, or this node cannot
   *     get ownership
   */
  public void changeId(String newId) {
    Futures.await(changeIdAsync(newId));
  }

  /** The same without blocking. It completes once this node, as the owner, has changed the id. */
  public CompletableFuture<Void> changeIdAsync(String newId) {
    return committer.changeId(newId);
  }

  /**
   * Ends the session on all nodes, even with too few copies: a logout errs on the safe side.
   *
   * @return completes once that may be confirmed to the client
   */
  public CompletableFuture<Void> invalidateAsync() {
    return committer.invalidate();
  }

  // DeltaSession.

  @Override
  public String getId() {
    return replica.id();
  }

  @Override
  public boolean isValid() {
    return !hasEnded();
  }

  @Override
  public @Nullable Object getAttribute(String name) {
    return checkValid().fields.get(attribute(name));
  }

  @Override
  public void setAttribute(String name, @Nullable Object value) {
    Field field = attribute(name);
    if (value != null && !(value instanceof Serializable)) {
      throw new IllegalArgumentException(
          "Attribute %s cannot be replicated: %s is not Serializable"
              .formatted(Printable.quote(name), value.getClass().getName()));
    }
    checkValid().fields.put(field, value);
  }

  @Override
  public void removeAttribute(String name) {
    setAttribute(name, null);
  }

  @Override
  public Set<String> getAttributeNames() {
    return Set.copyOf(checkValid().fields.names(Field.Kind.ATTRIBUTE));
  }

  @Override
  public Instant getCreationTime() {
    return Instant.ofEpochMilli(checkValid().fields.number(Field.CREATED));
  }

  @Override
  public Duration getTimeout() {
    return Duration.ofMillis(checkValid().fields.number(Field.TIMEOUT));
  }

  @Override
  public void setTimeout(Duration timeout) {
    long millis = TimeUnit.MILLISECONDS.convert(timeout);
    // Less than a millisecond must not round down to "no timeout".
    boolean positive = timeout.compareTo(Duration.ZERO) > 0;
    checkValid().fields.put(Field.TIMEOUT, positive ? Math.max(1, millis) : millis);
  }

  @Override
  public String changeId() {
    String id = SessionIds.random(environment.random());
    changeId(id);
    if (!inUse()) {
      Futures.await(commit(CommitScope.SET));
    }
    return id;
  }

  @Override
  public void invalidate() {
    Futures.await(checkValid().invalidateAsync());
  }

  @Override
  public String toString() {
    return "DeltaSession " + Printable.sessionId(getId());
  }

  private static Field attribute(String name) {
    return Field.attribute(Objects.requireNonNull(name, "The attribute's name is null"));
  }

  LiveSession checkValid() {
    if (hasEnded()) {
      throw new IllegalStateException("The session has ended");
    }
    return this;
  }

  // Life cycle.

  public boolean hasEnded() {
    return status == Status.INVALIDATED || status == Status.TIMED_OUT;
  }

  public boolean hasTimedOut() {
    return status == Status.TIMED_OUT;
  }

  @Override
  public SessionState state() {
    synchronized (replica) {
      return status == Status.ATTACHED ? replica.state() : ownState;
    }
  }

  @Override
  public void detach(SessionState state) {
    moveTo(Status.DETACHED, state);
  }

  @Override
  public void reattach() {
    moveTo(Status.ATTACHED, SessionState.NONE);
  }

  /** Keeps the present state for listeners, and leaves the replica. The caller holds the lock. */
  public void end() {
    endWith(state());
    replica.attach(null);
  }

  void endWith(SessionState last) {
    boolean timedOut = hasEnded() ? hasTimedOut() : replica.phase() == Phase.EXPIRED;
    moveTo(timedOut ? Status.TIMED_OUT : Status.INVALIDATED, last);
  }

  private void moveTo(Status next, SessionState state) {
    synchronized (replica) {
      ownState = state;
      status = next;
    }
  }

  /** The caller holds the session lock. */
  void swapInIfDetached() {
    SwappedSession swapped = replica.swapped();
    if (swapped != null && status == Status.DETACHED) {
      merger.swapIn(replica, swapped, state());
    }
  }

  /** Whether nothing uses the session, and it has no unsent change or pending event. */
  public boolean isIdle() {
    return !hasPendingEvents() && usage.isIdle();
  }

  /** Passivates and evicts the values, if the session has been idle since that time. */
  public void passivate(long accessedMillis) {
    passivation.passivateAll(fields.cache(), accessedMillis);
  }

  /** Returns the one object that represents this session in the container's API. */
  public <T> T facade(Class<T> type, Function<LiveSession, T> factory) {
    if (facade == null) {
      T created = factory.apply(this);
      synchronized (replica) {
        facade = facade == null ? created : facade;
      }
    }
    return type.cast(facade);
  }

  /** Whether listeners have yet to be notified of something that another node did. */
  public boolean hasPendingEvents() {
    SessionEventQueue queue = events;
    return queue != null && !queue.isEmpty();
  }

  /** Notifies them now, which runs application code. */
  public void firePendingEvents() {
    eventQueue().runUnlessBlocked();
  }

  SessionEventQueue eventQueue() {
    synchronized (replica) {
      SessionEventQueue queue = Objects.requireNonNullElseGet(events, SessionEventQueue::new);
      events = queue;
      return queue;
    }
  }

  SessionUsage usage() {
    return usage;
  }

  SessionCommitter committer() {
    return committer;
  }
}
