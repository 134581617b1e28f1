package dev.baton.replication.internal.peer;

/** What can be expected of a peer at this moment. */
public enum PeerState {
  /** It joined after this node and has not connected yet, so nobody waits for its start. */
  JOINING,
  /** It joined after this node and timed out without connecting. */
  NEVER_CONNECTED,
  /** It answers pings and acknowledges changes in time. */
  HEALTHY,
  /** It answers pings, but acknowledges changes too slowly for writers to wait for it. */
  LAGGING,
  /** It answers, but has been late so often that nobody waits for it. It gets no lease. */
  DEMOTED,
  /** It has timed out, and may hold sessions that this node lacks. */
  SILENT,
  /** It has been silent for so long that lookups no longer take it into account. */
  UNREACHABLE;

  public boolean mayHoldSessions() {
    return this != JOINING && this != NEVER_CONNECTED;
  }

  /** Whether a request should wait for the peer's answer. */
  public boolean isResponsive() {
    return this == HEALTHY || this == LAGGING;
  }

  public boolean hasTimedOut() {
    return this != JOINING && !isAlive();
  }

  /** Whether it answers, however slowly. */
  public boolean isAlive() {
    return isResponsive() || this == DEMOTED;
  }
}
