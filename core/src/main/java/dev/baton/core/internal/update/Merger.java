package dev.baton.core.internal.update;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replica.Phase;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.replica.SwappedSession;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Lineage;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Merges state from elsewhere into the table: a delta, a fetched session, repair or a store. It
 * decodes nothing. Callers of a method that takes a replica hold the session lock.
 */
public final class Merger {

  private final NodeEnvironment environment;
  private final ReplicaTable table;
  private final Replicator replicator;
  private final TombstoneCollector collector;
  private final SessionEvents events;
  private final Counters counters;
  private final IdChangeResolver idChanges;

  public Merger(
      NodeEnvironment environment,
      ReplicaTable table,
      Replicator replicator,
      TombstoneCollector collector,
      SessionEvents events,
      Counters counters) {
    this.environment = environment;
    this.table = table;
    this.replicator = replicator;
    this.collector = collector;
    this.events = events;
    this.counters = counters;
    this.idChanges = new IdChangeResolver(environment, table, this::mergeAndPublish);
  }

  /** Merges a peer's delta. If the result differs from the sender's, the session is fetched. */
  public void receive(ClusterMessage.Delta delta) {
    SessionState change = delta.change().state();
    if (change.isTombstone()) {
      counters.increment(Counter.RECEIVED_ENDED);
    } else if (!change.isChangeOfOwner()) {
      counters.increment(change.isComplete() ? Counter.RECEIVED_CREATED : Counter.RECEIVED_DELTA);
    }
    merge(delta.change());
    table.ifPresent(delta.change().id(), replica -> verify(replica, delta.digest()));
  }

  private void verify(Replica replica, long digest) {
    SwappedSession swapped = replica.swapped();
    if (swapped != null) {
      swapped.expectDigest(digest);
      if (swapped.digest != digest) {
        table.requestSwapIn(replica, swapped);
      }
    } else if (!replica.state().isTombstone() && replica.state().digest() != digest) {
      markStale(replica);
    }
  }

  private void markStale(Replica replica) {
    replica.markStale();
    if (replica.markQueued(Replica.WorkQueue.FETCHES)) {
      fetch(replica);
    }
  }

  /**
   * One fetch runs at a time for each session, and a mismatch meanwhile starts another. After a
   * failure the session stays stale, so that its next lookup fetches it.
   */
  @SuppressWarnings("FutureReturnValueIgnored")
  private void fetch(Replica replica) {
    String id = replica.id();
    int mark = replica.staleMark();
    replicator
        .fetch(List.of(id))
        .exceptionally(failure -> false)
        .thenAccept(
            complete -> table.withLock(replica, () -> fetched(replica, id, mark, complete)));
  }

  private void fetched(Replica replica, String id, int mark, boolean complete) {
    if (complete) {
      replica.markFetched(id, mark);
    }
    if (replica.isStale() && (complete || replica.staleMark() != mark)) {
      fetch(replica);
    } else {
      replica.clearQueued(Replica.WorkQueue.FETCHES);
    }
  }

  /** Moves the replica and its live session to the new id, so that listeners see one session. */
  public void receive(ClusterMessage.Renamed renamed) {
    counters.increment(Counter.RECEIVED_RENAMED);
    Snapshot tombstone = renamed.tombstone();
    Snapshot session = renamed.session();
    table.ifPresent(
        tombstone.id(),
        replica -> {
          environment.clock().observe(session.state().latestTime());
          if (replica.phase() == Phase.ACTIVE
              && replica.generation() == tombstone.state().generation()) {
            rename(replica, tombstone, session);
          }
        });
    mergeUnresolved(session);
    merge(tombstone);
  }

  /** This node may have writes that the sender lacked. */
  private void rename(Replica replica, Snapshot tombstone, Snapshot session) {
    SessionState sent = session.state();
    SessionState state = sent.merge(Lineage.carryToNextId(replica.state(), sent.generation()));
    if (table.rename(replica, session.id(), state, tombstone.state())) {
      events.renamed(replica, tombstone.id());
      publishChanges(replica, sent);
    }
  }

  /** Returns whether the snapshot changed this node's state. The caller holds no session lock. */
  public boolean merge(Snapshot incoming) {
    boolean changed = mergeUnresolved(incoming);
    idChanges.resolve();
    return changed;
  }

  /** Does what merges under a session lock have left to do for other ids of their sessions. */
  public void resolveIdChanges() {
    idChanges.resolve();
  }

  /** Drops what was kept for tombstones that have been collected. */
  public void collect() {
    idChanges.collect();
  }

  private void mergeAndPublish(Snapshot derived) {
    table.update(
        derived.id(),
        replica -> {
          SessionState before = replica.state();
          if (merge(replica, derived)) {
            publishChanges(replica, before);
          }
          return replica;
        });
  }

  /** Sends what this node has derived. Peers repair from a swapped session once it is read. */
  @SuppressWarnings("FutureReturnValueIgnored")
  private void publishChanges(Replica replica, SessionState known) {
    SessionState state = replica.state();
    if (replica.swapped() == null && state.digest() != known.digest()) {
      List<Register> changes = new ArrayList<>(state.registers());
      if (known.generation() == state.generation()) {
        changes.removeIf(register -> register.equals(known.get(register.field())));
      }
      SessionState delta = SessionState.of(state.generation(), changes);
      replicator.publish(
          new ClusterMessage.Delta(replica.snapshot(delta, environment.now()), state.digest()));
    }
  }

  private boolean mergeUnresolved(Snapshot incoming) {
    if (isCollected(table.get(incoming.id()), incoming)) {
      // Accepting it would let two nodes send it back and forth indefinitely.
      return false;
    }
    environment.clock().observe(incoming.state().latestTime());
    return table.update(incoming.id(), replica -> merge(replica, incoming));
  }

  private boolean isCollected(@Nullable Replica replica, Snapshot incoming) {
    SessionState state = incoming.state();
    if (replica == null) {
      return state.isEmpty() || collector.isGarbage(state, incoming.accessedMillis());
    }
    return replica.phase() == Phase.FRAGMENT
        && state.isComplete()
        && collector.isGarbage(
            replica.state().merge(state),
            Math.max(replica.accessedMillis(), incoming.accessedMillis()));
  }

  private boolean merge(Replica replica, Snapshot incoming) {
    boolean changed = mergeState(replica, incoming);
    updatePhase(replica);
    return changed;
  }

  /**
   * Merges a saved session, without reporting its creation. If it has timed out since it was saved,
   * it stays active until the next sweep, so that listeners are notified of its end.
   */
  public void mergeSaved(Replica replica, Snapshot saved, boolean expired) {
    boolean unknown = replica.phase() == Phase.FRAGMENT;
    mergeState(replica, saved);
    if (unknown && !expired && replica.state().isComplete()) {
      table.setPhase(replica, Phase.ACTIVE);
    }
    updatePhase(replica);
  }

  /** Brings a swapped session back into memory, with the changes that have arrived since. */
  public void swapIn(Replica replica, SwappedSession swapped, SessionState stored) {
    SessionState pending = replica.state();
    Replica.Attachment detached = swapped.detachedSession();
    // A shared store may be ahead of this node. A corrupt one may hold less than was written.
    SessionState base = detached != null ? detached.state() : stored;
    if (base.generation() == swapped.generation && base.isComplete()) {
      table.swapIn(replica, base);
      counters.increment(Counter.SWAPPED_IN);
      if (stored.digest() != base.digest()) {
        table.recordOutdated(replica);
      }
    } else if (!stored.isTombstone() && stored.generation() <= swapped.generation) {
      table.setPhase(replica, Phase.FRAGMENT);
      table.swapIn(replica, SessionState.NONE);
    }
    merge(replica, new Snapshot(replica.id(), stored.merge(pending), replica.accessedMillis()));
    if (replica.phase() != Phase.FRAGMENT && replica.state().digest() != swapped.expectedDigest()) {
      // A shared store may have carried a change across a partition, and the peers lack it too.
      replicator.announceSessions();
      if (replica.phase() == Phase.ACTIVE) {
        markStale(replica);
      }
    }
  }

  private boolean mergeState(Replica replica, Snapshot incoming) {
    replica.recordAccess(Math.min(environment.now(), incoming.accessedMillis()));
    table.accessed(replica);
    SessionState theirs = incoming.state();
    boolean changed =
        (theirs.isEmpty() || theirs.generation() == replica.generation())
            ? mergeState(replica, replica.state(), theirs)
            : mergeGenerations(replica, theirs);
    idChanges.merged(incoming);
    return changed;
  }

  /** Two creations of one id at once become one session, in the later generation. */
  private boolean mergeGenerations(Replica replica, SessionState theirs) {
    SessionState ours = replica.state();
    SwappedSession swapped = replica.swapped();
    if (Lineage.isConcurrent(theirs, swapped == null ? ours : swapped.summary())) {
      boolean changed = mergeState(replica, ours, Lineage.carry(theirs, replica.generation()));
      publishChanges(replica, ours);
      return changed;
    } else if (swapped != null) {
      return mergeState(replica, ours, theirs);
    } else if (replica.phase() != Phase.EXPIRED && Lineage.isConcurrent(ours, theirs)) {
      boolean changed = mergeState(replica, Lineage.carry(ours, theirs.generation()), theirs);
      publishChanges(replica, theirs);
      return changed;
    }
    long floor = replica.floor();
    if (replica.phase() == Phase.ACTIVE
        && ours.isEmpty()
        && !theirs.isTombstone()
        && theirs.generation() > floor) {
      // No peer knows the generation of a session that has yet to be sent, so it can take theirs.
      boolean changed = mergeState(replica, ours.withGeneration(theirs.generation()), theirs);
      replica.setFloor(floor);
      return changed;
    }
    return mergeState(replica, ours, theirs);
  }

  /** {@code ours} is the replica's state, possibly carried to another generation. */
  @SuppressWarnings("ReferenceEquality")
  private boolean mergeState(Replica replica, SessionState ours, SessionState theirs) {
    SwappedSession swapped = replica.swapped();
    if (swapped != null && !supersedes(theirs, swapped)) {
      return mergeIntoSwapped(replica, swapped, theirs);
    }
    SessionState before = replica.state();
    SessionState after = ours.merge(theirs);
    int conflicts = ours.conflictsWith(theirs);
    if (conflicts > 0) {
      counters.add(Counter.CONFLICTS, conflicts);
    }
    if (replica.phase() == Phase.ACTIVE
        && (swapped != null || after.isTombstone() || after.generation() != ours.generation())) {
      table.setPhase(replica, Phase.FRAGMENT);
      events.endedElsewhere(replica);
    }
    if (after != before) {
      table.setState(replica, after);
      if (replica.phase() == Phase.ACTIVE) {
        events.changed(replica, before, after);
      }
    }
    if (Lineage.isMoved(after)) {
      SessionState lost = ours.isTombstone() ? theirs : ours;
      if (Lineage.livesOnAfter(lost, after)) {
        idChanges.forward(new Snapshot(replica.id(), lost, replica.accessedMillis()), after);
      }
    }
    return after != before;
  }

  private static boolean supersedes(SessionState incoming, SwappedSession swapped) {
    return incoming.generation() > swapped.generation
        || (incoming.generation() == swapped.generation && incoming.isTombstone());
  }

  /** This may be a network thread, so reading the record is left to the store's thread. */
  private boolean mergeIntoSwapped(Replica replica, SwappedSession swapped, SessionState incoming) {
    if (incoming.isEmpty() || incoming.generation() < swapped.generation) {
      return false;
    }
    boolean known = incoming.digest() == swapped.digest;
    if (replica.hasReadFailed()
        && incoming.isComplete()
        && (known || incoming.digest() == swapped.expectedDigest())) {
      swapIn(replica, swapped, incoming);
      table.recordOutdated(replica);
    } else if (!known) {
      table.addPendingChanges(replica, incoming);
      table.requestSwapIn(replica, swapped);
    }
    return !known;
  }

  /** Decides the phase of a replica that was not active before a merge. */
  private void updatePhase(Replica replica) {
    if (replica.phase() == Phase.ACTIVE) {
      return;
    }
    SwappedSession swapped = replica.swapped();
    long margin = replica.phase() == Phase.EXPIRED ? Expiry.SLACK_MILLIS : 0;
    boolean overdue = replica.isOverdue(environment.now() + margin);
    if (swapped != null) {
      if (!overdue) {
        table.requestSwapIn(replica, swapped);
      }
    } else if (replica.state().isTombstone()) {
      table.setPhase(replica, Phase.TOMBSTONE);
    } else if (!replica.state().isComplete()) {
      table.setPhase(replica, Phase.FRAGMENT);
    } else if (overdue) {
      table.setPhase(replica, Phase.EXPIRED);
    } else {
      table.setPhase(replica, Phase.ACTIVE);
      events.created(replica);
    }
  }
}
