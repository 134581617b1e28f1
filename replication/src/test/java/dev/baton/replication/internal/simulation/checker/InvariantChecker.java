package dev.baton.replication.internal.simulation.checker;

import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.client.Write;
import dev.baton.replication.internal.simulation.cluster.Reachability;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Keeps the clients' history, and checks confirmations, delays and handovers against it. {@link
 * ExpectedWrites} checks the lookups.
 *
 * <p>It looks into a replica only to learn who has a write. What a reader must see follows from the
 * history and the faults.
 */
public final class InvariantChecker {
  /** A node that has just started or resumed waits longer for its peers, and so is slower. */
  private static final long GRACE_PERIOD_MILLIS = 3500;

  private static final long FAULT_DELAY_MILLIS = 1000;

  /** Round trips, a reconnection, and a link with a small window. */
  private static final long USUAL_DELAY_MILLIS = 300;

  /** Accesses travel in batches. */
  private static final long ACCESS_SPREAD_MILLIS = 1000;

  /** Whether all faults ended so long ago that every request must be served. */
  public boolean stable;

  private final SimulatedCluster cluster;
  private final Map<String, SessionHistory> histories = new LinkedHashMap<>();
  private final Map<Write, SessionHistory> written = new LinkedHashMap<>();
  private final Map<Integer, Write> byValue = new HashMap<>();
  private int lastValue;

  public InvariantChecker(SimulatedCluster cluster) {
    this.cluster = cluster;
  }

  public SessionHistory newHistory(long timeoutMillis, List<Request> uses) {
    SessionHistory history = new SessionHistory("s" + histories.size(), timeoutMillis, uses);
    histories.put(history.id, history);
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

  public void written(Write write, SessionHistory history) {
    written.put(write, history);
    byValue.putIfAbsent(write.value, write);
  }

  public boolean isIndeterminate(int value) {
    return byValue.containsKey(value) && byValue.get(value).indeterminate;
  }

  public void confirmed(Request request, long committedAt) {
    if (!cluster.policy.synchronous()) {
      return;
    }
    for (Write write : request.writes) {
      write.confirmed = true;
      int copies = 0;
      for (SimulatedApplication app : cluster.apps) {
        SessionState state = app.state(written.get(write).id);
        if (write.isIn(state) && !app.isBehindItsStore(written.get(write).id)) {
          // An unreachable node may merely have a later write of its own, still in flight.
          Register held = state.get(write.field);
          boolean received =
              app == request.app || held == null || held.stamp().node() != app.node.member.id();
          write.holders.putIfAbsent(
              app, cluster.now() + (received ? 0 : ExpectedWrites.RELAY_MILLIS));
        }
        boolean has = write.isIn(state) || state.isTombstone() || mayBeCollected(write);
        copies += has ? 1 : 0;
        Invariant.CONFIRMED_IS_REPLICATED.check(
            has || !isConnected(request.app, app, committedAt),
            () -> request + " was confirmed while " + app + " lacked " + write);
      }
      Invariant.CONFIRMED_IS_REPLICATED.check(
          copies >= cluster.policy.minCopies(), () -> write + " has fewer copies than minCopies");
    }
  }

  /** A writer that was frozen may confirm after the session has expired on the other nodes. */
  private boolean mayBeCollected(Write write) {
    return cluster.now() - write.appliedAt > written.get(write).timeoutMillis;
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
          for (SimulatedApplication other : cluster.openApps()) {
            if (ran && isConnected(app, other, time) && other.state(history.id).isComplete()) {
              history.knownAccess.merge(other, time, Math::max);
            }
          }
        });
  }

  /** Each fault may delay the requests of its first second by less than a second, and no others. */
  public void checkDelay(Request request) {
    if (request.app.node.runningSince < request.startedAt - GRACE_PERIOD_MILLIS) {
      long faults =
          cluster.faults.stream().filter(at -> at > request.startedAt - FAULT_DELAY_MILLIS).count();
      // On a link that has just healed, answers queue behind what was held up.
      boolean healing = cluster.healedAt > request.startedAt - FAULT_DELAY_MILLIS;
      long usual = healing ? FAULT_DELAY_MILLIS : USUAL_DELAY_MILLIS;
      Invariant.DELAYS_ARE_BOUNDED.check(
          request.waitedMillis < Math.max(usual, faults * FAULT_DELAY_MILLIS),
          () -> "%s waited %d ms for %d faults".formatted(request, request.waitedMillis, faults));
    }
  }

  /** Returns the check for the moment when the application has closed. */
  public Runnable handoverBegins(SimulatedApplication app) {
    long since = cluster.now();
    List<Write> held = new ArrayList<>();
    written.forEach(
        (write, history) -> {
          if (write.confirmed && write.isIn(app.state(history.id))) {
            held.add(write);
          }
        });
    return () -> {
      for (SimulatedApplication other : cluster.openApps()) {
        for (Write write : isConnected(app, other, since) ? held : List.<Write>of()) {
          SessionState state = other.state(written.get(write).id);
          Invariant.STOPPING_HANDS_OVER.check(
              write.isIn(state) || state.isTombstone() || mayBeCollected(write),
              () -> app + " closed while " + other + " lacked " + write);
        }
      }
    };
  }
}
