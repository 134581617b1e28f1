package dev.baton.core.internal.session;

import dev.baton.core.DeltaManager;
import dev.baton.core.DeltaSession;
import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.attribute.ValueCoder;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.concurrent.HookRunner;
import dev.baton.core.internal.live.BackgroundChangeDetector;
import dev.baton.core.internal.live.EventDispatcher;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.LiveSessions;
import dev.baton.core.internal.live.OpenConnections;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.live.SessionObserver;
import dev.baton.core.internal.live.SwappedSessionEnds;
import dev.baton.core.internal.ownership.OwnershipCoordinator;
import dev.baton.core.internal.persistence.PersistenceManager;
import dev.baton.core.internal.persistence.StoreWorker;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.PatchedDelta;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.time.Ticker;
import dev.baton.core.internal.update.AccessBatcher;
import dev.baton.core.internal.update.Expiry;
import dev.baton.core.internal.update.LocalWriter;
import dev.baton.core.internal.update.Merger;
import dev.baton.core.internal.update.TombstoneCollector;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One application's sessions on this node. It wires the parts of {@code core} together. Containers
 * and programs use it as a {@link DeltaManager}, and the protocol passes it what peers send.
 */
public final class SessionManager implements DeltaManager {

  private static final Duration DEFAULT_TIMEOUT = Duration.ofMinutes(30);

  private final String name;
  private final NodeEnvironment environment;
  private final Replicator replicator;
  private final Counters counters = new Counters();
  private final ReplicaTable table = new ReplicaTable();
  private final ValueCoder coder;
  private final LocalWriter writer;
  private final AccessBatcher accesses;
  private final EventDispatcher dispatcher;
  private final BackgroundChangeDetector background;
  private final OpenConnections connections;
  private final HookRunner hooks;
  private final LiveSessions liveSessions;
  private final OwnershipCoordinator ownership;
  private final OwnershipMessages ownershipMessages;
  private final Merger merger;
  private final Expiry expiry;
  private final PersistenceManager persistence;
  private final SessionFinder finder;
  private final DigestIndex digestIndex;
  private final SessionQueries queries;
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile Runnable onClose = () -> {};

  /** {@code events} runs the listeners. It must run its tasks one at a time and in order. */
  public SessionManager(
      NodeEnvironment environment,
      ApplicationConfig config,
      Replicator replicator,
      Executor events) {
    this.name = config.name();
    this.environment = environment;
    this.replicator = replicator;
    Ticker ticker = environment.ticker();
    SessionObserver observer = config.observer();
    hooks = new HookRunner(name);
    coder =
        new ValueCoder(
            name,
            config.codec(),
            config.detectMutations(),
            config.replicates(),
            observer,
            counters,
            hooks);
    writer = new LocalWriter(name, environment, table, replicator, counters);
    accesses = new AccessBatcher(environment, table, replicator, counters);
    dispatcher = new EventDispatcher(name, observer, events, counters);
    background = new BackgroundChangeDetector(ticker);
    connections = new OpenConnections(ticker);
    ownership = new OwnershipCoordinator(environment, replicator, writer, counters, events);
    SwappedSessionEnds swappedEnds = new SwappedSessionEnds(dispatcher);
    liveSessions = new LiveSessions(this::newLiveSession, observer, dispatcher, swappedEnds);

    TombstoneCollector collector = new TombstoneCollector(environment, table, replicator);
    merger = new Merger(environment, table, replicator, collector, liveSessions, counters);
    expiry =
        new Expiry(environment, table, replicator, collector, accesses, liveSessions, counters);
    persistence =
        new PersistenceManager(
            name,
            ticker,
            (store, flush) ->
                new StoreWorker(
                    name,
                    store,
                    flush,
                    environment,
                    table,
                    replicator,
                    merger,
                    coder,
                    observer,
                    swappedEnds,
                    counters));
    finder =
        new SessionFinder(
            environment,
            table,
            replicator,
            merger,
            expiry,
            liveSessions,
            persistence,
            writer::unavailable);
    ownershipMessages = new OwnershipMessages(table, liveSessions, persistence);
    digestIndex = new DigestIndex(ticker, table, persistence);
    queries = new SessionQueries(name, environment.nodeId(), table, coder, persistence);
  }

  private LiveSession newLiveSession(Replica replica) {
    return new LiveSession(
        replica,
        environment,
        coder,
        replicator,
        writer,
        merger,
        accesses,
        dispatcher,
        background,
        ownership);
  }

  public String name() {
    return name;
  }

  public Counters counters() {
    return counters;
  }

  public SessionFinder finder() {
    return finder;
  }

  public DigestIndex digestIndex() {
    return digestIndex;
  }

  public SessionQueries queries() {
    return queries;
  }

  public PersistenceManager persistence() {
    return persistence;
  }

  public OwnershipCoordinator ownership() {
    return ownership;
  }

  public OpenConnections openConnections() {
    return connections;
  }

  // Requests.

  @Override
  public DeltaSession createSession() {
    checkOpen();
    return acquire(create(newId(), DEFAULT_TIMEOUT.toMillis()));
  }

  public String newId() {
    return SessionIds.random(environment.random());
  }

  /**
   * Starts a request on a new session, or on the active one that has this id. Peers learn of a new
   * session at its first commit.
   */
  public SessionHandle create(String id, long timeoutMillis) {
    SessionIds.check(id);
    SessionHandle handle = open(id, timeoutMillis);
    merger.resolveIdChanges();
    return handle;
  }

  private SessionHandle open(String id, long timeoutMillis) {
    return table.update(
        id,
        replica -> {
          boolean created = writer.create(replica);
          SessionHandle handle = liveSessions.get(replica).open();
          if (created) {
            handle.session().fields().put(Field.CREATED, environment.ticker().wallMillis());
            handle.session().fields().put(Field.TIMEOUT, timeoutMillis);
          }
          return handle;
        });
  }

  @Override
  public @Nullable DeltaSession findSession(@Nullable String id) {
    checkOpen();
    LiveSession session = id == null ? null : finder.find(id);
    if (session == null) {
      return null;
    }
    SessionHandle handle = session.open();
    if (acquire(handle).hasEnded()) {
      handle.close();
      return null;
    } else if (!session.getId().equals(id)) {
      handle.close();
      throw idChangedWhileWaiting();
    }
    return session;
  }

  /**
   * Returns the refusal of a request whose session got a new id while it waited for ownership. That
   * is usually a login, which someone who knows only the former id must not share. Reporting no
   * session would replace the user's new cookie.
   */
  public SessionUnavailableException idChangedWhileWaiting() {
    return writer.unavailable("The id of a session of %s changed while a request waited for it");
  }

  /** A program has no routes to learn from, so each of its requests takes ownership. */
  private static LiveSession acquire(SessionHandle handle) {
    try {
      Futures.await(handle.acquire());
      return handle.session();
    } catch (RuntimeException e) {
      handle.close();
      throw e;
    }
  }

  @Override
  public void requestCompleted(DeltaSession session) {
    if (!(session instanceof LiveSession live) || !live.belongsTo(merger)) {
      throw new IllegalArgumentException("The session belongs to another manager");
    }
    try (SessionHandle handle = live.takeHandle()) {
      if (handle == null) {
        throw new IllegalStateException(
            "No request is using the session: call requestCompleted once for each createSession or"
                + " findSession");
      }
      Futures.await(handle.commit(CommitScope.ALL));
    }
  }

  /** Counts the active sessions, including those that are swapped out. */
  @Override
  public int getActiveSessions() {
    return table.active();
  }

  /** Counts the active sessions that are in memory. */
  public int resident() {
    return table.resident();
  }

  /** Whether there is room for a new session, or swapping is about to make some. */
  public boolean hasRoom(int maxActiveSessions) {
    return resident() < maxActiveSessions
        || persistence.isMakingRoom()
        // Swapping may have finished between the two checks.
        || resident() < maxActiveSessions;
  }

  /** Sets what {@link #close} does: the caller owns the threads and the replicator. */
  public void onClose(Runnable action) {
    onClose = action;
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      onClose.run();
    }
  }

  private void checkOpen() {
    if (closed.get()) {
      throw new IllegalStateException("The manager of " + name + " is closed");
    }
  }

  // Background work.

  /**
   * Ends idle sessions, running their listeners on this thread, and collects ended ones.
   *
   * @param ours which idle sessions this node is responsible for. It also takes those that no other
   *     node has ended in five minutes
   */
  public void sweep(Predicate<String> ours) {
    for (List<String> idle : scan()) {
      List<String> batch = idle.stream().filter(ours.or(expiry::isLongOverdue)).toList();
      if (!batch.isEmpty()) {
        expire(batch, Futures.await(finder.fetch(batch)));
      }
    }
  }

  /** The first step of {@link #sweep}: collects garbage, and lists the sessions to fetch. */
  public List<List<String>> scan() {
    tidyUp();
    List<List<String>> idle = expiry.scan();
    merger.collect();
    return idle;
  }

  private void tidyUp() {
    merger.resolveIdChanges();
    table.packTombstones();
  }

  /** The last step of {@link #sweep}. */
  public void expire(List<String> ids, SessionFinder.FetchResult fetch) {
    if (fetch.complete()) {
      expiry.expire(ids, fetch.startedMillis());
    }
  }

  /** Sends changes made outside requests, if their check is due. Runs application code. */
  public void checkBackgroundChanges() {
    tidyUp();
    background.check(false);
    connections.check();
  }

  /**
   * Before a stop: sends every change, also to kept values. Runs application code.
   *
   * @return completes when all have been confirmed or refused. Some may need ownership first
   */
  public CompletableFuture<Void> flushBackgroundChanges() {
    background.check(true);
    List<CompletableFuture<Void>> commits = new ArrayList<>();
    for (Replica replica : table.select(each -> each.attachment() != null)) {
      LiveSession session = LiveSession.of(replica);
      if (session != null) {
        commits.add(session.commit(CommitScope.FINAL));
      }
    }
    commits.removeIf(CompletableFuture::isDone);
    return CompletableFuture.allOf(commits.toArray(CompletableFuture<?>[]::new));
  }

  /** Ends the threads that run the application's hooks. */
  public void stopThreads() {
    hooks.close();
  }

  /** Sends the access times since the last call. Only one thread may call it. */
  public void flushAccesses() {
    accesses.flush();
  }

  // What peers send.

  public void messageReceived(ClusterMessage message) {
    if (message instanceof ClusterMessage.Delta delta) {
      merger.receive(delta);
      ownershipMessages.merged(delta);
    } else if (message instanceof ClusterMessage.Renamed renamed) {
      merger.receive(renamed);
    } else if (message instanceof ClusterMessage.Accessed accessed) {
      counters.add(Counter.RECEIVED_ACCESSED, accessed.sessions().size());
      accessed.sessions().forEach(merger::merge);
    } else if (message instanceof ClusterMessage.Expired expired) {
      expiry.receive(expired);
    }
  }

  public OwnershipMessages ownershipMessages() {
    return ownershipMessages;
  }

  /** Returns the whole delta, or null if this node lacks the base of one of its patches. */
  public ClusterMessage.@Nullable Delta resolve(PatchedDelta delta) {
    Replica replica = table.get(delta.outline().id());
    return replica == null ? null : delta.resolve(replica.state());
  }

  /** Merges the result of a fetch or repair, and returns whether it changed any state. */
  public boolean merge(Snapshot snapshot) {
    return merger.merge(snapshot);
  }

  /** Whether the listeners or swapping are so far behind that repair should wait for them. */
  public boolean isOverloaded() {
    return dispatcher.isOverloaded() || persistence.isOverloaded();
  }

  public int queuedEvents() {
    return dispatcher.queued();
  }
}
