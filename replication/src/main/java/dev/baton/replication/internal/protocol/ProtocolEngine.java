package dev.baton.replication.internal.protocol;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.stats.Counters;
import dev.baton.membership.internal.Member;
import dev.baton.replication.internal.fetch.Fetcher;
import dev.baton.replication.internal.link.Link;
import dev.baton.replication.internal.link.Network;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.link.ProtocolExecutor;
import dev.baton.replication.internal.link.RejectionLog;
import dev.baton.replication.internal.peer.Dialer;
import dev.baton.replication.internal.peer.LostPeers;
import dev.baton.replication.internal.peer.PeerRegistry;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.replication.internal.repair.Handovers;
import dev.baton.replication.internal.repair.RepairScheduler;
import dev.baton.replication.internal.stream.ChangeSender;
import dev.baton.replication.internal.sync.ApplicationRegistry;
import dev.baton.replication.internal.sync.Demotions;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import dev.baton.replication.internal.wire.WireFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * One node's side of the protocol. It creates the parts, and passes them the network's events and
 * the tick. Methods that return a future are thread-safe.
 */
public final class ProtocolEngine {
  private final Counters counters = new Counters();
  private final NodeEnvironment environment;
  private final ProtocolClock clock;
  private final RejectionLog rejections;
  private final ProtocolExecutor executor;
  private final PeerRegistry peers;
  private final LostPeers lostPeers;
  private final Dialer dialer;
  private final ApplicationRegistry applications;
  private final Demotions demotions;
  private final ChangeSender sender;
  private final Fetcher fetcher;
  private final RepairScheduler repairs;
  private final Handovers handovers;
  private final ConnectionManager connections;
  private final FrameDispatcher dispatcher;

  public ProtocolEngine(NodeEnvironment environment, Network network, Member self) {
    this(environment, network, self, WireFormat.NEWEST_VERSION);
  }

  /** Creates a node that speaks no wire version above the given one, as an older release does. */
  public ProtocolEngine(
      NodeEnvironment environment, Network network, Member self, int newestVersion) {
    this.environment = environment;
    clock = new ProtocolClock(environment.ticker(), environment.clock());
    rejections = new RejectionLog(clock, counters);
    peers = new PeerRegistry(self, clock);
    lostPeers = new LostPeers(clock, peers);
    dialer = new Dialer(network, environment, peers);
    applications = new ApplicationRegistry(clock, peers);
    demotions = new Demotions(clock, peers, applications);
    sender = new ChangeSender(network, clock, peers, counters, this::flush);
    // Each task goes behind the changes that were published before it.
    executor = new ProtocolExecutor(network, sender::sendBatch, this::flush);
    fetcher = new Fetcher(clock, peers);
    repairs = new RepairScheduler(clock, peers, applications);
    handovers = new Handovers(clock, peers, applications);
    connections =
        new ConnectionManager(
            newestVersion, clock, peers, lostPeers, applications, fetcher, repairs, handovers);
    dispatcher =
        new FrameDispatcher(
            clock, applications, peers, lostPeers, sender, fetcher, repairs, handovers);
    peers.addListener(lostPeers);
    peers.addListener(repairs);
    peers.addListener(handovers);
  }

  public Counters counters() {
    return counters;
  }

  public RejectionLog rejections() {
    return rejections;
  }

  /**
   * Starts to replicate an application's sessions.
   *
   * @param events runs the application's listeners, in order
   * @param prepare runs on the calling thread, before any peer learns of the application
   */
  public CompletableFuture<ApplicationReplicator> open(
      ApplicationConfig config,
      ReplicationPolicy policy,
      Executor events,
      Consumer<SessionManager> prepare) {
    Function<Replicator, ReplicatedApplication> factory =
        self -> applications.create(new SessionManager(environment, config, self, events), policy);
    ApplicationReplicator replicator =
        new ApplicationReplicator(
            factory, executor, peers, applications, sender, fetcher, handovers, lostPeers);
    prepare.accept(replicator.sessions());
    return executor.submit(
        opened -> {
          if (applications.open(replicator.application)) {
            repairs.tick();
            opened.complete(replicator);
          } else {
            opened.completeExceptionally(
                new IllegalStateException(config.name() + " is open on this node already"));
          }
        });
  }

  public void viewChanged(List<Member> members) {
    if (!executor.isStopped()) {
      peers.viewChanged(members);
      repairs.viewChanged();
      tick();
    }
  }

  /** Takes over a link whose other end has proved that it knows the secret. */
  public Link.Listener connected(Link link, boolean outbound) {
    ConnectionHandler handler =
        new ConnectionHandler(
            link,
            outbound,
            clock,
            counters,
            rejections,
            executor,
            applications,
            connections,
            dispatcher);
    if (executor.isStopped()) {
      handler.connection.close();
    } else {
      connections.add(handler);
    }
    return handler;
  }

  /** Runs the timers. To be called every {@code Timing.TICK_MILLIS}. */
  public void tick() {
    if (executor.isStopped()) {
      return;
    }
    sender.sendBatch();
    lostPeers.tick(applications.ids());
    connections.tick();
    peers.tick();
    demotions.tick();
    dialer.tick(lostPeers.addressesToDial());
    fetcher.tick();
    repairs.tick();
    handovers.tick();
    applications.tick();
    flush();
  }

  /** Ends each event: sends what it has made possible, and confirms what it has released. */
  private void flush() {
    fetcher.startWaiting();
    connections.flush();
    sender.confirm();
  }

  /** Says goodbye and closes all connections. Applications should have been closed before. */
  public void stop() {
    sender.stop();
    executor.stop();
    applications.stop();
    fetcher.stop();
    handovers.stop();
    connections.stop();
  }

  public CompletableFuture<List<PeerStatus>> peers() {
    return executor.submit(result -> result.complete(applications.peerStatuses()));
  }

  /** Returns how far an application's state transfer has come, from 0 to 1. */
  public CompletableFuture<Double> stateTransferProgress(ApplicationReplicator of) {
    return executor.submit(
        result -> result.complete(of.isReady() ? 1 : repairs.fractionDone(of.application)));
  }
}
