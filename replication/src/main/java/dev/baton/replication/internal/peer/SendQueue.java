package dev.baton.replication.internal.peer;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.replication.internal.link.Connection;
import dev.baton.replication.internal.link.Timing;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The changes that one peer has not acknowledged, and the read lease that this node has granted it.
 *
 * <p>The two belong together. A lease promises that until it ends, this node confirms nothing that
 * the peer lacks. So it is granted only behind all queued changes, and it ends {@link
 * Timing#LEASE_MILLIS} after the oldest of them was queued. However slow the peer is, no write
 * waits longer than that for its lease to end.
 */
public final class SendQueue {
  public static final long MAX_BYTES = 64L << 20;

  /** In a queue that is longer than this, changes to the same values form a {@link PatchChain}. */
  private static final long CHAIN_FROM_BYTES = 1 << 20;

  private final Map<PatchChain.Key, PatchChain> chains = new HashMap<>();
  private final Deque<QueuedChange> sent = new ArrayDeque<>();
  private final Deque<QueuedChange> unsent = new ArrayDeque<>();
  private long bytes;
  private long acknowledged;
  private long wholeUpTo;
  private long leaseEndMillis = Long.MIN_VALUE;

  /** If changes were dropped during a lease, nothing may be confirmed until it has ended. */
  private long droppedLeaseEndMillis = Long.MIN_VALUE;

  /** Adds a change. If the queue is full, drops all of it and returns false. */
  boolean offer(QueuedChange change) {
    boolean wasEmpty = bytes == 0;
    ClusterMessage.Delta delta = bytes > CHAIN_FROM_BYTES ? change.patchedDelta() : null;
    if (delta == null) {
      unsent.add(change);
      bytes += change.bytes;
    } else {
      addToChain(change, delta);
    }
    if (!wasEmpty && bytes > MAX_BYTES) {
      sent.clear();
      unsent.clear();
      chains.clear();
      bytes = 0;
      droppedLeaseEndMillis = leaseEndMillis;
      return false;
    }
    return true;
  }

  private void addToChain(QueuedChange change, ClusterMessage.Delta delta) {
    PatchChain.Key key = PatchChain.Key.of(change.applicationId, delta);
    PatchChain chain = chains.get(key);
    if (chain != null && chain.canAppend(delta)) {
      unsent.add(new QueuedChange(change, chain, chain.append(delta, change.bytesWithoutValues())));
      bytes += change.bytesWithoutValues();
    } else {
      chain = new PatchChain(key, delta, change.bytes);
      chains.put(key, chain);
      unsent.add(new QueuedChange(change, chain, 0));
      bytes += change.bytes;
    }
  }

  private void release(QueuedChange change) {
    PatchChain chain = change.chain;
    if (chain == null) {
      bytes -= change.bytes;
    } else if (chain.release()) {
      bytes -= chain.bytes();
      chains.remove(chain.key, chain);
    }
  }

  public void sendTo(Connection connection) {
    while (!unsent.isEmpty() && connection.isWritable()) {
      QueuedChange change = unsent.remove();
      sent.add(change);
      boolean whole = change.sequence <= wholeUpTo;
      connection.send(whole ? change.whole() : change.shortest, whole ? 0 : change.patches);
    }
  }

  /** The changes up to this one will be sent with whole values instead of patches. */
  void sendWholeUpTo(long sequence) {
    wholeUpTo = Math.max(wholeUpTo, sequence);
  }

  /** Queues all unacknowledged changes again, with whole values so that none is rejected twice. */
  public void rewind() {
    while (!sent.isEmpty()) {
      sendWholeUpTo(sent.getLast().sequence);
      unsent.addFirst(sent.removeLast());
    }
  }

  /**
   * Drops the changes of an application that has closed here. If they were sent later, they would
   * reach only the peers of that moment, and no other node would know that it needs a repair.
   */
  void discard(long applicationId) {
    for (Deque<QueuedChange> changes : List.of(sent, unsent)) {
      changes.stream()
          .filter(change -> change.applicationId == applicationId)
          .forEach(this::release);
      changes.removeIf(change -> change.applicationId == applicationId);
    }
  }

  public void acknowledge(long sequence) {
    while (!sent.isEmpty() && sent.element().sequence <= sequence) {
      QueuedChange change = sent.remove();
      release(change);
      acknowledged = change.sequence;
    }
  }

  /** Grants a lease that is no longer than the limit, and returns its length, or 0 for none. */
  public long grantLease(long nowMillis, long limitMillis) {
    if (!unsent.isEmpty()) {
      return 0;
    }
    long start = sent.isEmpty() ? nowMillis : sent.element().queuedMillis;
    long end = Math.min(start + Timing.LEASE_MILLIS, nowMillis + limitMillis);
    leaseEndMillis = Math.max(leaseEndMillis, end);
    return Math.max(0, end - nowMillis);
  }

  /** A healthy peer holds back its unacknowledged changes; any other only during its lease. */
  long firstUnconfirmable(long nowMillis, boolean healthy) {
    if (nowMillis < droppedLeaseEndMillis) {
      return acknowledged + 1;
    }
    QueuedChange oldest = oldest();
    return oldest != null && (healthy || isLeased(nowMillis)) ? oldest.sequence : Long.MAX_VALUE;
  }

  boolean isLeased(long nowMillis) {
    return nowMillis < leaseEndMillis;
  }

  /** How long the oldest change has waited. */
  long lagMillis(long runningMillis) {
    QueuedChange oldest = oldest();
    return oldest == null ? 0 : runningMillis - oldest.queuedRunningMillis;
  }

  public long acknowledged() {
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
