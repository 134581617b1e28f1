package dev.baton.replication.internal.stream;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.link.ProtocolExecutor;
import dev.baton.replication.internal.peer.Peer;
import dev.baton.replication.internal.peer.PeerRegistry;
import dev.baton.replication.internal.peer.QueuedChange;
import dev.baton.replication.internal.peer.SendQueue;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Numbers this node's changes, queues them for every peer, and confirms each one as soon as no peer
 * holds it back.
 *
 * <p>A single change leaves at once. Changes that are published while a batch is in flight wait for
 * its confirmation, and then leave together, in one write and under one acknowledgement. However
 * small a batch is, it costs each node a wake-up and system calls.
 */
public final class ChangeSender {
  private static final Logger LOG = LoggerFactory.getLogger(ChangeSender.class);
  private static final CompletableFuture<Void> DONE = CompletableFuture.completedFuture(null);

  /** With more changes than this on their way to the network thread, even {@code async} waits. */
  private static final int MAX_INCOMING = 10_000;

  /** Changes do not wait behind a round trip that is likely to take longer than this. */
  private static final long MAX_BATCH_WAIT_MICROS = 5000;

  private static final class PendingChange extends CompletableFuture<Void> {
    final ReplicatedApplication application;
    final ClusterMessage message;
    final long publishedMicros;
    long sequence;
    long queuedMicros;
    boolean fenced;

    PendingChange(ReplicatedApplication application, ClusterMessage message, long publishedMicros) {
      this.application = application;
      this.message = message;
      this.publishedMicros = publishedMicros;
    }

    /** Nobody waits for accesses or expiries. */
    boolean isSynchronous() {
      return application.policy().synchronous()
          && (message instanceof ClusterMessage.Delta || message instanceof ClusterMessage.Renamed);
    }
  }

  private final Executor network;
  private final ProtocolClock clock;
  private final PeerRegistry peers;
  private final Counters counters;
  private final Runnable flush;
  private final Queue<PendingChange> incoming = new ConcurrentLinkedQueue<>();
  private final AtomicInteger incomingCount = new AtomicInteger();
  private final AtomicBoolean scheduled = new AtomicBoolean();
  private final Queue<PendingChange> unconfirmed = new ArrayDeque<>();
  private long lastSequence;
  private long lastRoundTripMicros;
  private boolean stopped;

  /** Whether the incoming changes wait for the unconfirmed. They count as scheduled meanwhile. */
  private boolean batching;

  /** Creates a sender that runs {@code flush} after it has queued a batch. */
  public ChangeSender(
      Executor network,
      ProtocolClock clock,
      PeerRegistry peers,
      Counters counters,
      Runnable flush) {
    this.network = network;
    this.clock = clock;
    this.peers = peers;
    this.counters = counters;
    this.flush = flush;
  }

  /** Returns a future that completes when the change may be confirmed. Thread-safe. */
  public CompletableFuture<Void> publish(
      ReplicatedApplication application, ClusterMessage message) {
    boolean overloaded = incomingCount.incrementAndGet() > MAX_INCOMING;
    PendingChange change = new PendingChange(application, message, clock.micros());
    incoming.add(change);
    if (!scheduled.getAndSet(true)) {
      try {
        network.execute(this::sendOrBatch);
      } catch (RejectedExecutionException e) {
        scheduled.set(false);
        failIncoming();
      }
    }
    return change.isSynchronous() || overloaded ? change : DONE;
  }

  private void sendOrBatch() {
    PendingChange oldest = unconfirmed.peek();
    batching =
        oldest != null
            && lastRoundTripMicros < MAX_BATCH_WAIT_MICROS
            && clock.micros() - oldest.queuedMicros < MAX_BATCH_WAIT_MICROS;
    if (!batching) {
      sendIncoming();
    }
  }

  /** Sends the changes that are waiting as a batch, so that they go ahead of whatever is next. */
  public void sendBatch() {
    if (batching) {
      batching = false;
      sendIncoming();
    }
  }

  private void sendIncoming() {
    scheduled.set(false);
    if (stopped) {
      failIncoming();
      return;
    }
    long micros = clock.micros();
    long runningMillis = clock.runningMillis();
    for (int left = incomingCount.get(); left > 0 && !incoming.isEmpty(); left--) {
      PendingChange change = incoming.remove();
      incomingCount.decrementAndGet();
      change.sequence = ++lastSequence;
      change.queuedMicros = micros;
      enqueue(change, runningMillis);
      if (change.isSynchronous()) {
        unconfirmed.add(change);
      } else {
        change.complete(null);
      }
    }
    flush.run();
  }

  private void enqueue(PendingChange change, long runningMillis) {
    long applicationId = change.application.id();
    QueuedChange queued = null;
    for (Peer peer : peers.all()) {
      if (!peer.wantsChanges(applicationId)) {
        continue;
      }
      if (queued == null) {
        Frame.Change frame = new Frame.Change(change.sequence, applicationId, change.message);
        queued = new QueuedChange(frame, clock.millis(), runningMillis);
      }
      if (!peer.enqueue(queued)) {
        counters.increment(Counter.DROPPED_QUEUES);
        LOG.warn(
            "Node {} is {} MiB of changes behind. Its send queue was dropped, and a repair will follow.",
            peer,
            SendQueue.MAX_BYTES >> 20);
      }
    }
  }

  public void patchRejected(Peer peer) {
    counters.increment(Counter.PATCHES_REFUSED);
    peer.sendQueue().rewind();
    peer.send(new Frame.Resending());
  }

  /** A peer knows that another node owned the session by the time of this change. */
  public void fenced(long sequence) {
    unconfirmed.forEach(change -> change.fenced |= change.sequence == sequence);
  }

  /** Confirms the changes that no peer holds back any more. */
  public void confirm() {
    if (unconfirmed.isEmpty()) {
      return;
    }
    long micros = clock.micros();
    long limit = Long.MAX_VALUE;
    for (Peer peer : peers.all()) {
      limit = Math.min(limit, peer.firstUnconfirmable(Math.floorDiv(micros, 1000)));
    }
    while (!unconfirmed.isEmpty() && unconfirmed.element().sequence < limit) {
      PendingChange change = unconfirmed.remove();
      counters.increment(Counter.ACKNOWLEDGEMENTS);
      counters.add(Counter.ACKNOWLEDGEMENT_MICROS, micros - change.publishedMicros);
      lastRoundTripMicros = micros - change.queuedMicros;
      int minCopies = change.application.policy().minCopies();
      if (change.fenced) {
        change.application.sessions().counters().increment(Counter.REFUSED_CHANGES);
        String reason = "Another node took the session over while it was being changed here";
        change.completeExceptionally(change.application.unavailable(reason));
      } else if (minCopies == 1 || copies(change) >= minCopies) {
        change.complete(null);
      } else {
        String reason = "Fewer nodes than minCopies received the change, so it may be lost";
        change.completeExceptionally(change.application.unavailable(reason));
      }
    }
    if (unconfirmed.isEmpty()) {
      sendBatch();
    }
  }

  private int copies(PendingChange change) {
    int copies = 1;
    for (Peer peer : peers.all()) {
      if (peer.holds(change.application.id())
          && peer.sendQueue().acknowledged() >= change.sequence) {
        copies++;
      }
    }
    return copies;
  }

  /** Sends the waiting batch, and fails every change that is unconfirmed or published later. */
  public void stop() {
    sendBatch();
    stopped = true;
    failIncoming();
    unconfirmed.forEach(ProtocolExecutor::failAsStopped);
    unconfirmed.clear();
  }

  private void failIncoming() {
    for (PendingChange change = incoming.poll(); change != null; change = incoming.poll()) {
      incomingCount.decrementAndGet();
      ProtocolExecutor.failAsStopped(change);
    }
  }
}
