package dev.baton.replication.internal.protocol;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The live stream: numbers this node's changes, queues them for every peer, and confirms each once
 * no peer holds it back.
 *
 * <p>A lone change leaves at once. Those that arrive while a batch is on its way wait for its
 * confirmation, and then leave together, in one write and under one acknowledgement: a batch costs
 * each node a wake-up and system calls, however small it is.
 */
final class Broadcast {
  private static final Logger LOG = LoggerFactory.getLogger(Broadcast.class);
  private static final CompletableFuture<Void> DONE = CompletableFuture.completedFuture(null);

  /** Past this many changes on their way to the protocol's thread, even {@code async} waits. */
  private static final int MAX_INCOMING = 10_000;

  /** Changes do not wait behind a round trip that is likely to take longer than this. */
  private static final long QUICK_MICROS = 5000;

  private static final class Ticket extends CompletableFuture<Void> {
    final ApplicationReplicator channel;
    final ClusterMessage message;
    final boolean awaited;
    final long publishedMicros;
    long sequence;
    long queuedMicros;

    Ticket(
        ApplicationReplicator channel,
        ClusterMessage message,
        boolean awaited,
        long publishedMicros) {
      this.channel = channel;
      this.message = message;
      this.awaited = awaited;
      this.publishedMicros = publishedMicros;
    }
  }

  private final ProtocolEngine cluster;
  private final Queue<Ticket> incoming = new ConcurrentLinkedQueue<>();
  private final AtomicInteger incomingCount = new AtomicInteger();
  private final AtomicBoolean scheduled = new AtomicBoolean();
  private final Queue<Ticket> unconfirmed = new ArrayDeque<>();
  private long sequence;
  private long lastRoundTripMicros;

  /** Whether the incoming changes wait for the unconfirmed. They count as scheduled meanwhile. */
  private boolean gathering;

  Broadcast(ProtocolEngine cluster) {
    this.cluster = cluster;
  }

  /** Safe for any thread. */
  CompletableFuture<Void> publish(
      ApplicationReplicator channel, ClusterMessage message, boolean await) {
    boolean crowded = incomingCount.incrementAndGet() > MAX_INCOMING;
    Ticket ticket = new Ticket(channel, message, await, cluster.environment.ticker().micros());
    incoming.add(ticket);
    if (!scheduled.getAndSet(true)) {
      try {
        cluster.network.execute(this::woken);
      } catch (RejectedExecutionException e) {
        scheduled.set(false);
        failIncoming();
      }
    }
    return await || crowded ? ticket : DONE;
  }

  private void woken() {
    Ticket oldest = unconfirmed.peek();
    gathering =
        oldest != null
            && lastRoundTripMicros < QUICK_MICROS
            && cluster.environment.ticker().micros() - oldest.queuedMicros < QUICK_MICROS;
    if (!gathering) {
      drain();
    }
  }

  /** Sends the changes that have gathered, so that they go ahead of what is asked for next. */
  void release() {
    if (gathering) {
      gathering = false;
      drain();
    }
  }

  private void drain() {
    scheduled.set(false);
    if (cluster.isStopped()) {
      failIncoming();
      return;
    }
    long micros = cluster.environment.ticker().micros();
    long awake = cluster.awake.millis();
    for (int left = incomingCount.get(); left > 0 && !incoming.isEmpty(); left--) {
      Ticket ticket = incoming.remove();
      incomingCount.decrementAndGet();
      ticket.sequence = ++sequence;
      ticket.queuedMicros = micros;
      enqueue(ticket, awake);
      if (ticket.awaited) {
        unconfirmed.add(ticket);
      } else {
        ticket.complete(null);
      }
    }
    cluster.advance();
  }

  private void enqueue(Ticket ticket, long awake) {
    QueuedChange entry = null;
    for (Peer peer : cluster.roster.peers) {
      if (!peer.counts() || !peer.serves(ticket.channel.app)) {
        continue;
      }
      if (entry == null) {
        Frame.Change change = new Frame.Change(ticket.sequence, ticket.channel.app, ticket.message);
        entry = new QueuedChange(change, cluster.now(), awake);
      }
      // A peer that is still copying the sessions would refuse one patch after another.
      if (entry.patches > 0 && !peer.holds.contains(entry.app)) {
        peer.outbox.avoidPatches(entry.sequence);
      }
      if (!peer.outbox.offer(entry)) {
        cluster.counters.increment(Counter.DROPPED_QUEUES);
        LOG.warn(
            "Node {} is {} MiB of changes behind. Its queue is dropped; repair will catch it up.",
            peer,
            Outbox.MAX_BYTES >> 20);
        peer.holds.clear();
        // A new connection is what tells the peer that it has a gap.
        if (peer.connection != null) {
          peer.connection.close();
        }
      }
    }
  }

  /** Confirms the changes that no peer holds back any more. */
  void confirm() {
    if (unconfirmed.isEmpty()) {
      return;
    }
    long micros = cluster.environment.ticker().micros();
    long now = Math.floorDiv(micros, 1000);
    long heldBack = Long.MAX_VALUE;
    for (Peer peer : cluster.roster.peers) {
      // A node that has been away may hear of a peer only after it has queued a change. That peer
      // trusts its copies until it hears of this node in turn.
      if (!peer.hasAnswered && peer.isResponsive() && cluster.awake.isSettling()) {
        return;
      }
      heldBack = Math.min(heldBack, peer.outbox.firstHeldBack(now, peer.keepsUp()));
    }
    while (!unconfirmed.isEmpty() && unconfirmed.element().sequence < heldBack) {
      Ticket ticket = unconfirmed.remove();
      cluster.counters.increment(Counter.ACKNOWLEDGEMENTS);
      cluster.counters.add(Counter.ACKNOWLEDGEMENT_MICROS, micros - ticket.publishedMicros);
      lastRoundTripMicros = micros - ticket.queuedMicros;
      int needed = ticket.channel.policy.minCopies();
      if (needed == 1 || copies(ticket) >= needed) {
        ticket.complete(null);
      } else {
        ticket.completeExceptionally(ticket.channel.shortOfCopies());
      }
    }
    if (unconfirmed.isEmpty()) {
      release();
    }
  }

  private int copies(Ticket ticket) {
    int copies = 1;
    for (Peer peer : cluster.roster.peers) {
      if (peer.holds.contains(ticket.channel.app)
          && peer.outbox.acknowledged() >= ticket.sequence) {
        copies++;
      }
    }
    return copies;
  }

  void stop() {
    failIncoming();
    unconfirmed.forEach(ticket -> ticket.completeExceptionally(stopped()));
    unconfirmed.clear();
  }

  private void failIncoming() {
    for (Ticket ticket = incoming.poll(); ticket != null; ticket = incoming.poll()) {
      incomingCount.decrementAndGet();
      ticket.completeExceptionally(stopped());
    }
  }

  static SessionUnavailableException stopped() {
    return new SessionUnavailableException("This node has stopped");
  }
}
