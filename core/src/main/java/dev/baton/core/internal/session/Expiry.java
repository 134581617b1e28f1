package dev.baton.core.internal.session;

import dev.baton.core.internal.session.Replica.Phase;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.stats.Counter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;

/**
 * Ends idle sessions, from metadata alone.
 *
 * <p>Expiry is no write. It follows from the last access and the timeout, so it loses to any later
 * access that turns up. A node asks its peers before it decides, since accesses travel in batches.
 */
final class Expiry {
  /** How far two nodes' ideas of one access time may differ. */
  static final long SLACK_MILLIS = 250;

  private static final long NEGLECT_MILLIS = Duration.ofMinutes(5).toMillis();
  private static final int BATCH = 500;

  private final SessionHost host;

  Expiry(SessionHost host) {
    this.host = host;
  }

  /** Collects garbage, and returns the ids of the sessions that look idle, in batches. */
  List<List<String>> scan() {
    long now = host.now();
    List<List<String>> batches = new ArrayList<>();
    LongStream.Builder keptForGood = LongStream.builder();
    host.table.forEach(
        replica -> {
          if (replica.stub != null) {
            releaseLive(replica);
          }
          if (replica.phase != Phase.ACTIVE) {
            host.retention.collect(replica, keptForGood);
          } else if (replica.isOverdue(now)) {
            if (batches.isEmpty() || batches.get(batches.size() - 1).size() == BATCH) {
              batches.add(new ArrayList<>());
            }
            batches.get(batches.size() - 1).add(replica.id);
          }
        });
    host.retention.limit(keptForGood.build());
    return batches;
  }

  /** A cleared reference would stay, and take a fifth of a swapped session's memory. */
  private static void releaseLive(Replica replica) {
    synchronized (replica) {
      Stub stub = replica.stub;
      if (stub != null) {
        stub.live();
      }
    }
  }

  /** Whether the node that should have ended this session has not, or its word was lost. */
  boolean isNeglected(String id) {
    Replica replica = host.table.get(id);
    return replica != null && replica.isOverdue(host.now() - NEGLECT_MILLIS);
  }

  /** Ends those sessions that were idle when the peers were asked, and runs their listeners. */
  @SuppressWarnings("FutureReturnValueIgnored")
  void expire(List<String> ids, long askedMillis) {
    List<String> expired = new ArrayList<>();
    List<Ending> ended = new ArrayList<>();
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
      ended.forEach(Ending::tellNow);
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
        end(replica).tellLater();
      } else {
        host.accesses.repeat(replica);
      }
    }
  }

  private Ending end(Replica replica) {
    Ending ending = Ending.of(host, replica);
    ending.session().timedOut();
    host.table.setPhase(replica, Phase.EXPIRED);
    return ending;
  }
}
