package dev.baton.core.internal.state;

import dev.baton.core.internal.text.Printable;

/**
 * News of one session: all of its state, a part, or none.
 *
 * @param accessedMillis the last access, on the monotonic clock of the node that holds this object;
 *     the wire format translates it, so that its age is kept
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
