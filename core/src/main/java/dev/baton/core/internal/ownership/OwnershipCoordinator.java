package dev.baton.core.internal.ownership;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.update.LocalWriter;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executor;

/** Creates the {@link Ownership} of an application's sessions, and runs their timers. */
public final class OwnershipCoordinator {
  /** How often {@link #tick} is called. */
  private static final long TICK_MILLIS = 50;

  final NodeEnvironment environment;
  final Replicator replicator;
  final LocalWriter writer;
  final Counters counters;
  final Executor background;

  /** The sessions for which a request or a peer is waiting. */
  @GuardedBy("this")
  private final Set<Ownership> contended = new LinkedHashSet<>();

  private volatile boolean closed;

  // Written by the network thread.
  private volatile long runningMillis;
  private long lastTickMillis;

  /** {@code background} may run application code. */
  public OwnershipCoordinator(
      NodeEnvironment environment,
      Replicator replicator,
      LocalWriter writer,
      Counters counters,
      Executor background) {
    this.environment = environment;
    this.replicator = replicator;
    this.writer = writer;
    this.counters = counters;
    this.background = background;
    this.lastTickMillis = environment.now();
  }

  public Ownership create(Replica replica, KeptValues keptValues) {
    return new Ownership(replica, keptValues, this);
  }

  /** A clock that leaves out pauses, so that this node blames nobody else for its own. */
  long runningMillis() {
    return runningMillis;
  }

  boolean isClosed() {
    return closed;
  }

  synchronized void add(Ownership session) {
    contended.add(session);
  }

  synchronized void remove(Ownership session) {
    contended.remove(session);
  }

  /** Checks the time limits. Only one thread may call it. */
  public void tick() {
    long now = environment.now();
    runningMillis = runningMillis() + Math.min(now - lastTickMillis, 2 * TICK_MILLIS);
    lastTickMillis = now;
    List<Ownership> sessions;
    synchronized (this) {
      sessions = List.copyOf(contended);
    }
    sessions.forEach(Ownership::advance);
  }

  /** Ends all waits, because there will be no more ticks. */
  public void close() {
    closed = true;
    tick();
  }
}
