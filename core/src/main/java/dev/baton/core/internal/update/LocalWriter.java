package dev.baton.core.internal.update;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replica.Phase;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.replica.SessionLifetime;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.ClusterMessage.Delta;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Lineage;
import dev.baton.core.internal.state.Patch;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Applies this node's own changes to the table, and publishes them.
 *
 * <p>Callers hold the session lock across both steps, and the table is changed first. A session's
 * messages therefore leave in order, and a joining peer gets each change by repair or by message.
 */
public final class LocalWriter {

  private final String application;
  private final NodeEnvironment environment;
  private final ReplicaTable table;
  private final Replicator replicator;
  private final Counters counters;

  public LocalWriter(
      String application,
      NodeEnvironment environment,
      ReplicaTable table,
      Replicator replicator,
      Counters counters) {
    this.application = application;
    this.environment = environment;
    this.table = table;
    this.replicator = replicator;
    this.counters = counters;
  }

  /** Starts a new generation of the session. Returns false if it is active already. */
  public boolean create(Replica replica) {
    if (replica.phase() == Phase.ACTIVE) {
      if (replica.swapped() != null) {
        throw idInUse();
      }
      return false;
    }
    if (replica.phase() == Phase.TOMBSTONE) {
      replica.setReusesEndedId(true);
    }
    long previous = replica.generation();
    table.setState(replica, SessionState.NONE.withGeneration(environment.clock().next()));
    replica.setFloor(previous);
    table.setPhase(replica, Phase.ACTIVE);
    return true;
  }

  /** Writes registers under a term of ownership, or under {@link Delta#NO_TERM}. */
  public CompletableFuture<Void> write(
      Replica replica, List<Register> registers, List<Patch> patches, long term) {
    SessionState before = replica.state();
    counters.increment(before.isEmpty() ? Counter.SENT_CREATED : Counter.SENT_DELTA);
    SessionState change = SessionState.of(before.generation(), withLineage(replica, registers));
    return apply(replica, SessionLifetime.withLongestTimeout(before, change), patches, term);
  }

  public CompletableFuture<Void> writeOwner(Replica replica, Register owner) {
    SessionState change = SessionState.of(replica.state().generation(), List.of(owner));
    return apply(replica, change, List.of(), Delta.NO_TERM);
  }

  private static List<Register> withLineage(Replica replica, List<Register> registers) {
    for (Register register : registers) {
      if (register.field().equals(Field.CREATED)) {
        List<Register> result = new ArrayList<>(registers);
        result.remove(register);
        // Otherwise this session has joined one that another node created meanwhile.
        if (!replica.state().isComplete()) {
          result.add(Lineage.withFloor(register, replica.floor()));
        }
        return result;
      }
    }
    return registers;
  }

  public CompletableFuture<Void> rename(Replica replica, String newId) {
    SessionIds.check(newId);
    SessionState state = replica.state();
    if (!state.isEmpty() && !replicator.hasEnoughCopies()) {
      throw tooFewCopies();
    }
    String oldId = replica.id();
    long now = environment.now();
    replica.recordAccess(now);
    SessionState tombstone;
    while (true) {
      long generation = environment.clock().next();
      tombstone = tombstoneOfOldId(replica, generation);
      if (table.rename(replica, newId, Lineage.renamed(oldId, state, generation), tombstone)) {
        replica.setFloor(generation);
        break;
      } else if (!table.removeInactive(newId)) {
        throw idInUse();
      }
    }
    replica.setReusesEndedId(false);
    if (state.isEmpty()) {
      return CompletableFuture.completedFuture(null);
    }
    counters.increment(Counter.SENT_RENAMED);
    return replicator.publish(
        new ClusterMessage.Renamed(
            new Snapshot(oldId, tombstone, now), replica.snapshot(replica.state(), now)));
  }

  public CompletableFuture<Void> invalidate(Replica replica) {
    if (!replica.needsTombstone()) {
      table.remove(replica);
      return CompletableFuture.completedFuture(null);
    }
    counters.increment(Counter.SENT_ENDED);
    table.setPhase(replica, Phase.TOMBSTONE);
    replica.recordAccess(environment.now());
    return apply(replica, tombstone(replica.state()), List.of(), Delta.NO_TERM);
  }

  public SessionUnavailableException tooFewCopies() {
    return unavailable("The change was rejected: fewer nodes than minCopies are in sync for %s");
  }

  /** Counts a failed request. The message has a {@code %s} for the application's name. */
  public SessionUnavailableException unavailable(String message) {
    counters.increment(Counter.UNAVAILABLE);
    return new SessionUnavailableException(message.replace("%s", application));
  }

  private CompletableFuture<Void> apply(
      Replica replica, SessionState delta, List<Patch> patches, long term) {
    table.setState(replica, replica.state().merge(delta));
    Snapshot change = replica.snapshot(delta, environment.now());
    return replicator.publish(new Delta(change, replica.state().digest(), patches, term));
  }

  private SessionState tombstoneOfOldId(Replica replica, long nextGeneration) {
    SessionState state = replica.state();
    if (state.isEmpty()) {
      return replica.needsTombstone() ? tombstone(state) : SessionState.NONE;
    }
    return Lineage.moved(replica.id(), state, nextGeneration, SessionLifetime.longestMillis(state));
  }

  private SessionState tombstone(SessionState state) {
    return Lineage.logout(state, environment.nextStamp(), SessionLifetime.longestMillis(state));
  }

  private static IllegalStateException idInUse() {
    return new IllegalStateException("The new session id is in use");
  }
}
