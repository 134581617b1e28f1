package dev.baton.replication.internal.peer;

/** Called by the {@link PeerRegistry} at once after each change. */
public interface PeerListener {
  default void peerAdded(Peer peer) {}

  /** The first view has arrived, or a peer's connection, lease or applications have changed. */
  default void peersChanged() {}

  /** The peer is gone: for certain if it has {@code stopped}, or else perhaps only unreachable. */
  default void peerRemoved(Peer peer, boolean stopped) {}
}
