package dev.baton.replication.internal.peer;

import dev.baton.membership.internal.Member;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The nodes to which some peer has a connection. Only a list that has changed is read again. */
final class NeighborIndex {
  private final Map<Peer, List<Member>> lists = new HashMap<>();

  /** How many of the lists name each node. */
  private final Map<Long, Integer> counts = new HashMap<>();

  /** Makes this the peer's list, and returns whether it was not before. */
  @SuppressWarnings("ReferenceEquality")
  boolean put(Peer peer, List<Member> neighbors) {
    if (lists.get(peer) == neighbors) {
      return false;
    }
    remove(peer);
    lists.put(peer, neighbors);
    neighbors.forEach(member -> counts.merge(member.id(), 1, Integer::sum));
    return true;
  }

  void remove(Peer peer) {
    List<Member> old = lists.remove(peer);
    if (old != null) {
      old.forEach(member -> counts.computeIfPresent(member.id(), (id, n) -> n == 1 ? null : n - 1));
    }
  }

  boolean contains(long nodeId) {
    return counts.containsKey(nodeId);
  }
}
