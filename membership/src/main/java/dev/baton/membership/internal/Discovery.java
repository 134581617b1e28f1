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
  DNS
}
