package dev.baton.core.internal.session;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.session.Replica.Phase;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.PatchedDelta;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One application's sessions on this node: what stands behind a {@code DeltaManager} or Tomcat's
 * manager on one side, and what the protocol feeds on the other.
 *
 * <p>Whatever needs the peers comes in two steps, {@link #ask} and a second that takes its answer,
 * so that a simulation can drive it without blocking.
 */
public final class SessionManager {
  /**
   * The outcome of asking the peers.
   *
   * @param askedMillis when they were asked: a session that was idle then has expired
   * @param complete whether all that may know more have answered
   */
  public record Answer(long askedMillis, boolean complete) {}

  private final SessionHost host;
  private final DigestIndex digestIndex;

  /** Creates the sessions; {@code events} must run its tasks one at a time and in order. */
  public SessionManager(
      NodeEnvironment environment,
      ApplicationConfig application,
      Replicator peers,
      Executor events) {
    this.host = new SessionHost(environment, application, peers, events);
    this.digestIndex = new DigestIndex(host);
  }

  public String name() {
    return host.application.name();
  }

  public Counters counters() {
    return host.counters;
  }

  public DigestIndex digestIndex() {
    return digestIndex;
  }

  public SessionQueries queries() {
    return new SessionQueries(host);
  }

  public PersistenceManager persistence() {
    return host.storage;
  }

  /** Counts the live sessions that are in memory. */
  public int resident() {
    return host.table.resident();
  }

  /** Whether finding this session depends on a store that has failed. */
  public boolean mayFailToFind(String id) {
    Replica replica = host.table.get(id);
    Stub stub = replica == null ? null : replica.stub;
    return (stub != null && stub.stranded) || host.storage.mayHoldMore();
  }

  public boolean isResident(String id) {
    Replica replica = host.table.get(id);
    return replica != null && replica.isResident();
  }

  /** Counts the live sessions, also those that are swapped out. */
  public int active() {
    return host.table.active();
  }

  public String newId() {
    return SessionIds.random(host.environment.random());
  }

  /** Makes a session and begins a request on it. Peers hear of it at the first commit. */
  public LiveSession create(String id, long timeoutMillis) {
    return host.writer.create(id, timeoutMillis);
  }

  /**
   * Finds a session, asking the peers if this node's copy may be behind. It begins no request.
   *
   * @throws SessionUnavailableException if the answer is unknown
   */
  public @Nullable LiveSession find(String id) {
    return find(id, Futures.await(askIfNeeded(id)));
  }

  /** The second step of {@link #find(String)}. It may run listeners. */
  public @Nullable LiveSession find(String id, Answer answer) {
    Replica replica = host.table.get(id);
    boolean overdue = replica != null && replica.isOverdue(answer.askedMillis);
    if (overdue && answer.complete) {
      host.expiry.expire(List.of(id), answer.askedMillis);
    }
    LiveSession session = overdue && !answer.complete ? null : peek(id);
    if (session != null || (replica != null && replica.state.isTombstone())) {
      return session;
    } else if (!answer.complete) {
      throw unavailable("A node that may hold this session of " + name() + " does not answer");
    } else if (host.storage.mayHoldMore() && SessionIds.isWellFormed(id)) {
      throw unavailable("The store of " + name() + " has yet to be loaded");
    }
    return null;
  }

  private SessionUnavailableException unavailable(String cause) {
    host.counters.increment(Counter.UNAVAILABLE);
    return new SessionUnavailableException(cause);
  }

  /** The first step of {@link #find(String)}. It may read the store. */
  public CompletableFuture<Answer> askIfNeeded(String id) {
    // The time is read first: all that was confirmed by then is here if the node is in step now.
    long now = host.now();
    boolean inStep = host.peers.isInSync();
    Replica replica = host.table.get(id);
    // Swapping in may show that the peers must be asked.
    boolean stranded = replica != null && replica.stub != null && !swapInIfLive(replica, now);
    boolean sure;
    if (replica == null) {
      sure = inStep || !SessionIds.isWellFormed(id);
    } else if (replica.phase == Phase.ACTIVE) {
      sure = inStep && !stranded && replica.doubts == 0 && !replica.isOverdue(now);
    } else {
      sure = inStep && replica.phase == Phase.TOMBSTONE;
    }
    return sure ? CompletableFuture.completedFuture(new Answer(now, true)) : ask(List.of(id));
  }

  private boolean swapInIfLive(Replica replica, long now) {
    try {
      return !replica.isOverdue(now) && host.storage.swapIn().load(replica, Replica::isResident);
    } catch (IOException reported) {
      return false;
    }
  }

  /** Merges what the peers hold of these sessions. */
  public CompletableFuture<Answer> ask(List<String> ids) {
    long now = host.now();
    return host.peers.refresh(ids).thenApply(complete -> new Answer(now, complete));
  }

  /**
   * Returns this node's copy of a session, asking nobody.
   *
   * @throws SessionUnavailableException if it is swapped out, and the store does not answer
   */
  public @Nullable LiveSession peek(String id) {
    Replica replica = host.table.get(id);
    if (replica == null) {
      return null;
    }
    synchronized (replica) {
      Stub stub = replica.stub;
      if (!replica.id.equals(id)) {
        return null;
      } else if (stub == null || (replica.phase != Phase.ACTIVE && !stub.summoned)) {
        return host.liveIfActive(replica);
      }
    }
    return swapIn(replica, id);
  }

  private @Nullable LiveSession swapIn(Replica replica, String id) {
    try {
      Optional<LiveSession> session =
          host.storage
              .swapIn()
              .load(replica, loaded -> Optional.ofNullable(host.liveIfActive(loaded)));
      if (replica.phase == Phase.FRAGMENT) {
        throw unavailable("The store of " + name() + " has lost a session, which a peer may hold");
      }
      return session.filter(live -> live.id().equals(id)).orElse(null);
    } catch (IOException e) {
      throw unavailable("A session is swapped out, and the store of " + name() + " has failed");
    }
  }

  /** Returns the ids of all live sessions. */
  public List<String> ids() {
    return queries().live();
  }

  /**
   * Ends idle sessions, running their listeners on this thread, and collects ended ones.
   *
   * @param ours which idle sessions this node is to decide on. It also takes those that no other
   *     node has ended in five minutes
   */
  public void sweep(Predicate<String> ours) {
    for (List<String> idle : scan()) {
      List<String> batch = idle.stream().filter(ours.or(host.expiry::isNeglected)).toList();
      if (!batch.isEmpty()) {
        expire(batch, Futures.await(ask(batch)));
      }
    }
  }

  /** The first step of {@link #sweep}: collects garbage, and lists what to {@link #ask} about. */
  public List<List<String>> scan() {
    return host.expiry.scan();
  }

  /** The last step of {@link #sweep}. */
  public void expire(List<String> ids, Answer answer) {
    if (answer.complete) {
      host.expiry.expire(ids, answer.askedMillis);
    }
  }

  /** Sends changes made outside requests, if their check is due. It runs the application's code. */
  public void checkBackgroundChanges() {
    host.strays.check(false);
  }

  /** Sends all changes made outside requests. It runs the application's code. */
  public void flushBackgroundChanges() {
    host.strays.check(true);
  }

  /** Sends the accesses since the last call. One thread alone may call it. */
  public void flushAccesses() {
    host.accesses.flush();
  }

  public void messageReceived(ClusterMessage message) {
    host.merger.receive(message);
  }

  /** Returns the whole delta, or null if this node lacks what a patch builds on. */
  public ClusterMessage.@Nullable Delta resolve(PatchedDelta delta) {
    Replica replica = host.table.get(delta.outline().id());
    return replica == null ? null : delta.resolve(replica.state);
  }

  /** Merges what a fetch or repair brought, and returns whether it changed any state. */
  public boolean merge(Snapshot snapshot) {
    return host.merger.merge(snapshot);
  }

  /** Whether the listeners or swapping are so far behind that repair should wait for them. */
  public boolean isOverloaded() {
    return host.notifier.isBacklogged() || host.storage.isCrowded();
  }

  public int queuedEvents() {
    return host.notifier.queued();
  }
}
