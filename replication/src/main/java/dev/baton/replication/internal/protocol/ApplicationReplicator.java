package dev.baton.replication.internal.protocol;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/**
 * One application's place in the cluster: the bridge from request threads to the protocol's. The
 * public methods are safe for any thread.
 */
public final class ApplicationReplicator implements Replicator {
  final long app;
  final ReplicationPolicy policy;
  private final ProtocolEngine cluster;
  private final SessionManager sessions;
  private final CompletableFuture<Void> firstReady = new CompletableFuture<>();

  /** A time and not a flag, so that it runs out even while the protocol's thread is paused. */
  private volatile long inStepUntilMillis = Long.MIN_VALUE;

  private final List<CompletableFuture<Void>> catchUps = new ArrayList<>();

  /** The ids of the nodes that {@link #copies} counts, sorted. */
  private volatile long[] holders;

  private volatile boolean closed;

  ApplicationReplicator(
      ProtocolEngine cluster,
      ApplicationConfig application,
      ReplicationPolicy policy,
      Executor events) {
    this.app = Hashes.of(application.name());
    this.holders = new long[] {cluster.self.id()};
    this.policy = policy;
    this.cluster = cluster;
    this.sessions = new SessionManager(cluster.environment, application, this, events);
  }

  public SessionManager sessions() {
    return sessions;
  }

  /**
   * Whether this node has pulled the sessions of the peers that it found at its start. Later
   * repairs do not take that back, or one node's fault would take the healthy ones out of service.
   */
  public boolean isReady() {
    return firstReady.isDone() && !closed;
  }

  /** Completes when the node is first ready. */
  public CompletableFuture<Void> firstReady() {
    return firstReady;
  }

  /** Whether enough other nodes hold every session for this one to be stopped, or killed. */
  public boolean isSafeToStop() {
    return copies() > policy.minCopies()
        || (policy.minCopies() == 1 && sessions.getActiveSessions() == 0);
  }

  /** How many nodes, this one included, hold this node's sessions and keep up with its changes. */
  public int copies() {
    return holders.length;
  }

  @Override
  public boolean isInSync() {
    return cluster.now() < inStepUntilMillis;
  }

  @Override
  public boolean hasEnoughCopies() {
    return copies() >= policy.minCopies();
  }

  @Override
  public CompletableFuture<Void> publish(ClusterMessage message) {
    if (closed) {
      return CompletableFuture.failedFuture(unavailable("The application has stopped"));
    }
    boolean change =
        message instanceof ClusterMessage.Delta || message instanceof ClusterMessage.Renamed;
    return cluster.broadcast.publish(this, message, change && policy.synchronous());
  }

  @Override
  public CompletableFuture<Boolean> refresh(List<String> ids) {
    CompletableFuture<Boolean> result = new CompletableFuture<>();
    cluster.submit(result, () -> cluster.fetches.ask(this, ids, result));
    return result;
  }

  @Override
  public void announceSessions() {
    cluster.submit(
        new CompletableFuture<>(),
        () -> cluster.roster.peers.forEach(peer -> peer.send(new Frame.Handover(app, 0))));
  }

  @Override
  public boolean mustRetainForLostPeer(SessionState state) {
    return cluster.absences.isOwed(state);
  }

  @Override
  public boolean isAlone() {
    return copies() == 1;
  }

  /** Whether this node, of all that hold the sessions, is the one to look after this id. */
  public boolean owns(String id) {
    long[] nodes = holders;
    return nodes[Math.floorMod(Hashes.of(id), nodes.length)] == cluster.self.id();
  }

  /** Completes once this node has pulled all that its responsive peers hold now. */
  public CompletableFuture<Void> catchUp() {
    CompletableFuture<Void> done = new CompletableFuture<>();
    cluster.submit(
        done,
        () -> {
          cluster.roster.peers.forEach(peer -> peer.progress(app).needed++);
          catchUps.add(done);
          updateStanding();
        });
    return done;
  }

  /** Hands the sessions over, and then leaves the cluster's dealings with the application. */
  public CompletableFuture<Void> close() {
    CompletableFuture<Void> handedOver = new CompletableFuture<>();
    cluster.submit(
        handedOver,
        () -> {
          sessions.flushAccesses();
          cluster.handovers.begin(this, handedOver);
        });
    return handedOver.thenRunAsync(
        () -> {
          stopped();
          cluster.closed(this);
        },
        cluster.network);
  }

  void updateStanding() {
    long until = cluster.roster.hasView() ? Long.MAX_VALUE : Long.MIN_VALUE;
    boolean repaired = cluster.roster.hasView();
    boolean caughtUp = true;
    long[] nodes = new long[cluster.roster.peers.size() + 1];
    int count = 0;
    nodes[count++] = cluster.self.id();
    for (Peer peer : cluster.roster.peers) {
      boolean done = peer.progress(app).isRepaired();
      until = Math.min(until, done ? peer.leaseEndMillis : Long.MIN_VALUE);
      repaired &= done || !peer.counts() || peer.silenceMillis() >= Timing.GIVE_UP;
      caughtUp &= done || !peer.isResponsive();
      if (peer.holds.contains(app) && peer.connection != null && peer.keepsUp()) {
        nodes[count++] = peer.member.id();
      }
    }
    inStepUntilMillis = until;
    Arrays.sort(nodes, 0, count);
    holders = Arrays.copyOf(nodes, count);
    if (repaired) {
      firstReady.complete(null);
    }
    // Last, so that whoever has waited finds the node ready.
    while (caughtUp && !catchUps.isEmpty()) {
      catchUps.remove(0).complete(null);
    }
  }

  void stopped() {
    closed = true;
    inStepUntilMillis = Long.MIN_VALUE;
  }

  SessionUnavailableException shortOfCopies() {
    return unavailable("Fewer nodes than minCopies took the change, which may or may not last");
  }

  SessionUnavailableException unavailable(String cause) {
    sessions.counters().increment(Counter.UNAVAILABLE);
    return new SessionUnavailableException(cause + " (" + sessions.name() + ")");
  }
}
