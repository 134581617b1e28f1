package dev.baton.membership.internal;

/** How a node finds its peers. */
public enum Discovery {
  /** Probes a range of loopback ports. */
  LOCAL,
  /** Contacts a fixed list of seed nodes. */
  STATIC,
  /** Sends requests to a multicast group. */
  MULTICAST,
  /** Contacts every address that one DNS name resolves to. */
  DNS;

  /** The number of ports that {@link #LOCAL} probes. */
  public static final int LOCAL_PORTS = 32;
}
