package dev.baton.core.internal.session;

import dev.baton.core.internal.session.Replica.Phase;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Takes in what comes from elsewhere: a delta, a fetched session, repair or a store. It decodes
 * nothing.
 */
final class Merger {
  private final SessionHost host;

  Merger(SessionHost host) {
    this.host = host;
  }

  void receive(ClusterMessage message) {
    if (message instanceof ClusterMessage.Delta delta) {
      receive(delta);
    } else if (message instanceof ClusterMessage.Renamed renamed) {
      host.counters.increment(Counter.RECEIVED_RENAMED);
      move(renamed.tombstone(), renamed.session());
      merge(renamed.session());
      merge(renamed.tombstone());
    } else if (message instanceof ClusterMessage.Accessed accessed) {
      host.counters.add(Counter.RECEIVED_ACCESSED, accessed.sessions().size());
      accessed.sessions().forEach(this::merge);
    } else if (message instanceof ClusterMessage.Expired expired) {
      host.counters.add(Counter.RECEIVED_ENDED, expired.ids().size());
      expired.ids().forEach(host.expiry::expiredElsewhere);
    }
  }

  private void receive(ClusterMessage.Delta delta) {
    SessionState change = delta.change().state();
    if (change.isTombstone()) {
      host.counters.increment(Counter.RECEIVED_ENDED);
    } else {
      host.counters.increment(change.isWhole() ? Counter.RECEIVED_CREATED : Counter.RECEIVED_DELTA);
    }
    merge(delta.change());
    Replica replica = host.table.get(delta.change().id());
    if (replica == null) {
      return;
    }
    synchronized (replica) {
      Stub stub = replica.stub;
      if (stub != null) {
        stub.expectedDigest = delta.digest();
        if (stub.digest != delta.digest()) {
          host.storage.swapIn().summon(replica, stub);
        }
      } else if (!replica.state.isTombstone() && replica.state.digest() != delta.digest()) {
        doubt(replica);
      }
    }
  }

  /** Has a session fetched before it is served again. The replica's monitor must be held. */
  @SuppressWarnings("NonAtomicVolatileUpdate")
  void doubt(Replica replica) {
    replica.doubts++;
    if (replica.doubts == 1) {
      resolveDoubts(replica);
    }
  }

  /** Fetches a session that differs from the sender's, with one fetch at a time for each. */
  @SuppressWarnings("FutureReturnValueIgnored")
  private void resolveDoubts(Replica replica) {
    int covered = replica.doubts;
    host.peers
        .refresh(List.of(replica.id))
        .whenComplete(
            (complete, failure) -> {
              boolean again;
              synchronized (replica) {
                replica.doubts -= covered;
                again = replica.doubts > 0;
              }
              if (again) {
                resolveDoubts(replica);
              }
            });
  }

  /** Carries the live objects over to the new id, so that listeners hear of one session. */
  private void move(Snapshot tombstone, Snapshot session) {
    Replica replica = host.table.get(tombstone.id());
    if (replica == null) {
      return;
    }
    host.environment.clock().witness(session.state().latestTime());
    synchronized (replica) {
      if (replica.phase == Phase.ACTIVE
          && replica.id.equals(tombstone.id())
          && replica.born() == tombstone.state().generation()
          && host.table.rename(replica, session.id(), session.state(), tombstone.state())) {
        if (host.application.observer() != SessionObserver.NONE) {
          LiveSession live = host.live(replica);
          host.notifier.replay(live, to -> to.renamed(live, tombstone.id(), session.id()));
        }
      }
    }
  }

  /** Returns whether the snapshot changed this node's state. */
  boolean merge(Snapshot news) {
    if (isCollected(host.table.get(news.id()), news)) {
      // Taking back what has been collected would let two nodes pass it to and fro for ever.
      return false;
    }
    host.environment.clock().witness(news.state().latestTime());
    return host.table.withReplica(news.id(), replica -> merge(replica, news));
  }

  private boolean isCollected(@Nullable Replica replica, Snapshot news) {
    if (replica == null) {
      return news.state().isEmpty()
          || host.retention.isGarbage(news.state(), news.accessedMillis());
    }
    return replica.phase == Phase.FRAGMENT
        && news.state().isWhole()
        && host.retention.isGarbage(
            replica.state.merge(news.state()),
            Math.max(replica.accessedMillis, news.accessedMillis()));
  }

  /** The replica's monitor must be held. */
  boolean merge(Replica replica, Snapshot news) {
    boolean changed = mergeState(replica, news);
    arrive(replica);
    return changed;
  }

  /**
   * Merges what was saved, of which listeners hear no creation. If it has timed out since, it waits
   * for the sweep, so that they hear of its end.
   */
  boolean restore(Replica replica, Snapshot saved, boolean expired) {
    boolean unknown = replica.phase == Phase.FRAGMENT;
    boolean changed = mergeState(replica, saved);
    if (unknown && !expired && replica.state.isWhole()) {
      host.table.setPhase(replica, Phase.ACTIVE);
    }
    arrive(replica);
    return changed;
  }

  private boolean mergeState(Replica replica, Snapshot news) {
    replica.accessedMillis =
        Math.max(replica.accessedMillis, Math.min(host.now(), news.accessedMillis()));
    host.storage.accessed(replica);
    Stub stub = replica.stub;
    if (stub != null && !replaces(news.state(), stub)) {
      return setAside(replica, stub, news.state());
    }
    SessionState before = replica.state;
    SessionState after = before.merge(news.state());
    int conflicts = before.conflictsWith(news.state());
    if (conflicts > 0) {
      host.counters.add(Counter.CONFLICTS, conflicts);
    }
    if (replica.phase == Phase.ACTIVE
        && (after.isTombstone() || after.generation() != replica.born())) {
      Ending ending = Ending.of(host, replica);
      host.table.setPhase(replica, Phase.FRAGMENT);
      ending.tellLater();
    }
    @SuppressWarnings("ReferenceEquality")
    boolean changed = after != before;
    if (changed) {
      host.table.setState(replica, after);
    }
    if (changed
        && replica.phase == Phase.ACTIVE
        && ((replica.live != null && before.hasListeningValue())
            || host.application.observer().wantsChanges()
            || after.hasListeningValue())) {
      LiveSession live = host.live(replica);
      host.notifier.replay(live, observer -> observer.changed(live, before, after));
    }
    return changed;
  }

  private static boolean replaces(SessionState news, Stub stub) {
    return news.generation() > stub.born || (news.generation() == stub.born && news.isTombstone());
  }

  /** Keeps the news of a swapped session until its record has been read, off this thread. */
  private boolean setAside(Replica replica, Stub stub, SessionState news) {
    if (news.isEmpty() || news.generation() < stub.born) {
      return false;
    }
    boolean known = news.digest() == stub.digest;
    if (stub.stranded && news.isWhole() && (known || news.digest() == stub.expectedDigest)) {
      host.storage.swapIn().restore(replica, stub, news);
      host.storage.changed(replica, replica.state);
    } else if (!known) {
      replica.state = replica.state.merge(news);
      replica.unsaved = true;
      host.storage.swapIn().summon(replica, stub);
    }
    return !known;
  }

  /** Decides what a replica that was not being served is now. */
  private void arrive(Replica replica) {
    if (replica.phase == Phase.ACTIVE) {
      return;
    }
    SessionState state = replica.state;
    Stub stub = replica.stub;
    long margin = replica.phase == Phase.EXPIRED ? Expiry.SLACK_MILLIS : 0;
    boolean overdue = replica.isOverdue(host.now() + margin);
    if (stub != null) {
      if (!overdue) {
        host.storage.swapIn().summon(replica, stub);
      }
    } else if (state.isTombstone()) {
      host.table.setPhase(replica, Phase.TOMBSTONE);
    } else if (!state.isWhole()) {
      host.table.setPhase(replica, Phase.FRAGMENT);
    } else if (overdue) {
      host.table.setPhase(replica, Phase.EXPIRED);
    } else {
      host.table.setPhase(replica, Phase.ACTIVE);
      SessionObserver observer = host.application.observer();
      if (observer.wantsCreations() || observer.wantsChanges() || state.hasListeningValue()) {
        LiveSession live = host.live(replica);
        host.notifier.replay(live, to -> to.created(live, state));
      }
    }
  }
}
