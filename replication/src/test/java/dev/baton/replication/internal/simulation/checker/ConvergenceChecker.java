package dev.baton.replication.internal.simulation.checker;

import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.state.SessionState;
import dev.baton.replication.internal.simulation.client.Lineage;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.client.Values;
import dev.baton.replication.internal.simulation.client.Write;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;

/** The checks of a cluster that has healed, and to which nobody writes any more. */
public final class ConvergenceChecker {
  private static final long SHORT_TIMEOUT_MILLIS = 10_000;

  /** Longer than anything is kept for a node that never comes back. */
  private static final long TIME_JUMP_MILLIS = Duration.ofHours(25).toMillis();

  private final SimulatedCluster cluster;

  public ConvergenceChecker(SimulatedCluster cluster) {
    this.cluster = cluster;
  }

  public void check() {
    checkAgreement();
    checkIdChanges();
    cluster.checker.stable = true;
    readEverythingEverywhere();
    cluster.run(8500);
    for (SessionHistory history : cluster.checker.histories()) {
      for (SimulatedApplication app : cluster.openApps(history.application)) {
        Invariant.IDLE_SESSIONS_EXPIRE.check(
            isLongLived(history) || app.sessions().finder().peek(history.id) == null,
            () -> history + " is still alive on " + app);
      }
    }
    checkThatNothingIsLeft();
  }

  private static boolean isLongLived(SessionHistory history) {
    return history.timeoutMillis > SHORT_TIMEOUT_MILLIS;
  }

  /** Short-lived ones are left out here, since each node collects them in its own time. */
  private void checkAgreement() {
    for (SessionHistory history : cluster.checker.histories()) {
      List<SimulatedApplication> apps = cluster.openApps(history.application);
      List<SessionState> states = apps.stream().map(app -> app.state(history.id)).toList();
      Invariant.REPLICAS_AGREE.check(
          !isLongLived(history) || states.stream().distinct().count() <= 1,
          () -> history + " on " + apps + " is " + states);
    }
  }

  private void checkIdChanges() {
    for (SessionHistory first : cluster.checker.histories()) {
      List<SimulatedApplication> apps = cluster.openApps(first.application);
      if (first == first.lineage.ids.get(0) && isLongLived(first) && !apps.isEmpty()) {
        checkIds(first.lineage, apps.get(0));
      }
    }
  }

  /** What a writer that is still running has confirmed cannot have been lost with a node. */
  private static void checkIds(Lineage lineage, SimulatedApplication app) {
    List<SessionHistory> live =
        lineage.ids.stream()
            .filter(id -> app.state(id.id).isComplete() && !app.state(id.id).isTombstone())
            .toList();
    Invariant.ONE_ID_REMAINS.check(live.size() <= 1, () -> live + " are all alive");
    for (Write write : live.isEmpty() ? List.<Write>of() : lineage.writes) {
      SessionHistory id = live.get(0);
      if (!write.isConfirmed() || !write.writer.isOpen() || write.inherited) {
        continue;
      }
      Invariant.ENDED_STAYS_ENDED.check(
          write != write.history.logout,
          () -> id + " outlives the logout " + write + " of " + write.history);
      // Of two changes of one id, each may be another user's login, so the loser takes its data
      // along.
      if (Request.FIELDS.contains(write.field)
          && id != write.history
          && id.descendsFrom(write.history)
          && !lineage.hasRivalIds()) {
        List<Write> held =
            id.sources(write.field, Values.numberIn(app.state(id.id).get(write.field)));
        Invariant.WRITES_FOLLOW_ID_CHANGES.check(
            held.stream().anyMatch(source -> !source.original().precedes(write)),
            () -> id + " holds " + held + " in spite of " + write + " to " + write.history);
      }
    }
  }

  private void readEverythingEverywhere() {
    for (SessionHistory history : cluster.checker.histories()) {
      for (SimulatedApplication app : cluster.openApps(history.application)) {
        Request.use(app, history, 0, request -> {});
      }
    }
    Invariant.NODES_KEEP_SERVING.check(
        cluster.runUntil(
            () -> cluster.apps.stream().allMatch(a -> !a.isOpen() || a.requests == 0), 3000),
        () -> "a request never ended");
    for (SimulatedApplication app : cluster.openApps()) {
      Invariant.NODES_KEEP_SERVING.check(
          app.replicator().isReady() && app.replicator().isInSync() && !app.closing,
          () -> app + " is not ready and in sync, or never finished closing");
    }
  }

  private void checkThatNothingIsLeft() {
    cluster.alive.forEach(cluster::freeze);
    cluster.run(TIME_JUMP_MILLIS);
    cluster.alive.forEach(cluster::resume);
    BooleanSupplier empty =
        () -> cluster.openApps().stream().allMatch(app -> app.sessions().digestIndex().size() == 0);
    for (int second = 0; second < 10 && !empty.getAsBoolean(); second++) {
      cluster.run(1000);
    }
    Invariant.GARBAGE_IS_COLLECTED.check(
        empty.getAsBoolean(), () -> "replicas are left after a day");
    cluster.run(10);
    for (SimulatedApplication app : cluster.openApps()) {
      Invariant.EVENTS_BALANCE.check(
          app.unbalanced.isEmpty(),
          () -> app + ": " + app.unbalanced.keySet().stream().map(LiveSession::getId).toList());
    }
  }
}
