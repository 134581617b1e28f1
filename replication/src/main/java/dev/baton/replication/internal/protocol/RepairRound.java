package dev.baton.replication.internal.protocol;

import dev.baton.core.internal.session.DigestIndex;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One pull of what one peer holds of one application and this node lacks.
 *
 * <p>The live stream is already flowing on the same connection when the digests are taken, so each
 * of the peer's writes is in the digests or in the stream. When the round ends there is no gap.
 */
final class RepairRound {
  private static final Logger LOG = LoggerFactory.getLogger(RepairRound.class);
  private static final int PULL_FINGERPRINTS = 16_384;
  private static final int PULL_BUCKETS = 64;
  private static final long REPORT_MILLIS = 5000;

  private static final long RETRY_MILLIS = 5000;

  final ApplicationReplicator channel;
  private final ProtocolEngine cluster;
  private final long id;
  private final Peer peer;
  private final @Nullable Connection connection;
  private final Peer.Progress progress;
  private final long needed;
  private final long handoverToken;
  private final long accessesMissedSinceMillis;
  private final long startedMillis;

  private final BitSet differing = new BitSet();
  private final Queue<Integer> buckets = new ArrayDeque<>();
  private int bucketCount;
  private int bucketsDone;
  private long repaired;
  private long reportedMillis;

  /** The next request, while it waits for the application's listeners to catch up. */
  private @Nullable Frame postponed;

  private boolean finished;
  private boolean served;
  private boolean complete = true;

  RepairRound(ProtocolEngine cluster, long id, Peer peer, ApplicationReplicator channel) {
    this.cluster = cluster;
    this.id = id;
    this.peer = peer;
    this.channel = channel;
    this.connection = peer.connection;
    this.progress = peer.progress(channel.app);
    this.needed = progress.needed;
    this.handoverToken = progress.handoverToken;
    this.accessesMissedSinceMillis =
        Math.min(
            progress.accessesMissedSinceMillis,
            progress.coversStore
                ? Long.MAX_VALUE
                : channel.sessions().persistence().oldestLoadedAccessMillis());
    this.startedMillis = cluster.now();
    this.reportedMillis = startedMillis;
  }

  boolean isMoreUrgentThan(RepairRound other) {
    return progress.isRepaired() != other.progress.isRepaired()
        ? other.progress.isRepaired()
        : progress.lastRoundMillis < other.progress.lastRoundMillis;
  }

  void start() {
    progress.lastRoundMillis = startedMillis;
    sessions().counters().increment(Counter.REPAIRS_ASKED);
    peer.send(new Frame.AskDigests(id, channel.app));
  }

  boolean is(Peer from, long round) {
    return from == peer && round == id && isViable();
  }

  boolean isViable() {
    return peer.connection == connection
        && !peer.isSilent()
        && cluster.channel(channel.app) == channel;
  }

  boolean isFinished() {
    return finished;
  }

  double fractionDone() {
    return bucketCount == 0 ? 0 : (double) bucketsDone / bucketCount;
  }

  void compare(long[] theirs) {
    long[] ours = sessions().digestIndex().digests();
    boolean accesses = accessesMissedSinceMillis != Long.MAX_VALUE;
    for (int bucket = 0; bucket < theirs.length; bucket++) {
      differing.set(bucket, theirs[bucket] != ours[bucket]);
      if (theirs[bucket] != 0 && (accesses || differing.get(bucket))) {
        buckets.add(bucket);
      }
    }
    bucketCount = buckets.size();
    served = theirs.length > 0;
    if (!served) {
      sessions().counters().increment(Counter.REPAIRS_WITHOUT_APPLICATION);
    }
    if (buckets.isEmpty()) {
      finish();
    } else {
      request(nextPull());
    }
  }

  void take(Frame.Chunk chunk) {
    // The donor prepares the next chunk while this one is merged.
    boolean last = chunk.last() && buckets.isEmpty();
    if (!last) {
      request(chunk.last() ? nextPull() : new Frame.More(id));
      if (connection != null) {
        connection.pump();
      }
    }
    complete &= chunk.complete();
    int changed = 0;
    for (Snapshot snapshot : chunk.sessions()) {
      changed += sessions().merge(snapshot) ? 1 : 0;
    }
    repaired += changed;
    sessions().counters().add(Counter.REPAIRED_SESSIONS, changed);
    sessions().counters().add(Counter.REPAIR_CHUNKS_RECEIVED, chunk.sessions().isEmpty() ? 0 : 1);
    if (last) {
      finish();
    }
  }

  void tick() {
    if (postponed != null) {
      request(postponed);
    }
    if (cluster.now() - reportedMillis >= REPORT_MILLIS) {
      reportedMillis = cluster.now();
      LOG.info(
          "{}: {} sessions received from node {}, about {}% done",
          sessions().name(), repaired, peer, Math.round(100 * fractionDone()));
    }
  }

  private void request(Frame frame) {
    postponed = sessions().isOverloaded() ? frame : null;
    if (postponed == null) {
      peer.send(frame);
    }
  }

  private Frame nextPull() {
    DigestIndex inventory = sessions().digestIndex();
    bucketsDone = bucketCount - buckets.size();
    List<Frame.Want> wants = new ArrayList<>();
    int fingerprints = 0;
    while (!buckets.isEmpty() && fingerprints < PULL_FINGERPRINTS && wants.size() < PULL_BUCKETS) {
      int bucket = buckets.remove();
      long[] held = differing.get(bucket) ? inventory.fingerprints(bucket) : null;
      wants.add(new Frame.Want(bucket, held));
      fingerprints += held == null ? 0 : held.length;
    }
    long within =
        accessesMissedSinceMillis == Long.MAX_VALUE
            ? 0
            : Math.max(1, cluster.now() - accessesMissedSinceMillis);
    return new Frame.Pull(id, channel.app, within, wants);
  }

  private void finish() {
    finished = true;
    if (!complete) {
      progress.retryMillis = cluster.now() + RETRY_MILLIS;
      return;
    }
    progress.coversStore |= served;
    boolean wasNeeded = progress.done != needed;
    progress.done = needed;
    if (progress.isRepaired()) {
      progress.accessesMissedSinceMillis = Long.MAX_VALUE;
    }
    sessions().counters().increment(Counter.REPAIRS_FINISHED);
    peer.send(new Frame.Repaired(channel.app, handoverToken));
    if (wasNeeded && repaired > 0) {
      LOG.info(
          "{}: {} sessions received from node {} in {} ms",
          sessions().name(),
          repaired,
          peer,
          cluster.now() - startedMillis);
    }
  }

  private SessionManager sessions() {
    return channel.sessions();
  }
}
