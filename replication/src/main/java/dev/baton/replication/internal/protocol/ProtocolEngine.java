package dev.baton.replication.internal.protocol;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.membership.internal.Member;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import dev.baton.replication.internal.wire.Frame;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One node's side of the protocol: it holds the state machines and turns them.
 *
 * <p>All of this package runs on the network's one thread, takes no lock but a replica's, and never
 * runs the application's code. Methods that return a future are safe for any thread.
 */
public final class ProtocolEngine {
  private static final Logger LOG = LoggerFactory.getLogger(ProtocolEngine.class);
  private static final long REFUSAL_LOG_MILLIS = 10_000;

  final NodeEnvironment environment;
  final Network network;
  final Member self;
  final Counters counters = new Counters();
  final AwakeClock awake;
  final Roster roster = new Roster(this);
  final Broadcast broadcast = new Broadcast(this);
  final Fetches fetches = new Fetches(this);
  final Repair repair = new Repair(this);
  final Handovers handovers = new Handovers(this);
  final Absences absences = new Absences(this);

  private final Dialler dialler = new Dialler(this);
  private final Map<Long, ApplicationReplicator> channels = new LinkedHashMap<>();
  private final long startedMillis;
  private long accessesSentMillis;
  private long nextRefusalLogMillis = Long.MIN_VALUE;
  private boolean stopped;

  public ProtocolEngine(NodeEnvironment environment, Network network, Member self) {
    this.environment = environment;
    this.network = network;
    this.self = self;
    this.awake = new AwakeClock(environment.ticker());
    this.startedMillis = now();
    this.accessesSentMillis = startedMillis;
  }

  public Counters counters() {
    return counters;
  }

  /**
   * Starts to share an application's sessions.
   *
   * @param events runs its listeners, in order
   * @param prepare runs on this thread, before any peer hears of the application
   */
  public CompletableFuture<ApplicationReplicator> open(
      ApplicationConfig application,
      ReplicationPolicy policy,
      Executor events,
      Consumer<SessionManager> prepare) {
    ApplicationReplicator channel = new ApplicationReplicator(this, application, policy, events);
    prepare.accept(channel.sessions());
    CompletableFuture<ApplicationReplicator> opened = new CompletableFuture<>();
    submit(
        opened,
        () -> {
          if (channels.putIfAbsent(channel.app, channel) != null) {
            opened.completeExceptionally(
                new IllegalStateException(application.name() + " is open on this node already"));
            return;
          }
          announceApps();
          channel.updateStanding();
          repair.tick();
          opened.complete(channel);
        });
    return opened;
  }

  void closed(ApplicationReplicator channel) {
    broadcast.release();
    if (channels.remove(channel.app, channel)) {
      roster.peers.forEach(peer -> peer.forget(channel.app));
      announceApps();
      advance();
    }
  }

  private void announceApps() {
    Frame frame = new Frame.Apps(apps());
    roster.peers.forEach(peer -> peer.send(frame));
  }

  public void viewChanged(List<Member> members) {
    if (!stopped) {
      roster.viewChanged(members);
      tick();
    }
  }

  /** Takes over a link whose other end has proved that it knows the secret. */
  public Link.Listener connected(Link link, boolean dialled) {
    Connection connection = new Connection(this, link, dialled);
    if (stopped) {
      connection.close();
    } else {
      roster.connected(connection);
      connection.pump();
    }
    return connection;
  }

  /** Counts a connection that is being closed for cause, and logs some of them. */
  public void refused(String remote, String cause) {
    counters.increment(Counter.REFUSED_CONNECTIONS);
    if (now() >= nextRefusalLogMillis) {
      nextRefusalLogMillis = now() + REFUSAL_LOG_MILLIS;
      LOG.warn("Closed the data connection with {}: {}.", remote, cause);
    }
  }

  /** To be called every {@link Timing#TICK}. */
  public void tick() {
    if (stopped) {
      return;
    }
    broadcast.release();
    absences.tick();
    roster.tick();
    dialler.tick();
    fetches.tick();
    repair.tick();
    handovers.tick();
    if (now() - accessesSentMillis >= Timing.ACCESS_BATCH) {
      accessesSentMillis = now();
      channels.values().forEach(channel -> channel.sessions().flushAccesses());
    }
    updateStanding();
    advance();
  }

  /** Says goodbye and closes all connections. Applications should have been closed before. */
  public void stop() {
    broadcast.release();
    stopped = true;
    channels.values().forEach(ApplicationReplicator::stopped);
    channels.clear();
    broadcast.stop();
    fetches.stop();
    handovers.stop();
    for (Connection connection : roster.connections) {
      connection.pump();
      connection.send(new Frame.Goodbye());
      connection.pump();
      connection.close();
    }
  }

  public CompletableFuture<List<PeerStatus>> peers() {
    CompletableFuture<List<PeerStatus>> result = new CompletableFuture<>();
    submit(result, () -> result.complete(roster.peers.stream().map(this::status).toList()));
    return result;
  }

  /** Returns how far this node is with pulling an application's sessions, from 0 to 1. */
  public CompletableFuture<Double> progress(ApplicationReplicator channel) {
    CompletableFuture<Double> result = new CompletableFuture<>();
    submit(result, () -> result.complete(channel.isReady() ? 1 : repair.progress(channel)));
    return result;
  }

  private PeerStatus status(Peer peer) {
    PeerStatus.State state = PeerStatus.State.IN_STEP;
    if (peer.isSilent()) {
      state = PeerStatus.State.SILENT;
    } else if (peer.connection == null) {
      state = PeerStatus.State.CONNECTING;
    } else if (!peer.keepsUp()) {
      state = PeerStatus.State.LAGGING;
    } else if (!peer.holdsAll(apps())
        || !apps().stream().allMatch(a -> peer.progress(a).isRepaired())) {
      state = PeerStatus.State.REPAIRING;
    }
    Outbox outbox = peer.outbox;
    long lag = outbox.lagMillis(awake.millis());
    return new PeerStatus(
        peer.toString(), state, lag, outbox.size(), outbox.bytes(), peer.skewMillis);
  }

  /** Runs a task on the protocol's thread, or fails its future if the node has stopped. */
  void submit(CompletableFuture<?> future, Runnable task) {
    try {
      network.execute(
          () -> {
            if (stopped) {
              future.completeExceptionally(Broadcast.stopped());
            } else {
              broadcast.release();
              task.run();
              advance();
            }
          });
    } catch (RejectedExecutionException e) {
      future.completeExceptionally(Broadcast.stopped());
    }
  }

  /** Does what the last events have made possible, and flushes. */
  void advance() {
    fetches.advance();
    for (Connection connection : roster.connections) {
      connection.pump();
    }
    broadcast.confirm();
  }

  /** To be called at once after anything that may put this node behind. */
  void updateStanding() {
    channels.values().forEach(ApplicationReplicator::updateStanding);
  }

  @Nullable ApplicationReplicator channel(long app) {
    return channels.get(app);
  }

  Collection<ApplicationReplicator> channels() {
    return channels.values();
  }

  List<Long> apps() {
    return List.copyOf(channels.keySet());
  }

  Frame.Clocks clocks() {
    return new Frame.Clocks(now(), environment.ticker().wallMillis(), environment.clock().now());
  }

  long now() {
    return environment.ticker().millis();
  }

  long uptimeMillis() {
    return now() - startedMillis;
  }

  boolean isStopped() {
    return stopped;
  }
}
