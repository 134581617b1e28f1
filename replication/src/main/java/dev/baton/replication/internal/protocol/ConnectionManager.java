package dev.baton.replication.internal.protocol;

import dev.baton.membership.internal.Member;
import dev.baton.replication.internal.fetch.Fetcher;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.peer.LostPeers;
import dev.baton.replication.internal.peer.Peer;
import dev.baton.replication.internal.peer.PeerRegistry;
import dev.baton.replication.internal.repair.Handovers;
import dev.baton.replication.internal.repair.RepairScheduler;
import dev.baton.replication.internal.sync.ApplicationRegistry;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The open connections. It performs the protocol's handshake, and keeps one for each peer. */
final class ConnectionManager {
  /** Two nodes whose connections to each other open within this time have dialed simultaneously. */
  private static final long SIMULTANEOUS_MILLIS = 2000;

  private final int newestVersion;
  private final ProtocolClock clock;
  private final PeerRegistry peers;
  private final LostPeers lostPeers;
  private final ApplicationRegistry applications;
  private final Fetcher fetcher;
  private final RepairScheduler repairs;
  private final Handovers handovers;

  /** Copied on write, because a connection may close during a loop. */
  private final List<ConnectionHandler> open = new CopyOnWriteArrayList<>();

  ConnectionManager(
      int newestVersion,
      ProtocolClock clock,
      PeerRegistry peers,
      LostPeers lostPeers,
      ApplicationRegistry applications,
      Fetcher fetcher,
      RepairScheduler repairs,
      Handovers handovers) {
    this.newestVersion = newestVersion;
    this.clock = clock;
    this.peers = peers;
    this.lostPeers = lostPeers;
    this.applications = applications;
    this.fetcher = fetcher;
    this.repairs = repairs;
    this.handovers = handovers;
  }

  void add(ConnectionHandler handler) {
    open.add(handler);
    List<Long> ids = applications.ids();
    handler.connection.send(
        new Frame.Hello(
            newestVersion,
            peers.self(),
            clock.readAll(),
            clock.uptimeMillis(),
            ids,
            peers.neighbors()));
    handler.connection.flush();
  }

  void completeHandshake(ConnectionHandler handler, Frame.Hello hello, Consumer<Peer> accepted) {
    Member member = hello.sender();
    boolean redundant =
        !isPreferred(handler, member)
            && open.stream().anyMatch(old -> old.isConnectedTo(member) && isPreferred(old, member));
    if (redundant || member.id() == peers.self().id()) {
      handler.connection.close();
      return;
    }
    handler.connection.agreeOn(Math.min(newestVersion, hello.newestVersion()));
    Peer peer = peers.connected(member, handler.connection, hello.neighbors());
    accepted.accept(peer);
    handovers.applicationsChanged(peer, hello.applicationIds());
    // These may have changed since this node sent its own Hello.
    peer.send(new Frame.Applications(applications.ids()));
    peers.broadcast(new Frame.Neighbors(peers.neighbors()));
    peer.send(lostPeers.toFrame());
    handler.leases.request(peer);
    repairs.peerConnected(peer, hello.uptimeMillis());
    fetcher.peerConnected(peer);
    handovers.repeatRequests(peer);
    repairs.startDue();
  }

  /** Of two simultaneous connections, both ends keep the one that the lower id has dialed. */
  private boolean isPreferred(ConnectionHandler handler, Member member) {
    return handler.outbound == (peers.self().id() < member.id())
        && clock.millis() - handler.openedMillis < SIMULTANEOUS_MILLIS;
  }

  void remove(ConnectionHandler handler, @Nullable Peer peer) {
    open.remove(handler);
    if (peer != null) {
      peers.disconnected(peer);
    }
  }

  void tick() {
    open.forEach(ConnectionHandler::tick);
  }

  void flush() {
    open.forEach(handler -> handler.connection.flush());
  }

  void stop() {
    for (ConnectionHandler handler : open) {
      handler.connection.flush();
      handler.connection.send(new Frame.Goodbye());
      handler.connection.flush();
      handler.connection.close();
    }
  }
}
