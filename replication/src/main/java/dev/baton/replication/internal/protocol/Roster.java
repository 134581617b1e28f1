package dev.baton.replication.internal.protocol;

import dev.baton.membership.internal.Member;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The peers, and one connection to each.
 *
 * <p>A node is a peer while it is in the membership's view, or answers, or is connected to a peer
 * that answers. The view alone would not do: a node that wakes still has its old one, and a node
 * that only its neighbours can reach goes on confirming writes.
 */
final class Roster {
  private static final Logger LOG = LoggerFactory.getLogger(Roster.class);

  /** Two connections between the same nodes that open within this time have crossed. */
  private static final long CROSSING_MILLIS = 2000;

  private static final long SKEW_WARNING_MILLIS = 5000;

  /** Copied on write, because closing a connection may change them during a loop. */
  final List<Peer> peers = new CopyOnWriteArrayList<>();

  final List<Connection> connections = new CopyOnWriteArrayList<>();

  private final ProtocolEngine cluster;
  private Map<Long, Member> view = Map.of();
  private boolean hasView;

  /** Nodes that are known to have stopped, while the view or a neighbour still lists them. */
  private final Set<Long> departed = new HashSet<>();

  Roster(ProtocolEngine cluster) {
    this.cluster = cluster;
  }

  void viewChanged(List<Member> members) {
    view = new LinkedHashMap<>();
    members.forEach(member -> view.put(member.id(), member));
    if (!hasView) {
      cluster.awake.unsettle();
    }
    // Those who were there first may hold sessions. Later ones count once they have connected.
    learn(members, !hasView);
    hasView = true;
    cluster.repair.checkSoon();
  }

  boolean hasView() {
    return hasView;
  }

  void connected(Connection connection) {
    connections.add(connection);
    connection.send(
        new Frame.Hello(
            cluster.self, cluster.clocks(), cluster.uptimeMillis(), cluster.apps(), linked()));
  }

  void greeted(Connection connection, Frame.Hello hello) {
    Member member = hello.sender();
    if (member.id() == cluster.self.id()) {
      connection.close();
      return;
    }
    departed.remove(member.id());
    Peer peer = peer(member);
    Connection old = peer.connection;
    if (old != null) {
      if (prevails(old, peer) && !prevails(connection, peer)) {
        connection.close();
        return;
      }
      old.close();
    }
    if (peer.apps == null) {
      LOG.info("Connected to node {}", peer);
    }
    connection.peer = peer;
    peer.connection = connection;
    peer.count();
    peer.answered(cluster.awake.millis());
    peer.linked = hello.linked();
    // A node that has been away waits for those it has missed. One that has been running does not:
    // the list may come from a node that has just woken, and name the dead.
    learn(hello.linked(), cluster.awake.isSettling());
    serves(peer, hello.apps());
    // These may have changed since this node's greeting left.
    connection.send(new Frame.Apps(cluster.apps()));
    announceLinks();
    cluster.absences.tell(peer);
    connection.ping();
    cluster.repair.connected(peer, hello.uptimeMillis());
    cluster.fetches.connected(peer);
    cluster.handovers.connected(peer);
  }

  /** Of two connections that crossed, both ends keep the one that the lower id dialled. */
  private boolean prevails(Connection connection, Peer peer) {
    return connection.dialled == (cluster.self.id() < peer.member.id())
        && cluster.now() - connection.openedMillis < CROSSING_MILLIS;
  }

  void disconnected(Connection connection) {
    connections.remove(connection);
    Peer peer = connection.peer;
    if (peer != null) {
      connection.peer = null;
      peer.connection = null;
      peer.leaseEndMillis = Long.MIN_VALUE;
      peer.outbox.rewind();
      cluster.updateStanding();
      announceLinks();
    }
  }

  void serves(Peer peer, List<Long> apps) {
    Set<Long> before = peer.apps == null ? Set.copyOf(apps) : peer.apps;
    Set<Long> now = Set.copyOf(apps);
    peer.apps = now;
    peer.holds.retainAll(now);
    for (long app : cluster.apps()) {
      // A node that opens an application may bring sessions. One that closes it may have handed
      // some to one peer and not to another, or to this node after the others had pulled.
      if (now.contains(app) && !before.contains(app)) {
        peer.progress(app).needed++;
        cluster.handovers.connected(peer);
      } else if (before.contains(app) && !now.contains(app)) {
        for (Peer other : peers) {
          other.progress(app).needed++;
          other.send(new Frame.Handover(app, 0));
        }
      }
    }
    cluster.updateStanding();
  }

  void linked(Peer peer, List<Member> members) {
    peer.linked = members;
    learn(members, false);
  }

  void noteSkew(Peer peer, long skewMillis) {
    if (Math.abs(skewMillis) > SKEW_WARNING_MILLIS
        && Math.abs(peer.skewMillis) <= SKEW_WARNING_MILLIS) {
      LOG.warn(
          "The clock of node {} is {} s {} this node's. Sessions are unaffected, but check the"
              + " time service.",
          peer,
          Math.round(Math.abs(skewMillis) / 1000.0),
          skewMillis > 0 ? "ahead of" : "behind");
    }
    peer.skewMillis = skewMillis;
  }

  void left(Peer peer) {
    LOG.info("Node {} has stopped", peer);
    retire(peer);
  }

  void tick() {
    long awake = cluster.awake.millis();
    for (Connection connection : connections) {
      if (awake - connection.heardAwakeMillis >= Timing.DEAD_LINK) {
        connection.close();
      } else if (connection.peer != null
          && cluster.now() - connection.pingedMillis >= Timing.PING) {
        connection.ping();
      }
    }
    Set<Long> listed = new HashSet<>(view.keySet());
    for (Peer peer : peers) {
      if (peer.isResponsive()) {
        learn(peer.linked, false);
        peer.linked.forEach(member -> listed.add(member.id()));
      }
    }
    departed.retainAll(listed);
    for (Peer peer : peers) {
      reportSilence(peer);
      if (!peer.isSilent() || peer.outbox.hasLeaseRunning(cluster.now())) {
        continue;
      }
      if (isReplaced(peer.member)) {
        retire(peer);
      } else if (!listed.contains(peer.member.id())) {
        if (peer.counts()) {
          LOG.warn("Node {} is out of reach, and has been dropped from the cluster", peer);
        }
        remove(peer);
      }
    }
  }

  /**
   * A node that is dead leaves the view before this. One that stays has a fault that needs mending.
   */
  private static void reportSilence(Peer peer) {
    boolean unreachable = peer.silenceMillis() >= Timing.GIVE_UP;
    if (unreachable && !peer.reportedUnreachable) {
      LOG.warn(
          "Node {} is in the cluster, but its data port has not answered for {} s, so sessions are not shared with it."
              + " Check the firewall, and that node's dataPort and advertiseAddress.",
          peer,
          Timing.GIVE_UP / 1000);
    } else if (!unreachable && peer.reportedUnreachable) {
      LOG.info("Node {} answers again", peer);
    }
    peer.reportedUnreachable = unreachable;
  }

  /** Whether another node now answers at this member's address, so that it cannot come back. */
  boolean isReplaced(Member member) {
    return member.dataAddress().equals(cluster.self.dataAddress())
        || peers.stream()
            .anyMatch(
                peer ->
                    peer.member.id() != member.id()
                        && peer.member.dataAddress().equals(member.dataAddress())
                        && peer.connection != null
                        && peer.isResponsive());
  }

  /** Whether a peer that answers has a connection to this member. */
  boolean isLinkedToNeighbour(Member member) {
    return peers.stream().anyMatch(peer -> peer.isResponsive() && peer.linked.contains(member));
  }

  private void learn(List<Member> members, boolean count) {
    for (Member member : members) {
      boolean self = member.dataAddress().equals(cluster.self.dataAddress());
      if (!self && member.id() != cluster.self.id() && !departed.contains(member.id())) {
        Peer peer = peer(member);
        if (count) {
          peer.count();
        }
      }
    }
  }

  private Peer peer(Member member) {
    for (Peer peer : peers) {
      if (peer.member.id() == member.id()) {
        return peer;
      }
    }
    Peer peer = new Peer(member, cluster.awake);
    peers.add(peer);
    cluster.updateStanding();
    return peer;
  }

  private void retire(Peer peer) {
    departed.add(peer.member.id());
    remove(peer);
    cluster.absences.forget(peer.member);
  }

  private void remove(Peer peer) {
    if (peer.connection != null) {
      peer.connection.close();
    }
    // Its last writes may have reached others and not this node.
    cluster.repair.lost(peer);
    peers.remove(peer);
    cluster.updateStanding();
  }

  private void announceLinks() {
    Frame frame = new Frame.Linked(linked());
    peers.forEach(peer -> peer.send(frame));
  }

  private List<Member> linked() {
    List<Member> members = new ArrayList<>();
    peers.stream()
        .filter(peer -> peer.connection != null)
        .forEach(peer -> members.add(peer.member));
    return members;
  }
}
