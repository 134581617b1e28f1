package dev.baton.replication.internal.simulation.client;

/**
 * How a request goes about its work.
 *
 * @param beforeMillis how long it works between its first read and its action
 * @param afterMillis how long it works between its action and its commit
 */
public record Plan(Mode mode, long beforeMillis, long afterMillis) {
  public enum Mode {
    /** Takes ownership before it reads, as a POST does. */
    OWNING,
    /** Takes ownership, reads, and is then parked as an asynchronous request. */
    PARKED,
    /** Reads without ownership, as a GET does whose route has been learned. */
    UNOWNED,
    /** Reads nothing, and runs without ownership. */
    BLIND,
    /** Is no request at all, but a thread or a WebSocket that has kept the session. */
    OUTSIDE;

    public boolean acquires() {
      return this == OWNING || this == PARKED;
    }
  }

  public static Plan owning(long beforeMillis) {
    return new Plan(Mode.OWNING, beforeMillis, 0);
  }

  public static Plan of(Mode mode, long beforeMillis) {
    return new Plan(mode, beforeMillis, 0);
  }
}
