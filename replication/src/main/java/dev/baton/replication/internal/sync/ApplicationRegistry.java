package dev.baton.replication.internal.sync;

import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.time.Ticker;
import dev.baton.replication.internal.peer.Peer;
import dev.baton.replication.internal.peer.PeerRegistry;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.replication.internal.wire.Frame;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The applications that are open on this node. Peers are told whenever the set changes. */
public final class ApplicationRegistry {
  private static final long ACCESS_BATCH_MILLIS = 500;

  private final Ticker ticker;
  private final PeerRegistry peers;
  private final Map<Long, ReplicatedApplication> open = new LinkedHashMap<>();
  private long accessesSentMillis;

  public ApplicationRegistry(Ticker ticker, PeerRegistry peers) {
    this.ticker = ticker;
    this.peers = peers;
    this.accessesSentMillis = ticker.millis();
  }

  /** Creates an application that is not open yet. Thread-safe. */
  public ReplicatedApplication create(SessionManager sessions, ReplicationPolicy policy) {
    long id = Hashes.of(sessions.name());
    return new ReplicatedApplication(id, sessions, policy, new SyncState(id, ticker, peers));
  }

  /** Returns false if an application of that name is open already. */
  public boolean open(ReplicatedApplication application) {
    if (open.putIfAbsent(application.id(), application) != null) {
      return false;
    }
    peers.broadcast(new Frame.Applications(ids()));
    application.sync().open();
    return true;
  }

  public void close(ReplicatedApplication application) {
    stopServing(application);
    if (open.remove(application.id(), application)) {
      peers.all().forEach(peer -> peer.forget(application.id()));
      peers.broadcast(new Frame.Applications(ids()));
    }
  }

  public void tick() {
    all().forEach(application -> application.sessions().digestIndex().peerReads().tick());
    if (ticker.millis() - accessesSentMillis >= ACCESS_BATCH_MILLIS) {
      accessesSentMillis = ticker.millis();
      all().forEach(application -> application.sessions().flushAccesses());
    }
    for (ReplicatedApplication application : all()) {
      application.sync().recompute();
      application.sessions().ownership().tick();
    }
  }

  public void ownershipWanted(Frame.OwnershipWanted frame) {
    ReplicatedApplication application = open.get(frame.applicationId());
    if (application != null) {
      application.sessions().ownershipMessages().requested(frame.request());
    }
  }

  private static void stopServing(ReplicatedApplication application) {
    application.sync().close();
    application.sessions().ownership().close();
  }

  /** Closes all applications without telling the peers, which are about to get a goodbye. */
  public void stop() {
    all().forEach(ApplicationRegistry::stopServing);
    open.clear();
  }

  public @Nullable ReplicatedApplication get(long id) {
    return open.get(id);
  }

  public Collection<ReplicatedApplication> all() {
    return open.values();
  }

  public List<Long> ids() {
    return List.copyOf(open.keySet());
  }

  public List<PeerStatus> peerStatuses() {
    return peers.all().stream().map(this::status).toList();
  }

  private PeerStatus status(Peer peer) {
    return peer.status(ids(), all().stream().allMatch(a -> a.sync().progress(peer).isRepaired()));
  }
}
