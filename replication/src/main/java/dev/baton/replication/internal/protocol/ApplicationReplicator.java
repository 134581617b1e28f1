package dev.baton.replication.internal.protocol;

import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.replica.SessionLock;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.OwnershipRequest;
import dev.baton.core.internal.state.SessionState;
import dev.baton.replication.internal.fetch.Fetcher;
import dev.baton.replication.internal.link.ProtocolExecutor;
import dev.baton.replication.internal.peer.LostPeers;
import dev.baton.replication.internal.peer.PeerRegistry;
import dev.baton.replication.internal.repair.Handovers;
import dev.baton.replication.internal.stream.ChangeSender;
import dev.baton.replication.internal.sync.ApplicationRegistry;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Connects one application's threads to the network thread. All methods are thread-safe. */
public final class ApplicationReplicator implements Replicator {
  final ReplicatedApplication application;
  private final ProtocolExecutor executor;
  private final PeerRegistry peers;
  private final ApplicationRegistry applications;
  private final ChangeSender sender;
  private final Fetcher fetcher;
  private final Handovers handovers;
  private final LostPeers lostPeers;

  /** The application comes from a factory because its sessions need this replicator. */
  ApplicationReplicator(
      Function<Replicator, ReplicatedApplication> factory,
      ProtocolExecutor executor,
      PeerRegistry peers,
      ApplicationRegistry applications,
      ChangeSender sender,
      Fetcher fetcher,
      Handovers handovers,
      LostPeers lostPeers) {
    this.executor = executor;
    this.peers = peers;
    this.applications = applications;
    this.sender = sender;
    this.fetcher = fetcher;
    this.handovers = handovers;
    this.lostPeers = lostPeers;
    this.application = factory.apply(this);
  }

  public SessionManager sessions() {
    return application.sessions();
  }

  /**
   * Whether the state transfer from the peers that this node found at its start has finished. Later
   * repairs do not undo this, or one node's fault would take the healthy ones out of service.
   */
  public boolean isReady() {
    return firstReady().isDone() && !application.sync().isClosed();
  }

  /** Completes when the node is first ready. */
  public CompletableFuture<Void> firstReady() {
    return application.sync().firstReady();
  }

  /** Whether enough other nodes hold every session for this one to be stopped or killed. */
  public boolean isSafeToStop() {
    int minCopies = application.policy().minCopies();
    return copies() > minCopies || (minCopies == 1 && sessions().getActiveSessions() == 0);
  }

  /** How many nodes, this one included, hold this node's sessions and keep up with its changes. */
  public int copies() {
    return application.sync().copies();
  }

  /** Whether this node, of all that hold the sessions, is responsible for this id. */
  public boolean owns(String id) {
    return application.sync().owns(id);
  }

  @Override
  public boolean isInSync() {
    return application.sync().isInSync();
  }

  @Override
  public boolean isAlone() {
    return copies() == 1;
  }

  @Override
  public boolean hasEnoughCopies() {
    return copies() >= application.policy().minCopies();
  }

  @Override
  public CompletableFuture<Void> publish(ClusterMessage message) {
    return application.sync().isClosed()
        ? CompletableFuture.failedFuture(application.unavailable("The application has stopped"))
        : sender.publish(application, message);
  }

  @Override
  public CompletableFuture<Boolean> fetch(List<String> ids) {
    return executor.submit(result -> fetcher.fetch(application, ids, result));
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored")
  public void announceSessions() {
    executor.submit(unused -> handovers.announceSessions(application));
  }

  @Override
  public boolean mustRetainForLostPeer(SessionState state) {
    return lostPeers.mustRetain(state);
  }

  @Override
  public boolean isOwnershipInForce() {
    return application.policy().sessionLock() != SessionLock.OFF
        && application.sync().allPeersKnowOwnership();
  }

  @Override
  public Duration sessionLockWait() {
    return application.policy().sessionLockWait();
  }

  @Override
  public long leaseEndTime() {
    return application.sync().leaseEndTime();
  }

  @Override
  public boolean answers(long node) {
    return application.sync().answers(node);
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored")
  public void requestOwnership(long owner, OwnershipRequest request) {
    Frame frame = new Frame.OwnershipWanted(application.id(), request);
    executor.submit(unused -> peers.send(owner, frame));
  }

  /** Completes once this node has received everything that its responsive peers hold now. */
  public CompletableFuture<Void> repairFromAll() {
    return executor.submit(application.sync()::repairFromAll);
  }

  /** Hands the sessions over, stops replicating them, and tells the peers before it completes. */
  public CompletableFuture<Void> close() {
    Runnable closeAndFlush =
        () -> {
          applications.close(application);
          executor.endEvent();
        };
    return executor
        .<Void>submit(handedOver -> handovers.begin(application, handedOver))
        .thenRunAsync(closeAndFlush, executor);
  }
}
