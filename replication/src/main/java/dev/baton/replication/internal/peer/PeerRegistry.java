package dev.baton.replication.internal.peer;

import dev.baton.membership.internal.Member;
import dev.baton.replication.internal.link.Connection;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.wire.Frame;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The current peers.
 *
 * <p>A node is a peer while it is in the membership view, or answers, or is connected to a peer
 * that answers. The view alone is not enough: a node that resumes from a pause still has its old
 * view, and a node that only its neighbors can reach goes on confirming writes.
 */
public final class PeerRegistry {
  private static final Logger LOG = LoggerFactory.getLogger(PeerRegistry.class);

  private final Member self;
  private final ProtocolClock clock;

  /** Copied on write, because a callback may change these lists during a loop. */
  private final List<Peer> peers = new CopyOnWriteArrayList<>();

  private final Map<Long, Peer> byId = new HashMap<>();

  /** An address has several peers when a node has restarted, until the old one is removed. */
  private final Map<InetSocketAddress, List<Peer>> byAddress = new HashMap<>();

  /** The neighbors of the peers that were alive at the last tick. */
  private final NeighborIndex neighborIndex = new NeighborIndex();

  private final List<PeerListener> listeners = new CopyOnWriteArrayList<>();

  /** Nodes that are known to have stopped, while the view or a neighbor still lists them. */
  private final Set<Long> stoppedIds = new HashSet<>();

  /** The ids in the membership view. */
  private @Nullable Set<Long> view;

  public PeerRegistry(Member self, ProtocolClock clock) {
    this.self = self;
    this.clock = clock;
  }

  public void addListener(PeerListener listener) {
    listeners.add(listener);
  }

  public void removeListener(PeerListener listener) {
    listeners.remove(listener);
  }

  public Member self() {
    return self;
  }

  /** Returns the live list, which callers must not change. */
  public List<Peer> all() {
    return peers;
  }

  public boolean contains(Peer peer) {
    return byId.get(peer.member().id()) == peer;
  }

  public boolean hasView() {
    return view != null;
  }

  /** Sends a frame to every peer that has a connection. */
  public void broadcast(Frame frame) {
    peers.forEach(peer -> peer.send(frame));
  }

  /** Sends a frame to one node, if there is a connection to it. */
  public void send(long nodeId, Frame frame) {
    Peer peer = byId.get(nodeId);
    if (peer != null) {
      peer.send(frame);
    }
  }

  public void viewChanged(List<Member> members) {
    if (view == null) {
      clock.startGracePeriod();
    }
    // The nodes of the first view may hold sessions. Later ones are joining until they connect.
    discover(members, view == null);
    view = members.stream().map(Member::id).collect(Collectors.toSet());
    changed();
  }

  /** Makes this the node's connection, and closes any that it had. */
  public Peer connected(Member member, Connection connection, List<Member> neighbors) {
    stoppedIds.remove(member.id());
    Peer peer = findOrAdd(member);
    if (peer.connection() != null) {
      peer.connection().close();
    }
    peer.connected(connection);
    peer.setNeighbors(neighbors);
    // A node that has just started or resumed waits for the nodes that it has missed. One that has
    // been running does not: the list may come from a node that has just resumed, and be stale.
    discoverNeighbors(neighbors, clock.isInGracePeriod());
    return peer;
  }

  public void disconnected(Peer peer) {
    peer.disconnected();
    broadcast(new Frame.Neighbors(neighbors()));
  }

  public void neighborsChanged(Peer peer, List<Member> neighbors) {
    peer.setNeighbors(neighbors);
    discoverNeighbors(neighbors, false);
  }

  public void saidGoodbye(Peer peer) {
    LOG.info("Node {} has stopped", peer);
    remove(peer, true);
  }

  /** Removes the peers that have timed out, hold no lease, and are replaced or listed nowhere. */
  public void tick() {
    for (Peer peer : peers) {
      if (!peer.state().isAlive()) {
        neighborIndex.remove(peer);
      } else if (neighborIndex.put(peer, peer.neighbors())) {
        discoverNeighbors(peer.neighbors(), false);
      }
    }
    stoppedIds.removeIf(id -> !isListed(id));
    for (Peer peer : peers) {
      peer.tick();
      if (isReachableIndirectly(peer.member())) {
        peer.listedByNeighbor();
      }

      if (!peer.state().hasTimedOut() || peer.sendQueue().isLeased(clock.millis())) {
        continue;
      }
      if (isReplaced(peer.member())) {
        remove(peer, true);
      } else if (!isListed(peer.member().id())) {
        if (peer.state().mayHoldSessions()) {
          LOG.warn("Node {} is unreachable, and has been removed from the cluster", peer);
        }
        remove(peer, false);
      }
    }
  }

  private boolean isListed(long nodeId) {
    return (view != null && view.contains(nodeId)) || neighborIndex.contains(nodeId);
  }

  /** Whether another node now answers at this member's address, so that it cannot come back. */
  boolean isReplaced(Member member) {
    return member.dataAddress().equals(self.dataAddress())
        || connectedAt(member.dataAddress())
            .anyMatch(peer -> peer.member().id() != member.id() && peer.state().isAlive());
  }

  /** Whether a peer that answers has a connection to this member. */
  boolean isReachableIndirectly(Member member) {
    return neighborIndex.contains(member.id());
  }

  Stream<Peer> connectedAt(InetSocketAddress address) {
    return byAddress.getOrDefault(address, List.of()).stream()
        .filter(peer -> peer.connection() != null);
  }

  /** Returns the nodes that this node has a connection to. */
  public List<Member> neighbors() {
    return peers.stream().filter(peer -> peer.connection() != null).map(Peer::member).toList();
  }

  private void discoverNeighbors(List<Member> members, boolean mayHoldSessions) {
    discover(members, mayHoldSessions);
    for (Member member : members) {
      Peer peer = byId.get(member.id());
      if (peer != null) {
        peer.listedByNeighbor();
      }
    }
  }

  private void discover(List<Member> members, boolean mayHoldSessions) {
    for (Member member : members) {
      boolean isSelf = member.id() == self.id() || member.dataAddress().equals(self.dataAddress());
      if (!isSelf && !stoppedIds.contains(member.id())) {
        Peer peer = findOrAdd(member);
        if (mayHoldSessions) {
          peer.expectSessions();
        }
      }
    }
  }

  private Peer findOrAdd(Member member) {
    Peer known = byId.get(member.id());
    if (known != null) {
      return known;
    }
    Peer peer = new Peer(member, clock, this::changed);
    peers.add(peer);
    byId.put(member.id(), peer);
    byAddress.computeIfAbsent(member.dataAddress(), address -> new ArrayList<>()).add(peer);
    listeners.forEach(listener -> listener.peerAdded(peer));
    return peer;
  }

  private void changed() {
    listeners.forEach(PeerListener::peersChanged);
  }

  private void remove(Peer peer, boolean stopped) {
    if (stopped) {
      stoppedIds.add(peer.member().id());
    }
    if (peer.connection() != null) {
      peer.connection().close();
    }
    peers.remove(peer);
    byId.remove(peer.member().id());
    byAddress.computeIfPresent(
        peer.member().dataAddress(),
        (address, at) -> {
          at.remove(peer);
          return at.isEmpty() ? null : at;
        });
    neighborIndex.remove(peer);
    listeners.forEach(listener -> listener.peerRemoved(peer, stopped));
  }
}
