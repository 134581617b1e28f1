package dev.baton.replication.internal.repair;

import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.link.Connection;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.peer.Peer;
import dev.baton.replication.internal.sync.RepairProgress;
import dev.baton.replication.internal.sync.ReplicatedApplication;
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
 * One round of anti-entropy: it compares an application's digests with one peer's, and requests
 * what this node lacks in the buckets that differ.
 *
 * <p>The peer's changes are already arriving on the same connection when it computes its digests,
 * so each of its writes is in the digests or in that stream. When the round ends, none is missing.
 */
final class RepairRound {
  private static final Logger LOG = LoggerFactory.getLogger(RepairRound.class);
  private static final int MAX_REQUEST_FINGERPRINTS = 16_384;
  private static final int MAX_REQUEST_BUCKETS = 64;
  private static final long LOG_INTERVAL_MILLIS = 5000;

  /** How long the next round waits after one that has failed. */
  private static final long RETRY_MILLIS = 5000;

  /** A round fails if it has made no progress for this long. */
  private static final long TIMEOUT_MILLIS = 10_000;

  /** Listeners that handle no event for this long are blocked, and are no longer waited for. */
  private static final long BLOCKED_LISTENER_MILLIS = 5000;

  private enum Step {
    NEXT_REQUEST,
    NEXT_CHUNK
  }

  private final long id;
  final Peer peer;
  private final Connection connection;
  final ReplicatedApplication application;
  private final SessionManager sessions;
  private final ProtocolClock clock;
  private final RepairProgress progress;
  private final RepairProgress.Goal goal;
  private final long startedMillis;

  private final BitSet differing = new BitSet();
  private final Queue<Integer> buckets = new ArrayDeque<>();
  private int bucketCount;
  private int bucketsDone;
  private long sessionsRepaired;
  private long loggedMillis;

  /** The buckets of the request that the peer is answering. */
  private final List<Integer> requested = new ArrayList<>();

  /** The next step, while it waits for the application's listeners or its store to catch up. */
  private @Nullable Step postponed;

  private long progressRunningMillis;
  private long listenersRunningMillis;
  private int queuedEvents;
  private boolean listenersBlocked;

  private boolean peerServesApplication;
  private boolean complete = true;

  RepairRound(
      long id,
      Peer peer,
      Connection connection,
      ReplicatedApplication application,
      ProtocolClock clock) {
    this.id = id;
    this.peer = peer;
    this.connection = connection;
    this.application = application;
    this.sessions = application.sessions();
    this.clock = clock;
    this.progress = application.sync().progress(peer);
    this.goal = progress.goal(sessions.persistence().oldestLoadedAccessMillis());
    this.startedMillis = clock.millis();
    this.loggedMillis = startedMillis;
  }

  void start() {
    progress.roundStarted(startedMillis);
    progressRunningMillis = clock.runningMillis();
    sessions.counters().increment(Counter.REPAIRS_ASKED);
    connection.send(new Frame.DigestRequest(id, application.id()));
  }

  boolean expects(Peer from, long roundId) {
    return from == peer && roundId == id && canContinue();
  }

  boolean canContinue() {
    return !connection.isClosed() && !peer.state().hasTimedOut() && !application.sync().isClosed();
  }

  boolean isPostponed() {
    return postponed != null;
  }

  /** Notes that another round now uses the peer, which then forgets the rest of its answer. */
  void displace() {
    if (postponed == Step.NEXT_CHUNK) {
      buckets.addAll(requested);
      postponed = Step.NEXT_REQUEST;
    }
  }

  double fractionDone() {
    return bucketCount == 0 ? 0 : (double) bucketsDone / bucketCount;
  }

  /** Returns whether the round has ended. */
  boolean compare(Frame.DigestResponse response) {
    long[] theirs = response.digests();
    long[] ours = sessions.digestIndex().digests();
    boolean missedAccesses = goal.accessesSinceMillis() != RepairProgress.NONE_MISSED;
    for (int bucket = 0; bucket < theirs.length; bucket++) {
      differing.set(bucket, theirs[bucket] != ours[bucket]);
      if (theirs[bucket] != 0 && (missedAccesses || differing.get(bucket))) {
        buckets.add(bucket);
      }
    }
    bucketCount = buckets.size();
    peerServesApplication = theirs.length > 0;
    if (!peerServesApplication) {
      sessions.counters().increment(Counter.REPAIRS_WITHOUT_APPLICATION);
    }
    if (buckets.isEmpty()) {
      finish();
    } else {
      proceed(Step.NEXT_REQUEST);
    }
    return bucketCount == 0;
  }

  /** Returns whether the round has ended. */
  boolean merge(Frame.Chunk chunk) {
    boolean last = chunk.last() && buckets.isEmpty();
    if (!last) {
      // First, so that the peer prepares the next chunk while this one is merged.
      proceed(chunk.last() ? Step.NEXT_REQUEST : Step.NEXT_CHUNK);
      connection.flush();
    }
    complete &= chunk.complete();
    int changed = 0;
    for (Snapshot snapshot : chunk.sessions()) {
      changed += sessions.merge(snapshot) ? 1 : 0;
    }
    sessionsRepaired += changed;
    sessions.counters().add(Counter.REPAIRED_SESSIONS, changed);
    sessions.counters().add(Counter.REPAIR_CHUNKS_RECEIVED, chunk.sessions().isEmpty() ? 0 : 1);
    if (last) {
      finish();
    }
    return last;
  }

  /** Returns whether the round has ended. */
  boolean tick() {
    if (clock.runningMillis() - progressRunningMillis >= TIMEOUT_MILLIS) {
      progress.roundFailed(clock.millis() + RETRY_MILLIS);
      return true;
    }
    if (clock.millis() - loggedMillis >= LOG_INTERVAL_MILLIS) {
      loggedMillis = clock.millis();
      logReceived(", about " + Math.round(100 * fractionDone()) + "% done");
    }
    if (postponed != null) {
      watchListeners();
    }
    return false;
  }

  private void watchListeners() {
    int queued = sessions.queuedEvents();
    if (queued < queuedEvents || sessions.persistence().isOverloaded()) {
      listenersRunningMillis = clock.runningMillis();
    } else if (!listenersBlocked
        && clock.runningMillis() - listenersRunningMillis >= BLOCKED_LISTENER_MILLIS) {
      listenersBlocked = true;
      LOG.warn(
          "The session listeners of {} are {} events behind, and repair no longer waits for them. Look for a listener that blocks.",
          sessions.name(),
          queued);
    }
    queuedEvents = queued;
  }

  private void proceed(Step step) {
    progressRunningMillis = clock.runningMillis();
    listenersRunningMillis = progressRunningMillis;
    postponed = step;
    resume();
  }

  /** Takes the postponed step, if the application has room. The peer must be free for it. */
  void resume() {
    boolean overloaded =
        listenersBlocked ? sessions.persistence().isOverloaded() : sessions.isOverloaded();
    if (postponed != null && !overloaded) {
      connection.send(postponed == Step.NEXT_CHUNK ? new Frame.NextChunk(id) : nextRequest());
      postponed = null;
      progressRunningMillis = clock.runningMillis();
    }
  }

  private Frame nextRequest() {
    bucketsDone = bucketCount - buckets.size();
    requested.clear();
    List<Frame.Bucket> described = new ArrayList<>();
    int fingerprints = 0;
    while (!buckets.isEmpty()
        && fingerprints < MAX_REQUEST_FINGERPRINTS
        && requested.size() < MAX_REQUEST_BUCKETS) {
      int bucket = buckets.remove();
      long[] held = differing.get(bucket) ? sessions.digestIndex().fingerprints(bucket) : null;
      requested.add(bucket);
      described.add(new Frame.Bucket(bucket, held));
      fingerprints += held == null ? 0 : held.length;
    }
    long since = goal.accessesSinceMillis();
    long within = since == RepairProgress.NONE_MISSED ? 0 : Math.max(1, clock.millis() - since);
    return new Frame.RepairRequest(id, application.id(), within, described);
  }

  private void finish() {
    if (!complete) {
      progress.roundFailed(clock.millis() + RETRY_MILLIS);
      return;
    }
    sessions.counters().increment(Counter.REPAIRS_FINISHED);
    connection.send(new Frame.RepairFinished(application.id(), goal.handoverToken()));
    if (goal.required() && sessionsRepaired > 0) {
      logReceived(" in " + (clock.millis() - startedMillis) + " ms");
    }
    // Last, because it may release threads that wait for the node to be ready.
    progress.roundCompleted(goal, peerServesApplication);
  }

  private void logReceived(String detail) {
    String name = sessions.name();
    LOG.info("{}: {} sessions received from node {}{}", name, sessionsRepaired, peer, detail);
  }
}
