package dev.baton.membership.internal.transport;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the operator who failed to authenticate, in a way that cannot flood the log. */
public final class Strangers {
  private static final Logger LOG = LoggerFactory.getLogger(Strangers.class);
  private static final Duration REPORT_INTERVAL = Duration.ofMinutes(5);
  private static final Duration REDIAL_INTERVAL = Duration.ofSeconds(5);
  private static final int MAX_REMEMBERED = 32;

  /** Whether nodes of other clusters are a sign of a mistake. */
  public enum Presence {
    EXPECTED,
    UNEXPECTED
  }

  private final Presence presence;
  private final LongSupplier nanoTime;

  // Both are guarded by this, and hold the time of the event.
  private final Map<InetAddress, Long> reported = new HashMap<>();
  private final Map<InetSocketAddress, Long> dialled = new HashMap<>();

  public Strangers(Presence presence, LongSupplier nanoTime) {
    this.presence = presence;
    this.nanoTime = nanoTime;
  }

  synchronized void refusedOutgoing(InetSocketAddress peer) {
    remember(dialled, peer, REDIAL_INTERVAL);
    report(peer, "Not joining the node at");
  }

  synchronized void refusedIncoming(InetSocketAddress peer) {
    report(peer, "Refused a connection from");
  }

  /** Reports a datagram whose MAC is wrong. */
  public synchronized void refusedDatagram(InetSocketAddress sender) {
    report(sender, "Ignored a multicast datagram from");
  }

  /** Whether discovery should spare this address for now: each try costs both ends a handshake. */
  public synchronized boolean recentlyRefused(InetSocketAddress peer) {
    Long time = dialled.get(peer);
    return time != null && nanoTime.getAsLong() - time < REDIAL_INTERVAL.toNanos();
  }

  private void report(InetSocketAddress peer, String event) {
    if (presence == Presence.EXPECTED) {
      if (reported.isEmpty()) {
        reported.put(peer.getAddress(), nanoTime.getAsLong());
        LOG.info(
            "{} {}: it has another secret or clusterName, or is not a Baton node. That is fine if"
                + " this machine runs several clusters.",
            event,
            Addresses.text(peer));
      }
    } else if (remember(reported, peer.getAddress(), REPORT_INTERVAL)) {
      LOG.warn(
          "{} {}: it has another secret or clusterName, or is not a Baton node. All nodes of a"
              + " cluster need the same secret and clusterName. This host is not reported again"
              + " for {} minutes.",
          event,
          Addresses.text(peer),
          REPORT_INTERVAL.toMinutes());
    }
  }

  /** Returns whether the key is new within the interval, and there was room for it. */
  private <K> boolean remember(Map<K, Long> times, K key, Duration interval) {
    long now = nanoTime.getAsLong();
    times.values().removeIf(time -> now - time >= interval.toNanos());
    return times.size() < MAX_REMEMBERED && times.putIfAbsent(key, now) == null;
  }
}
