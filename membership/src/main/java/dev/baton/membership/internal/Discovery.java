package dev.baton.membership.internal;

/** How a node finds the others. */
public enum Discovery {
  /** Probes a range of loopback ports. */
  LOCAL,
  /** Asks a list of seeds. */
  STATIC,
  /** Asks a multicast group. */
  MULTICAST,
  /** Asks every address of one name. */
  DNS;

  /** How many ports the range of {@link #LOCAL} has. */
  public static final int LOCAL_PORTS = 32;
}
