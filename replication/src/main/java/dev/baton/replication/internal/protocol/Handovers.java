package dev.baton.replication.internal.protocol;

import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Before an application closes here, has its peers pull whatever they lack of it. */
final class Handovers {
  private static final Logger LOG = LoggerFactory.getLogger(Handovers.class);

  private record Handover(
      ApplicationReplicator channel,
      long token,
      List<Peer> awaited,
      long deadlineAwakeMillis,
      CompletableFuture<Void> done) {}

  private final ProtocolEngine cluster;
  private final List<Handover> running = new ArrayList<>();
  private long lastToken;

  Handovers(ProtocolEngine cluster) {
    this.cluster = cluster;
  }

  void begin(ApplicationReplicator channel, CompletableFuture<Void> done) {
    long deadline = cluster.awake.millis() + Timing.HANDOVER_LIMIT;
    List<Peer> peers = new ArrayList<>(cluster.roster.peers);
    running.add(new Handover(channel, ++lastToken, peers, deadline, done));
    peers.forEach(peer -> peer.send(new Frame.Handover(channel.app, lastToken)));
  }

  /** Asks again, since a peer forgets the request with its connection or its application. */
  void connected(Peer peer) {
    for (Handover handover : running) {
      if (!handover.awaited.contains(peer)) {
        handover.awaited.add(peer);
      }
      peer.send(new Frame.Handover(handover.channel.app, handover.token));
    }
  }

  void repaired(Peer peer, Frame.Repaired repaired) {
    if (peer.serves(repaired.app())) {
      peer.holds.add(repaired.app());
    }
    ApplicationReplicator channel = cluster.channel(repaired.app());
    if (channel != null) {
      channel.sessions().counters().increment(Counter.REPAIRS_SERVED_FULLY);
    }
    for (Handover handover : running) {
      if (handover.channel == channel && handover.token <= repaired.token()) {
        handover.awaited.remove(peer);
      }
    }
    cluster.updateStanding();
  }

  void tick() {
    for (Handover handover : List.copyOf(running)) {
      long app = handover.channel.app;
      handover.awaited.removeIf(
          peer ->
              !peer.isResponsive() || !peer.serves(app) || !cluster.roster.peers.contains(peer));
      boolean late = cluster.awake.millis() >= handover.deadlineAwakeMillis;
      if (late) {
        LOG.warn(
            "{} closes although {} did not finish taking over its sessions in {} s",
            handover.channel.sessions().name(),
            handover.awaited,
            Timing.HANDOVER_LIMIT / 1000);
      }
      if (late || handover.awaited.isEmpty()) {
        running.remove(handover);
        handover.done.complete(null);
      }
    }
  }

  void stop() {
    running.forEach(handover -> handover.done.complete(null));
    running.clear();
  }
}
