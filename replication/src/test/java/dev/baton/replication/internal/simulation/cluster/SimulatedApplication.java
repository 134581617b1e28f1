package dev.baton.replication.internal.simulation.cluster;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.Serialization;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionObserver;
import dev.baton.core.internal.persistence.PersistenceManager;
import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.session.DigestIndex;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.storage.SessionRecordStore;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.core.internal.storage.StoredSession;
import dev.baton.replication.internal.protocol.ApplicationReplicator;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An application on one node, from its opening to its closing, with its background work. */
public final class SimulatedApplication implements SessionObserver {
  public static final AttributeCodec CODEC =
      new AttributeCodec(SimulatedApplication.class.getClassLoader(), Serialization.AUTO, null);

  /** The application that a node runs unless a test names another. */
  public static final String SHOP = "shop";

  private static final long SWEEP_MILLIS = 1000;

  public final SimulatedNode node;
  public final String name;
  public final long openedAt;
  public final CompletableFuture<ApplicationReplicator> opened;
  public int requests;
  public boolean closing;
  public boolean closed;

  /** For each session: its creation events minus its end events. */
  public final Map<LiveSession, Integer> unbalanced = new LinkedHashMap<>();

  public int endEvents;

  public final @Nullable StoreConfig persistence;

  SimulatedApplication(SimulatedNode node, String name, ReplicationPolicy policy) {
    this.name = name;
    this.node = node;
    this.openedAt = node.cluster.now();
    ApplicationConfig application =
        new ApplicationConfig(name, CODEC, true, (attribute, value) -> true, this);
    this.persistence = node.cluster.stores.apply(name.equals(SHOP) ? node.host : -1 - node.host);
    this.opened = node.engine.open(application, policy, node.newThread(), this::openStore);
    node.every(SWEEP_MILLIS, this::sweep);
  }

  private void openStore(SessionManager sessions) {
    if (persistence != null) {
      sessions.persistence().open(persistence, node.newThread(), node.newThread());
      node.every(PersistenceManager.PERIOD.toMillis(), sessions.persistence()::work);
    }
  }

  public ApplicationReplicator replicator() {
    return Objects.requireNonNull(opened.getNow(null), "the application is still opening");
  }

  public SessionManager sessions() {
    return replicator().sessions();
  }

  public long count(Counter counter) {
    return sessions().counters().get(counter);
  }

  public boolean isOpen() {
    return opened.isDone() && !closed && node.isAlive();
  }

  public boolean takesRequests() {
    return isOpen() && !closing;
  }

  /** Looks at this node's copy without the node noticing. */
  public @Nullable Snapshot copy(String id) {
    if (!opened.isDone()) {
      return null;
    }
    DigestIndex index = sessions().digestIndex();
    DigestIndex.Difference difference = index.difference(id, 0);
    if (difference.swapped().isEmpty()) {
      return difference.ready().isEmpty() ? null : difference.ready().get(0);
    }
    List<Snapshot> known = index.difference(id, index.fingerprint(id)).ready();
    Snapshot since = known.isEmpty() ? new Snapshot(id, SessionState.NONE, 0) : known.get(0);
    return new Snapshot(id, stored(id).merge(since.state()), since.accessedMillis());
  }

  /**
   * Whether {@link #copy} shows a shared record to which others have added, unknown to this node.
   */
  public boolean isBehindItsStore(String id) {
    DigestIndex index = sessions().digestIndex();
    return !index.difference(id, 0).swapped().isEmpty()
        && Hashes.combine(stored(id).digest(), id.hashCode()) != index.fingerprint(id);
  }

  private SessionState stored(String id) {
    try {
      StoredSession stored =
          new SessionRecordStore(name, persistence, new Counters(), node).read(id);
      return stored == null ? SessionState.NONE : stored.state();
    } catch (IOException down) {
      return SessionState.NONE;
    }
  }

  public SessionState state(String id) {
    Snapshot copy = copy(id);
    return copy == null ? SessionState.NONE : copy.state();
  }

  private void sweep() {
    if (!isOpen()) {
      return;
    }
    sessions().checkBackgroundChanges();
    for (List<String> batch : sessions().scan()) {
      sessions()
          .finder()
          .fetch(batch)
          .thenAccept(answer -> node.soon(() -> sessions().expire(batch, answer)));
    }
  }

  public void countEvent(LiveSession session, int change) {
    // What was loaded ends without having been created.
    if (persistence == null) {
      unbalanced.merge(session, change, (a, b) -> a + b == 0 ? null : a + b);
    }
  }

  @Override
  public boolean wantsCreations() {
    return persistence == null;
  }

  @Override
  public boolean readsValuesAtEnd() {
    return true;
  }

  @Override
  public void created(LiveSession session, SessionState state) {
    countEvent(session, 1);
  }

  @Override
  public void ended(LiveSession session, boolean decidedHere) {
    node.cluster.trace(() -> node + " gets the end event of " + session.getId());
    endEvents++;
    countEvent(session, -1);
  }

  @Override
  public String toString() {
    return name.equals(SHOP) ? node.toString() : node + "/" + name;
  }
}
