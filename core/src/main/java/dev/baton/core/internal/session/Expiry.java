package dev.baton.core.internal.session;

import dev.baton.core.internal.session.Replica.Phase;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.stats.Counter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * Ends idle sessions and collects what is left of ended ones, from metadata alone.
 *
 * <p>Expiry is no write. It follows from the last access and the timeout, so it loses to any later
 * access that turns up. A node asks its peers before it decides, since accesses travel in batches.
 */
final class Expiry {
  /** How far two nodes' ideas of one access time may differ. */
  static final long SLACK_MILLIS = 250;

  /** How long ended sessions are kept beyond need, for messages that are still on their way. */
  private static final long GRACE_MILLIS = Duration.ofSeconds(15).toMillis();

  private static final long NEGLECT_MILLIS = Duration.ofMinutes(5).toMillis();
  private static final long FRAGMENT_MILLIS = Duration.ofMinutes(10).toMillis();
  private static final long UNTIMED_TOMBSTONE_MILLIS = Duration.ofDays(1).toMillis();
  private static final int BATCH = 500;

  private final SessionHost host;

  Expiry(SessionHost host) {
    this.host = host;
  }

  /** A tombstone outlives any idle copy of its session. */
  static long tombstoneMillis(long timeoutMillis) {
    return timeoutMillis > 0 ? timeoutMillis : UNTIMED_TOMBSTONE_MILLIS;
  }

  /** Whether nothing would be lost by forgetting a state that is not being served. */
  boolean isGarbage(SessionState state, long accessedMillis) {
    long keepMillis = FRAGMENT_MILLIS;
    if (state.isTombstone()) {
      keepMillis = state.number(Field.END);
    } else if (state.isWhole()) {
      keepMillis = state.number(Field.TIMEOUT);
    }
    return keepMillis > 0
        && host.now() - accessedMillis - GRACE_MILLIS >= keepMillis
        && !host.peers.isOwed(state);
  }

  /** Collects garbage, and returns the ids of the sessions that look idle, in batches. */
  List<List<String>> scan() {
    long now = host.now();
    List<List<String>> batches = new ArrayList<>();
    host.table.forEach(
        replica -> {
          if (replica.phase != Phase.ACTIVE) {
            collect(replica);
          } else if (replica.isOverdue(now)) {
            if (batches.isEmpty() || batches.get(batches.size() - 1).size() == BATCH) {
              batches.add(new ArrayList<>());
            }
            batches.get(batches.size() - 1).add(replica.id);
          }
        });
    return batches;
  }

  /** Whether the node that should have ended this session has not, or its word was lost. */
  boolean isNeglected(String id) {
    Replica replica = host.table.get(id);
    return replica != null && replica.isOverdue(host.now() - NEGLECT_MILLIS);
  }

  private void collect(Replica replica) {
    synchronized (replica) {
      if (replica.phase != Phase.ACTIVE
          && replica.phase != Phase.REMOVED
          && isGarbage(replica.state, replica.accessedMillis)) {
        host.table.remove(replica);
      }
    }
  }

  /** Ends those sessions that were idle when the peers were asked, and runs their listeners. */
  @SuppressWarnings("FutureReturnValueIgnored")
  void expire(List<String> ids, long askedMillis) {
    List<String> expired = new ArrayList<>();
    List<LiveSession> ended = new ArrayList<>();
    for (String id : ids) {
      Replica replica = host.table.get(id);
      if (replica == null) {
        continue;
      }
      synchronized (replica) {
        if (replica.phase == Phase.ACTIVE && replica.isOverdue(askedMillis)) {
          expired.add(replica.id);
          ended.add(end(replica));
        }
      }
    }
    if (!expired.isEmpty()) {
      host.counters.add(Counter.SENT_ENDED, expired.size());
      host.peers.publish(new ClusterMessage.Expired(expired));
      ended.forEach(session -> host.notifier.now(observer -> observer.ended(session, true)));
    }
  }

  void expiredElsewhere(String id) {
    Replica replica = host.table.get(id);
    if (replica == null) {
      return;
    }
    synchronized (replica) {
      if (replica.phase != Phase.ACTIVE) {
        return;
      }
      if (replica.isOverdue(host.now() + SLACK_MILLIS)) {
        LiveSession session = end(replica);
        host.notifier.later(observer -> observer.ended(session, false));
      } else {
        host.accesses.repeat(replica);
      }
    }
  }

  private LiveSession end(Replica replica) {
    LiveSession session = host.live(replica);
    session.timeOut();
    host.table.setPhase(replica, Phase.EXPIRED);
    return session;
  }
}
