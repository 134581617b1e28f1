package dev.baton.core.internal.session;

import dev.baton.core.internal.session.Replica.Phase;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import java.util.List;

/**
 * Takes in what peers send, whether as a delta, a fetched session or repair. It decodes nothing.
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
    if (replica != null
        && !replica.state.isTombstone()
        && replica.state.digest() != delta.digest()) {
      boolean first;
      synchronized (replica) {
        first = replica.doubts == 0;
        replica.doubts++;
      }
      if (first) {
        resolveDoubts(replica);
      }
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
          && replica.state.born() == tombstone.state().born()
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
    if (host.table.get(news.id()) == null
        && (news.state().isEmpty() || host.expiry.isGarbage(news.state(), news.accessedMillis()))) {
      // Taking back what has been collected would let two nodes pass it to and fro for ever.
      return false;
    }
    host.environment.clock().witness(news.state().latestTime());
    return host.table.withReplica(news.id(), replica -> merge(replica, news));
  }

  private boolean merge(Replica replica, Snapshot news) {
    SessionState before = replica.state;
    SessionState after = before.merge(news.state());
    int conflicts = before.conflictsWith(news.state());
    if (conflicts > 0) {
      host.counters.add(Counter.CONFLICTS, conflicts);
    }
    boolean wasActive = replica.phase == Phase.ACTIVE;
    boolean ends = wasActive && (after.isTombstone() || after.born() != before.born());
    if (ends) {
      LiveSession live = host.live(replica);
      live.end();
      host.table.setPhase(replica, Phase.FRAGMENT);
      host.notifier.later(observer -> observer.ended(live, false));
    }
    long now = host.now();
    replica.accessedMillis = Math.max(replica.accessedMillis, Math.min(now, news.accessedMillis()));
    @SuppressWarnings("ReferenceEquality")
    boolean changed = after != before;
    if (changed) {
      host.table.setState(replica, after);
    }
    if (replica.phase != Phase.ACTIVE) {
      arrive(replica, now);
    } else if (changed
        && (replica.live != null
            || host.application.observer().wantsChanges()
            || after.hasListeningValue())) {
      LiveSession live = host.live(replica);
      host.notifier.replay(live, observer -> observer.changed(live, before, after));
    }
    return changed;
  }

  /** Decides what a replica that was not being served is now. */
  private void arrive(Replica replica, long now) {
    SessionState state = replica.state;
    long margin = replica.phase == Phase.EXPIRED ? Expiry.SLACK_MILLIS : 0;
    if (state.isTombstone()) {
      host.table.setPhase(replica, Phase.TOMBSTONE);
    } else if (!state.isWhole()) {
      host.table.setPhase(replica, Phase.FRAGMENT);
    } else if (replica.isOverdue(now + margin)) {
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
