package dev.baton.core.internal.session;

import dev.baton.core.internal.stats.Counters;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** The parts of one application's manager, wired together so that they can reach each other. */
final class SessionHost {
  final NodeEnvironment environment;
  final ApplicationConfig application;
  final Replicator peers;
  final Counters counters = new Counters();
  final ReplicaTable table = new ReplicaTable(this);
  final PersistenceManager storage = new PersistenceManager(this);
  final ValueCoder coder;
  final Notifier notifier;
  final Accesses accesses = new Accesses(this);
  final Strays strays = new Strays(this);
  final LocalWriter writer = new LocalWriter(this);
  final Expiry expiry = new Expiry(this);
  final Retention retention = new Retention(this);
  final Merger merger = new Merger(this);

  SessionHost(
      NodeEnvironment environment,
      ApplicationConfig application,
      Replicator peers,
      Executor events) {
    this.environment = environment;
    this.application = application;
    this.peers = peers;
    this.coder = new ValueCoder(application, counters);
    this.notifier = new Notifier(application, events, counters);
  }

  long now() {
    return environment.ticker().millis();
  }

  long toWall(long millis) {
    return environment.ticker().wallMillis() - (now() - millis);
  }

  long fromWall(long wallMillis) {
    return now() - (environment.ticker().wallMillis() - wallMillis);
  }

  /** Must be called with the replica's monitor held. */
  @Nullable LiveSession liveIfActive(Replica replica) {
    return replica.isResident() ? live(replica) : null;
  }

  /** Returns the live session of an active replica in memory, whose monitor must be held. */
  LiveSession live(Replica replica) {
    LiveSession session = replica.live;
    if (session == null) {
      session = new LiveSession(this, replica);
      replica.live = session;
    }
    return session;
  }
}
