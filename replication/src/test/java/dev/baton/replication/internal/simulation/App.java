package dev.baton.replication.internal.simulation;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.Serialization;
import dev.baton.core.internal.session.Application;
import dev.baton.core.internal.session.Inventory;
import dev.baton.core.internal.session.LiveSession;
import dev.baton.core.internal.session.SessionObserver;
import dev.baton.core.internal.session.Sessions;
import dev.baton.core.internal.session.Storage;
import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.storage.Persistence;
import dev.baton.core.internal.storage.StoredSession;
import dev.baton.core.internal.storage.Vault;
import dev.baton.replication.internal.protocol.Channel;
import dev.baton.replication.internal.protocol.Policy;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The application on one node, from its opening to its closing, with its background work. */
final class App implements SessionObserver {
  static final AttributeCodec CODEC =
      new AttributeCodec(App.class.getClassLoader(), Serialization.AUTO, null);

  private static final long SWEEP_MILLIS = 1000;

  final Node node;
  final long openedAt;
  final CompletableFuture<Channel> opened;
  int requests;
  boolean closing;
  boolean closed;

  /** For each session: how often the listeners heard of its creation, less of its end. */
  final Map<LiveSession, Integer> unbalanced = new LinkedHashMap<>();

  int endings;

  final @Nullable Persistence persistence;

  App(Node node, Policy policy) {
    this.node = node;
    this.openedAt = node.world.now();
    Application application = new Application("shop", CODEC, true, (name, value) -> true, this);
    this.persistence = node.world.stores.apply(node.host);
    this.opened = node.cluster.open(application, policy, node.newThread(), this::openStore);
    node.every(SWEEP_MILLIS, this::sweep);
  }

  private void openStore(Sessions sessions) {
    if (persistence != null) {
      sessions.storage().open(persistence, node.newThread(), node.newThread());
      node.every(Storage.PERIOD.toMillis(), sessions.storage()::work);
    }
  }

  Channel channel() {
    return Objects.requireNonNull(opened.getNow(null), "the application is still opening");
  }

  Sessions sessions() {
    return channel().sessions();
  }

  long count(Counter counter) {
    return sessions().counters().get(counter);
  }

  boolean isOpen() {
    return opened.isDone() && !closed && node.isAlive();
  }

  boolean takesRequests() {
    return isOpen() && !closing;
  }

  /** Looks at this node's copy without the node noticing. */
  @Nullable Snapshot copy(String id) {
    if (!opened.isDone()) {
      return null;
    }
    Inventory inventory = sessions().inventory();
    Inventory.News news = inventory.news(id, 0);
    if (news.swapped().isEmpty()) {
      return news.ready().isEmpty() ? null : news.ready().get(0);
    }
    List<Snapshot> known = inventory.news(id, inventory.fingerprint(id)).ready();
    Snapshot since = known.isEmpty() ? new Snapshot(id, SessionState.NONE, 0) : known.get(0);
    return new Snapshot(id, stored(id).merge(since.state()), since.accessedMillis());
  }

  /**
   * Whether {@link #copy} shows a shared record to which others have added, unknown to this node.
   */
  boolean isBehindItsStore(String id) {
    Inventory inventory = sessions().inventory();
    return !inventory.news(id, 0).swapped().isEmpty()
        && Hashes.combine(stored(id).digest(), id.hashCode()) != inventory.fingerprint(id);
  }

  private SessionState stored(String id) {
    try {
      StoredSession stored = new Vault("shop", persistence, new Counters(), node).read(id);
      return stored == null ? SessionState.NONE : stored.state();
    } catch (IOException down) {
      return SessionState.NONE;
    }
  }

  SessionState state(String id) {
    Snapshot copy = copy(id);
    return copy == null ? SessionState.NONE : copy.state();
  }

  private void sweep() {
    if (!isOpen()) {
      return;
    }
    sessions().checkStrays();
    for (List<String> batch : sessions().scan()) {
      sessions().ask(batch).thenAccept(answer -> node.soon(() -> sessions().expire(batch, answer)));
    }
  }

  void heard(LiveSession session, int change) {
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
  public boolean wantsLastValues() {
    return true;
  }

  @Override
  public void created(LiveSession session, SessionState state) {
    heard(session, 1);
  }

  @Override
  public void ended(LiveSession session, boolean decidedHere) {
    node.world.trace(() -> node + " hears the end of " + session.id());
    endings++;
    heard(session, -1);
  }

  @Override
  public String toString() {
    return node.toString();
  }
}
