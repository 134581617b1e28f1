package dev.baton.replication.internal.fetch;

import dev.baton.core.internal.session.DigestIndex;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.link.ProtocolExecutor;
import dev.baton.replication.internal.peer.Peer;
import dev.baton.replication.internal.peer.PeerRegistry;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;

/** Asks every responsive peer for sessions of which this node's replicas may be stale. */
public final class Fetcher {
  /** Further fetches wait in a queue, so that made-up session ids cannot overload the peers. */
  private static final int MAX_IN_FLIGHT = 256;

  private static final int MAX_WAITING = 10_000;
  private static final long TIMEOUT_MILLIS = 5000;

  private static final class Fetch {
    final ReplicatedApplication application;
    final List<String> ids;
    final CompletableFuture<Boolean> result;
    final List<Peer> awaited = new ArrayList<>();
    long deadlineRunningMillis;

    /** The fingerprints in the last request, and whether an answer has been merged since. */
    long[] fingerprints = {};

    boolean merged;
    boolean complete;

    Fetch(ReplicatedApplication application, List<String> ids, CompletableFuture<Boolean> result) {
      this.application = application;
      this.ids = ids;
      this.result = result;
    }

    long[] currentFingerprints() {
      DigestIndex index = application.sessions().digestIndex();
      return ids.stream().mapToLong(index::fingerprint).toArray();
    }

    Frame toFrame(long requestId) {
      fingerprints = currentFingerprints();
      return new Frame.FetchRequest(requestId, application.id(), ids, fingerprints);
    }
  }

  private final ProtocolClock clock;
  private final PeerRegistry peers;
  private final Map<Long, Fetch> inFlight = new LinkedHashMap<>();
  private final Queue<Fetch> waiting = new ArrayDeque<>();
  private long lastRequestId;

  public Fetcher(ProtocolClock clock, PeerRegistry peers) {
    this.clock = clock;
    this.peers = peers;
  }

  /** Queues a fetch. Its result is false if a peer that may know more did not answer. */
  public void fetch(
      ReplicatedApplication application, List<String> ids, CompletableFuture<Boolean> result) {
    if (waiting.size() >= MAX_WAITING) {
      result.completeExceptionally(application.unavailable("Too many sessions are being fetched"));
    } else {
      Fetch fetch = new Fetch(application, ids, result);
      fetch.deadlineRunningMillis = clock.runningMillis() + TIMEOUT_MILLIS;
      waiting.add(fetch);
    }
  }

  /** Starts as many queued fetches as there is room for. */
  public void startWaiting() {
    while (!waiting.isEmpty() && inFlight.size() < MAX_IN_FLIGHT) {
      Fetch fetch = waiting.remove();
      fetch.complete = peers.hasView();
      for (Peer peer : peers.all()) {
        if (peer.state().isResponsive()) {
          fetch.awaited.add(peer);
        } else if (fetch.application.sync().mayKnowMore(peer)) {
          fetch.complete = false;
        }
      }
      if (fetch.awaited.isEmpty()) {
        fetch.result.complete(fetch.complete);
      } else {
        fetch.application.sessions().counters().increment(Counter.FETCHES);
        inFlight.put(++lastRequestId, fetch);
        Frame frame = fetch.toFrame(lastRequestId);
        Frame time = new Frame.ClusterTime(clock.clusterClock().next());
        for (Peer peer : fetch.awaited) {
          peer.send(time);
          peer.send(frame);
        }
      }
    }
  }

  /** Repeats the requests that the peer has not answered, on its new connection. */
  public void peerConnected(Peer peer) {
    inFlight.forEach(
        (requestId, fetch) -> {
          if (fetch.awaited.contains(peer)) {
            peer.send(new Frame.ClusterTime(clock.clusterClock().next()));
            peer.send(fetch.toFrame(requestId));
          }
        });
  }

  public void received(Peer peer, Frame.FetchResponse response) {
    Fetch fetch = inFlight.get(response.requestId());
    if (fetch != null && fetch.awaited.remove(peer)) {
      fetch.complete &= response.complete();
      response.sessions().forEach(fetch.application.sessions()::merge);
      fetch.merged |= !response.sessions().isEmpty();
      if (fetch.awaited.isEmpty()) {
        inFlight.remove(response.requestId());
        fetch.result.complete(fetch.complete);
      }
    }
  }

  /**
   * Asks again with the fingerprints of what has arrived. A peer that is slow to read a swapped
   * session can then answer without its store. Its first answer counts.
   */
  private static void askAgain(long requestId, Fetch fetch) {
    if (fetch.merged && !Arrays.equals(fetch.fingerprints, fetch.currentFingerprints())) {
      Frame frame = fetch.toFrame(requestId);
      fetch.awaited.forEach(peer -> peer.send(frame));
    }
    fetch.merged = false;
  }

  /** Stops waiting for peers that have timed out, or been demoted or removed. */
  public void tick() {
    long now = clock.runningMillis();
    List<Fetch> finished = new ArrayList<>();
    for (Fetch fetch : inFlight.values()) {
      for (Peer peer : List.copyOf(fetch.awaited)) {
        boolean removed = !peers.contains(peer);
        if (removed || !peer.state().isResponsive()) {
          fetch.awaited.remove(peer);
          fetch.complete &= removed || !fetch.application.sync().mayKnowMore(peer);
        }
      }
      if (fetch.awaited.isEmpty() || now >= fetch.deadlineRunningMillis) {
        finished.add(fetch);
      }
    }
    inFlight.values().removeAll(finished);
    inFlight.forEach(Fetcher::askAgain);
    for (Fetch fetch : finished) {
      if (fetch.awaited.isEmpty()) {
        fetch.result.complete(fetch.complete);
      } else {
        // The peer is alive and may hold a newer replica, so this node's must not be served.
        fetch.result.completeExceptionally(
            fetch.application.unavailable("The peers are overloaded"));
      }
    }
  }

  public void stop() {
    waiting.addAll(inFlight.values());
    inFlight.clear();
    while (!waiting.isEmpty()) {
      ProtocolExecutor.failAsStopped(waiting.remove().result);
    }
  }
}
