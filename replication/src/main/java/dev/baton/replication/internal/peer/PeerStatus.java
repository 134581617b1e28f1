package dev.baton.replication.internal.peer;

/**
 * One peer at one moment, for monitoring.
 *
 * @param lagMillis how long the oldest change that it has not acknowledged has waited
 * @param skewMillis how far its wall clock is ahead of this node's
 */
public record PeerStatus(
    String address,
    State state,
    long lagMillis,
    int queuedChanges,
    long queuedBytes,
    long skewMillis) {

  /** The names appear in JMX, the metrics and the status page. */
  public enum State {
    CONNECTING,
    /** One of the two nodes has not finished its repair from the other. */
    REPAIRING,
    IN_STEP,
    /** It answers, but too slowly to be waited for. */
    LAGGING,
    SILENT
  }
}
