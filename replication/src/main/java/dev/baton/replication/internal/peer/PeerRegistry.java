package dev.baton.replication.internal.peer;

import dev.baton.membership.internal.Member;
import dev.baton.replication.internal.link.Connection;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.wire.Frame;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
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

  private final List<PeerListener> listeners = new CopyOnWriteArrayList<>();

  /** Nodes that are known to have stopped, while the view or a neighbor still lists them. */
  private final Set<Long> stoppedIds = new HashSet<>();

  private @Nullable List<Member> view;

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
    return peers.contains(peer);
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
    for (Peer peer : peers) {
      if (peer.member().id() == nodeId) {
        peer.send(frame);
      }
    }
  }

  public void viewChanged(List<Member> members) {
    if (view == null) {
      clock.startGracePeriod();
    }
    // The nodes of the first view may hold sessions. Later ones are joining until they connect.
    discover(members, view == null);
    view = List.copyOf(members);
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
    discover(neighbors, clock.isInGracePeriod());
    return peer;
  }

  public void disconnected(Peer peer) {
    peer.disconnected();
    broadcast(new Frame.Neighbors(neighbors()));
  }

  public void neighborsChanged(Peer peer, List<Member> neighbors) {
    peer.setNeighbors(neighbors);
    discover(neighbors, false);
  }

  public void saidGoodbye(Peer peer) {
    LOG.info("Node {} has stopped", peer);
    remove(peer, true);
  }

  /** Removes the peers that have timed out, hold no lease, and are replaced or listed nowhere. */
  public void tick() {
    Set<Long> listed = new HashSet<>();
    if (view != null) {
      view.forEach(member -> listed.add(member.id()));
    }
    for (Peer peer : peers) {
      if (peer.state().isResponsive()) {
        discover(peer.neighbors(), false);
        peer.neighbors().forEach(member -> listed.add(member.id()));
      }
    }
    stoppedIds.retainAll(listed);
    for (Peer peer : peers) {
      peer.logIfUnreachable();
      if (!peer.state().hasTimedOut() || peer.sendQueue().isLeased(clock.millis())) {
        continue;
      }
      if (isReplaced(peer.member())) {
        remove(peer, true);
      } else if (!listed.contains(peer.member().id())) {
        if (peer.state().mayHoldSessions()) {
          LOG.warn("Node {} is unreachable, and has been removed from the cluster", peer);
        }
        remove(peer, false);
      }
    }
  }

  /** Whether another node now answers at this member's address, so that it cannot come back. */
  boolean isReplaced(Member member) {
    return member.dataAddress().equals(self.dataAddress())
        || connectedAt(member.dataAddress())
            .anyMatch(peer -> peer.member().id() != member.id() && peer.state().isResponsive());
  }

  /** Whether a peer that answers has a connection to this member. */
  boolean isReachableIndirectly(Member member) {
    return peers.stream().anyMatch(p -> p.state().isResponsive() && p.neighbors().contains(member));
  }

  Stream<Peer> connectedAt(InetSocketAddress address) {
    return peers.stream()
        .filter(peer -> peer.connection() != null && peer.member().dataAddress().equals(address));
  }

  /** Returns the nodes that this node has a connection to. */
  public List<Member> neighbors() {
    return peers.stream().filter(peer -> peer.connection() != null).map(Peer::member).toList();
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
    for (Peer peer : peers) {
      if (peer.member().id() == member.id()) {
        return peer;
      }
    }
    Peer peer = new Peer(member, clock, this::changed);
    peers.add(peer);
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
    listeners.forEach(listener -> listener.peerRemoved(peer, stopped));
  }
}
