package dev.baton.replication.internal.simulation.checker;

import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.replication.internal.simulation.client.Lineage;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.client.Write;
import dev.baton.replication.internal.simulation.cluster.Reachability;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Keeps the clients' history, and checks confirmations and handovers against it. {@link
 * ExpectedWrites} checks the lookups.
 *
 * <p>It looks into a replica only to learn who has a write. What a reader must see follows from the
 * history and the faults.
 */
public final class InvariantChecker {
  /** Accesses travel in batches. */
  private static final long ACCESS_SPREAD_MILLIS = 1000;

  /** Whether all faults ended so long ago that every request must be served. */
  public boolean stable;

  public final PendingWrites pending;
  public final OwnershipChecker ownership;
  public final DelayChecker delays;

  private final SimulatedCluster cluster;
  private final Map<String, SessionHistory> histories = new LinkedHashMap<>();
  private int lastValue;

  public InvariantChecker(SimulatedCluster cluster) {
    this.cluster = cluster;
    this.pending = new PendingWrites(cluster);
    this.ownership = new OwnershipChecker(cluster);
    this.delays = new DelayChecker(cluster);
  }

  public SessionHistory newHistory(SimulatedApplication app, long timeoutMillis, Lineage lineage) {
    String id = "s" + histories.size();
    SessionHistory history = new SessionHistory(id, app.name, timeoutMillis, lineage);
    histories.put(id, history);
    return history;
  }

  public SessionHistory history(String id) {
    return histories.get(id);
  }

  public List<SessionHistory> histories() {
    return List.copyOf(histories.values());
  }

  public int newValue() {
    return ++lastValue;
  }

  public void confirmed(Request request) {
    if (!cluster.policy.synchronous()) {
      return;
    }
    for (Write write : request.writes) {
      write.confirmedAt = cluster.now();
      ownership.confirmed(write);
      Invariant.CONFIRMED_IS_REPLICATED.check(
          write.isApplied(), () -> request + " was confirmed, but " + write + " was dropped");
      int copies = 0;
      for (SimulatedApplication app : cluster.apps(request.app.name)) {
        SessionState state = app.state(write.history.id);
        if (write.isIn(state) && !app.isBehindItsStore(write.history.id)) {
          // An unreachable node may merely have a later write of its own, still in flight.
          Register held = state.get(write.field);
          boolean received =
              app == request.app || held == null || held.stamp().node() != app.node.member.id();
          write.holders.putIfAbsent(
              app, cluster.now() + (received ? 0 : ExpectedWrites.RELAY_MILLIS));
        }
        boolean has = write.mayBeIn(state) || state.isTombstone() || mayBeCollected(write);
        copies += has ? 1 : 0;
        Invariant.CONFIRMED_IS_REPLICATED.check(
            has || !isConnected(request.app, app, request.committedAt) || mayLeaveOut(request, app),
            () -> request + " was confirmed while " + app + " lacked " + write);
      }
      Invariant.CONFIRMED_IS_REPLICATED.check(
          copies >= cluster.policy.minCopies(), () -> write + " has fewer copies than minCopies");
    }
  }

  /**
   * To a sick node, its peers look sick. It may stop waiting for one, but that one must then know
   * that it is out of sync, and its reads are checked like any other's.
   */
  private boolean mayLeaveOut(Request request, SimulatedApplication other) {
    return request.app.node.wellSince > request.committedAt - OwnershipChecker.AFTERMATH_MILLIS
        && !other.replicator().isInSync();
  }

  /** A writer that was frozen may confirm after the session has expired on the other nodes. */
  private boolean mayBeCollected(Write write) {
    return cluster.now() - write.appliedAt > write.history.timeoutMillis;
  }

  private static boolean isConnected(
      SimulatedApplication app, SimulatedApplication other, long since) {
    Reachability reachability = app.node.reachability(other.node);
    return reachability != null
        && other.isOpen()
        && reachability.reachesSince(since)
        && reachability.knowsOf(other, since);
  }

  public void used(Request request) {
    SessionHistory history = request.history;
    SimulatedApplication app = request.app;
    long time = cluster.now();
    history.knownAccess.put(app, time);
    cluster.after(
        ACCESS_SPREAD_MILLIS,
        () -> {
          boolean ran = app.isOpen() && app.node.isRunning() && app.node.runningSince < time - 3000;
          for (SimulatedApplication other : cluster.openApps(app.name)) {
            if (ran && isConnected(app, other, time) && other.state(history.id).isComplete()) {
              history.knownAccess.merge(other, time, Math::max);
            }
          }
        });
  }

  /** Returns the check for the moment when the application has closed. */
  public Runnable handoverBegins(SimulatedApplication app) {
    long since = cluster.now();
    List<Write> held = new ArrayList<>();
    for (SessionHistory history : histories.values()) {
      SessionState state =
          app.isBehindItsStore(history.id) ? SessionState.NONE : app.state(history.id);
      history.writes.stream()
          .filter(write -> write.isConfirmed() && write.isIn(state))
          .forEach(held::add);
    }
    return () -> {
      for (SimulatedApplication other : cluster.openApps(app.name)) {
        for (Write write : isConnected(app, other, since) ? held : List.<Write>of()) {
          SessionState state = other.state(write.history.id);
          Invariant.STOPPING_HANDS_OVER.check(
              write.mayBeIn(state) || state.isTombstone() || mayBeCollected(write),
              () -> app + " closed while " + other + " lacked " + write);
        }
      }
    };
  }
}
