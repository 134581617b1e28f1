package dev.baton.membership.internal.transport;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs authentication failures at a limited rate, and tells discovery which peers to skip. */
public final class AuthFailureLog {
  private static final Logger LOG = LoggerFactory.getLogger(AuthFailureLog.class);
  private static final Duration REPORT_INTERVAL = Duration.ofMinutes(5);
  private static final Duration RETRY_INTERVAL = Duration.ofSeconds(5);
  private static final int MAX_REMEMBERED = 32;

  /** Whether nodes of other clusters are normal here, as on a development machine. */
  public enum OtherClusters {
    EXPECTED,
    UNEXPECTED
  }

  private final OtherClusters otherClusters;
  private final LongSupplier nanoTime;

  @GuardedBy("this")
  private final Map<InetAddress, Long> reportedNanos = new HashMap<>();

  @GuardedBy("this")
  private final Map<InetSocketAddress, Long> failedNanos = new HashMap<>();

  public AuthFailureLog(OtherClusters otherClusters, LongSupplier nanoTime) {
    this.otherClusters = otherClusters;
    this.nanoTime = nanoTime;
  }

  synchronized void outgoingFailed(InetSocketAddress peer) {
    remember(failedNanos, peer, RETRY_INTERVAL);
    report(peer, "Not joining the node at");
  }

  synchronized void incomingFailed(InetSocketAddress peer) {
    report(peer, "Rejected a connection from");
  }

  public synchronized void datagramFailed(InetSocketAddress sender) {
    report(sender, "Ignored a multicast datagram from");
  }

  /** Whether discovery should skip this address for now. Each attempt costs a TLS handshake. */
  public synchronized boolean recentlyFailed(InetSocketAddress peer) {
    Long time = failedNanos.get(peer);
    return time != null && nanoTime.getAsLong() - time < RETRY_INTERVAL.toNanos();
  }

  @GuardedBy("this")
  private void report(InetSocketAddress peer, String event) {
    if (otherClusters == OtherClusters.EXPECTED) {
      if (reportedNanos.isEmpty()) {
        reportedNanos.put(peer.getAddress(), nanoTime.getAsLong());
        LOG.info(
            "{} {}: it has another secret or clusterName, or is not a Baton node. This is normal"
                + " when this machine runs several clusters.",
            event,
            Addresses.format(peer));
      }
    } else if (remember(reportedNanos, peer.getAddress(), REPORT_INTERVAL)) {
      LOG.warn(
          "{} {}: it has another secret or clusterName, or is not a Baton node. All nodes of a"
              + " cluster need the same secret and clusterName. This host will not be logged again"
              + " for {} minutes.",
          event,
          Addresses.format(peer),
          REPORT_INTERVAL.toMinutes());
    }
  }

  /** Records the key, unless it was already recorded within the interval or the map is full. */
  private <K> boolean remember(Map<K, Long> times, K key, Duration interval) {
    long now = nanoTime.getAsLong();
    times.values().removeIf(time -> now - time >= interval.toNanos());
    return times.size() < MAX_REMEMBERED && times.putIfAbsent(key, now) == null;
  }
}
