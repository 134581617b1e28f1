package dev.baton.replication.internal.protocol;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The changes that one peer has not acknowledged, and the lease that this node has given it.
 *
 * <p>The two belong together. A lease says "until then I confirm nothing that you lack", so it is
 * given only behind all queued changes, and it ends {@link Timing#LEASE} after the oldest of them
 * was queued. However slow the peer, no write waits longer than that for its lease.
 */
final class Outbox {
  static final long MAX_BYTES = 64L << 20;

  private final Deque<QueuedChange> sent = new ArrayDeque<>();
  private final Deque<QueuedChange> unsent = new ArrayDeque<>();
  private long bytes;
  private long acknowledged;
  private long wholeUpTo;
  private long leaseEndMillis = Long.MIN_VALUE;

  /** Changes were dropped while a lease ran: nothing may be confirmed until it has ended. */
  private long droppedLeaseEndMillis = Long.MIN_VALUE;

  /** Returns false, having dropped the whole queue, if that is full. */
  boolean offer(QueuedChange entry) {
    if (bytes > 0 && bytes + entry.bytes > MAX_BYTES) {
      sent.clear();
      unsent.clear();
      bytes = 0;
      droppedLeaseEndMillis = leaseEndMillis;
      return false;
    }
    unsent.add(entry);
    bytes += entry.bytes;
    return true;
  }

  void sendTo(Connection connection) {
    while (!unsent.isEmpty() && connection.isWritable()) {
      QueuedChange entry = unsent.remove();
      sent.add(entry);
      if (entry.sequence <= wholeUpTo) {
        connection.send(entry.whole());
      } else {
        connection.send(entry.shortest, entry.patches);
      }
    }
  }

  /** Has the changes up to this one sent with whole values. */
  void avoidPatches(long sequence) {
    wholeUpTo = Math.max(wholeUpTo, sequence);
  }

  /** Has everything unacknowledged sent again, and whole, so that none is refused twice. */
  void rewind() {
    while (!sent.isEmpty()) {
      avoidPatches(sent.getLast().sequence);
      unsent.addFirst(sent.removeLast());
    }
  }

  /**
   * Drops the changes of an application that has closed here. Sent later, they would reach only the
   * peers of that time, and no other node would know to pull them.
   */
  void forget(long app) {
    for (Deque<QueuedChange> entries : List.of(sent, unsent)) {
      for (QueuedChange entry : entries) {
        bytes -= entry.app == app ? entry.bytes : 0;
      }
      entries.removeIf(entry -> entry.app == app);
    }
  }

  void acknowledge(long sequence) {
    while (!sent.isEmpty() && sent.element().sequence <= sequence) {
      QueuedChange entry = sent.remove();
      bytes -= entry.bytes;
      acknowledged = entry.sequence;
    }
  }

  /** Returns the length of the lease to give now, which is at most the limit; 0 for none. */
  long grantLease(long nowMillis, long limitMillis) {
    if (!unsent.isEmpty()) {
      return 0;
    }
    long anchor = sent.isEmpty() ? nowMillis : sent.element().queuedMillis;
    long end = Math.min(anchor + Timing.LEASE, nowMillis + limitMillis);
    leaseEndMillis = Math.max(leaseEndMillis, end);
    return Math.max(0, end - nowMillis);
  }

  /**
   * Returns the first sequence number that may not be confirmed yet.
   *
   * @param worthWaiting whether to wait for the peer even though it has no lease
   */
  long firstHeldBack(long nowMillis, boolean worthWaiting) {
    if (nowMillis < droppedLeaseEndMillis) {
      return acknowledged + 1;
    }
    QueuedChange oldest = oldest();
    boolean waits = worthWaiting || nowMillis < leaseEndMillis;
    return oldest != null && waits ? oldest.sequence : Long.MAX_VALUE;
  }

  boolean hasLeaseRunning(long nowMillis) {
    return nowMillis < leaseEndMillis;
  }

  /** How long the oldest change has waited. */
  long lagMillis(long awakeMillis) {
    QueuedChange oldest = oldest();
    return oldest == null ? 0 : awakeMillis - oldest.queuedAwakeMillis;
  }

  long acknowledged() {
    return acknowledged;
  }

  long bytes() {
    return bytes;
  }

  int size() {
    return sent.size() + unsent.size();
  }

  private @Nullable QueuedChange oldest() {
    return sent.isEmpty() ? unsent.peek() : sent.peek();
  }
}
