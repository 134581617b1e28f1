package dev.baton.core.internal.session;

import dev.baton.core.internal.stats.Counters;
import java.util.concurrent.Executor;

/** The parts of one application's manager, wired together so that they can reach each other. */
final class SessionHost {
  final Environment environment;
  final Application application;
  final Peers peers;
  final Counters counters = new Counters();
  final ReplicaTable table = new ReplicaTable();
  final ValueCoder coder;
  final Notifier notifier;
  final Accesses accesses = new Accesses(this);
  final Strays strays = new Strays(this);
  final LocalWriter writer = new LocalWriter(this);
  final Expiry expiry = new Expiry(this);
  final Merger merger = new Merger(this);

  SessionHost(Environment environment, Application application, Peers peers, Executor events) {
    this.environment = environment;
    this.application = application;
    this.peers = peers;
    this.coder = new ValueCoder(application, counters);
    this.notifier = new Notifier(application, events, counters);
  }

  long now() {
    return environment.ticker().millis();
  }

  /** Returns the live session of an active replica, whose monitor must be held. */
  LiveSession live(Replica replica) {
    LiveSession session = replica.live;
    if (session == null) {
      session = new LiveSession(this, replica);
      replica.live = session;
    }
    return session;
  }
}
