package dev.baton.replication.internal.protocol;

import dev.baton.core.internal.session.DigestIndex;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;

/** Asks every responsive peer for sessions that this node may be behind on. */
final class Fetches {
  /** More wait in line, so that made-up ids cannot load the peers. */
  static final int MAX_IN_FLIGHT = 256;

  /** More are refused. */
  private static final int MAX_WAITING = 10_000;

  private static final class Fetch {
    final ApplicationReplicator channel;
    final List<String> ids;
    final CompletableFuture<Boolean> result;
    final long deadlineAwakeMillis;
    final List<Peer> awaited = new ArrayList<>();
    boolean complete = true;

    Fetch(
        ApplicationReplicator channel,
        List<String> ids,
        CompletableFuture<Boolean> result,
        long deadline) {
      this.channel = channel;
      this.ids = ids;
      this.result = result;
      this.deadlineAwakeMillis = deadline;
    }
  }

  private final ProtocolEngine cluster;
  private final Map<Long, Fetch> inFlight = new LinkedHashMap<>();
  private final Queue<Fetch> waiting = new ArrayDeque<>();
  private long lastRequest;

  Fetches(ProtocolEngine cluster) {
    this.cluster = cluster;
  }

  void ask(ApplicationReplicator channel, List<String> ids, CompletableFuture<Boolean> result) {
    if (waiting.size() >= MAX_WAITING) {
      result.completeExceptionally(channel.unavailable("Too many sessions are being fetched"));
    } else {
      waiting.add(new Fetch(channel, ids, result, cluster.awake.millis() + Timing.FETCH_LIMIT));
    }
  }

  /** Starts the fetches that there is room for. */
  void advance() {
    while (!waiting.isEmpty() && inFlight.size() < MAX_IN_FLIGHT) {
      Fetch fetch = waiting.remove();
      fetch.complete = cluster.roster.hasView();
      for (Peer peer : cluster.roster.peers) {
        if (peer.isResponsive()) {
          fetch.awaited.add(peer);
        } else if (peer.counts() && peer.silenceMillis() < Timing.GIVE_UP) {
          fetch.complete &= !peer.serves(fetch.channel.app);
        }
      }
      if (fetch.awaited.isEmpty()) {
        fetch.result.complete(fetch.complete);
      } else {
        fetch.channel.sessions().counters().increment(Counter.FETCHES);
        inFlight.put(++lastRequest, fetch);
        Frame frame = frame(lastRequest, fetch);
        fetch.awaited.forEach(peer -> peer.send(frame));
      }
    }
  }

  private static Frame frame(long request, Fetch fetch) {
    DigestIndex inventory = fetch.channel.sessions().digestIndex();
    long[] fingerprints = fetch.ids.stream().mapToLong(inventory::fingerprint).toArray();
    return new Frame.Fetch(request, fetch.channel.app, fetch.ids, fingerprints);
  }

  void connected(Peer peer) {
    inFlight.forEach(
        (request, fetch) -> {
          if (fetch.awaited.contains(peer)) {
            peer.send(frame(request, fetch));
          }
        });
  }

  void answered(Peer peer, Frame.Fetched answer) {
    Fetch fetch = inFlight.get(answer.request());
    if (fetch != null && fetch.awaited.remove(peer)) {
      fetch.complete &= answer.complete();
      answer.sessions().forEach(fetch.channel.sessions()::merge);
      if (fetch.awaited.isEmpty()) {
        inFlight.remove(answer.request());
        fetch.result.complete(fetch.complete);
      }
    }
  }

  /** Stops waiting for peers that have fallen silent or gone. */
  void tick() {
    long awake = cluster.awake.millis();
    List<Fetch> finished = new ArrayList<>();
    for (Fetch fetch : inFlight.values()) {
      for (Peer peer : List.copyOf(fetch.awaited)) {
        boolean present = cluster.roster.peers.contains(peer);
        if (!present || peer.isSilent()) {
          fetch.awaited.remove(peer);
          fetch.complete &= !present || !peer.serves(fetch.channel.app);
        }
      }
      if (fetch.awaited.isEmpty() || awake >= fetch.deadlineAwakeMillis) {
        finished.add(fetch);
      }
    }
    inFlight.values().removeAll(finished);
    for (Fetch fetch : finished) {
      if (fetch.awaited.isEmpty()) {
        fetch.result.complete(fetch.complete);
      } else {
        // The peer is alive and may hold a newer copy, so this node's must not be served.
        fetch.result.completeExceptionally(fetch.channel.unavailable("The peers are overloaded"));
      }
    }
  }

  void stop() {
    waiting.addAll(inFlight.values());
    inFlight.clear();
    while (!waiting.isEmpty()) {
      waiting.remove().result.completeExceptionally(Broadcast.stopped());
    }
  }
}
