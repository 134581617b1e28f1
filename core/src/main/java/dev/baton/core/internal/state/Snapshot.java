package dev.baton.core.internal.state;

import dev.baton.core.internal.text.Printable;

/**
 * A session's id and last access time, with its full state, a delta or an empty state.
 *
 * @param accessedMillis the last access, on this node's monotonic clock. The wire format converts
 *     it between nodes' clocks, preserving its age
 */
public record Snapshot(String id, SessionState state, long accessedMillis) {
  private static final int OVERHEAD_BYTES = 32;

  /** An upper bound for the size on the wire. */
  public long size() {
    return OVERHEAD_BYTES + id.length() + state.size();
  }

  @Override
  public String toString() {
    return Printable.sessionId(id) + " " + state;
  }
}
