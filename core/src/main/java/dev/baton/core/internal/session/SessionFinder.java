package dev.baton.core.internal.session;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.LiveSessions;
import dev.baton.core.internal.ownership.Verification;
import dev.baton.core.internal.persistence.PersistenceManager;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replica.Phase;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.replica.SwappedSession;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.update.Expiry;
import dev.baton.core.internal.update.Merger;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Looks up sessions. If this node's replica may be stale, it fetches the session from the peers
 * first. A lookup has two steps, so that the simulation can run it without blocking.
 */
public final class SessionFinder {

  /**
   * The outcome of a fetch.
   *
   * @param startedMillis when it began: a session that was idle at that time has expired
   * @param complete whether every peer that may know more has answered
   * @param verification null if there was no fetch of this one session
   */
  public record FetchResult(
      long startedMillis, boolean complete, @Nullable Verification verification) {
    public FetchResult(long startedMillis, boolean complete) {
      this(startedMillis, complete, null);
    }
  }

  private final NodeEnvironment environment;
  private final ReplicaTable table;
  private final Replicator replicator;
  private final Merger merger;
  private final Expiry expiry;
  private final LiveSessions liveSessions;
  private final PersistenceManager persistence;
  private final Function<String, SessionUnavailableException> unavailable;

  SessionFinder(
      NodeEnvironment environment,
      ReplicaTable table,
      Replicator replicator,
      Merger merger,
      Expiry expiry,
      LiveSessions liveSessions,
      PersistenceManager persistence,
      Function<String, SessionUnavailableException> unavailable) {
    this.environment = environment;
    this.table = table;
    this.replicator = replicator;
    this.merger = merger;
    this.expiry = expiry;
    this.liveSessions = liveSessions;
    this.persistence = persistence;
    this.unavailable = unavailable;
  }

  /**
   * Finds a session. It starts no request.
   *
   * @throws SessionUnavailableException if it is unknown whether the session exists
   */
  public @Nullable LiveSession find(String id) {
    return find(id, Futures.await(fetchIfStale(id)));
  }

  /** The first step of {@link #find(String)}. It may read the store. */
  public CompletableFuture<FetchResult> fetchIfStale(String id) {
    // The time is read first: if the node is in sync now, it has all that was confirmed by then.
    long now = environment.now();
    boolean inSync = replicator.isInSync();
    Replica replica = table.get(id);
    // Swapping in may show that the session is stale.
    boolean unread = replica != null && replica.swapped() != null && !swapInIfLive(replica, now);
    boolean current;
    if (replica == null) {
      current = inSync || !SessionIds.isWellFormed(id);
    } else if (replica.phase() == Phase.ACTIVE) {
      current = inSync && !unread && !replica.isStale() && !replica.isOverdue(now);
    } else {
      current = inSync && replica.phase() == Phase.TOMBSTONE;
    }
    if (current) {
      return CompletableFuture.completedFuture(new FetchResult(now, true));
    }
    return replica == null ? fetch(List.of(id)) : fetch(replica, now);
  }

  private CompletableFuture<FetchResult> fetch(Replica replica, long now) {
    String id = replica.id();
    int staleMark = replica.staleMark();
    return Verification.fetch(
        replica,
        environment,
        replicator,
        (fetch, complete) -> {
          if (complete) {
            replica.markFetched(id, staleMark);
          }
          return new FetchResult(now, complete, fetch);
        });
  }

  private boolean swapInIfLive(Replica replica, long now) {
    try {
      return !replica.isOverdue(now) && persistence.swapIn().load(replica, Replica::isResident);
    } catch (IOException logged) {
      return false;
    }
  }

  /** Merges what the peers hold of these sessions. */
  public CompletableFuture<FetchResult> fetch(List<String> ids) {
    long now = environment.now();
    return replicator.fetch(ids).thenApply(complete -> new FetchResult(now, complete));
  }

  /** The second step of {@link #find(String)}. It may run listeners. */
  public @Nullable LiveSession find(String id, FetchResult fetch) {
    merger.resolveIdChanges();
    Replica replica = table.get(id);
    boolean overdue = replica != null && replica.isOverdue(fetch.startedMillis);
    if (overdue && fetch.complete) {
      expiry.expire(List.of(id), fetch.startedMillis);
    }
    LiveSession session = overdue && !fetch.complete ? null : peek(id);
    if (session != null && fetch.verification != null) {
      session.ownership().verified(fetch.verification);
    }
    if (session != null || (replica != null && replica.state().isTombstone())) {
      return session;
    } else if (!fetch.complete) {
      throw unavailable.apply("A node that may hold this session of %s does not answer");
    } else if (persistence.isLoadPending() && SessionIds.isWellFormed(id)) {
      throw unavailable.apply("The store of %s has yet to be loaded");
    }
    return null;
  }

  /**
   * Returns this node's copy of a session, without a fetch.
   *
   * @throws SessionUnavailableException if it is swapped out, and the store does not answer
   */
  public @Nullable LiveSession peek(String id) {
    Replica replica = table.get(id);
    if (replica == null) {
      return null;
    }
    record Lookup(@Nullable LiveSession resident, boolean needsSwapIn) {}
    Lookup lookup =
        table.computeWithLock(
            replica, () -> new Lookup(ifResident(replica, id), needsSwapIn(replica, id)));
    return lookup.needsSwapIn ? swapIn(replica, id) : lookup.resident;
  }

  private static boolean needsSwapIn(Replica replica, String id) {
    SwappedSession swapped = replica.swapped();
    return swapped != null
        && replica.id().equals(id)
        && (replica.phase() == Phase.ACTIVE || swapped.isSwapInRequested());
  }

  private @Nullable LiveSession ifResident(Replica replica, String id) {
    return replica.isResident() && replica.id().equals(id) ? liveSessions.get(replica) : null;
  }

  private @Nullable LiveSession swapIn(Replica replica, String id) {
    try {
      Optional<LiveSession> session =
          persistence.swapIn().load(replica, loaded -> Optional.ofNullable(ifResident(loaded, id)));
      if (replica.phase() == Phase.FRAGMENT) {
        throw unavailable.apply("The store of %s has lost a session, which a peer may hold");
      }
      return session.orElse(null);
    } catch (IOException e) {
      throw unavailable.apply("A session is swapped out, and the store of %s has failed");
    }
  }

  /** Whether finding this session depends on a store that has failed. */
  public boolean mayFailToFind(String id) {
    Replica replica = table.get(id);
    return (replica != null && replica.hasReadFailed()) || persistence.isLoadPending();
  }
}
