package dev.baton.replication.internal.simulation.checker;

import dev.baton.replication.internal.simulation.client.Plan;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.Write;
import dev.baton.replication.internal.simulation.cluster.Sickness;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedNode;
import java.util.List;
import java.util.function.Predicate;

/**
 * Checks how long a request has waited. Each fault may delay the requests of its first second by
 * less than a second, and each request of the same session by at most the wait limit.
 */
public final class DelayChecker {
  /** A node that has just started or resumed waits longer for its peers, and so is slower. */
  private static final long GRACE_PERIOD_MILLIS = 3500;

  private static final long FAULT_DELAY_MILLIS = 1000;

  /** After a cut has healed, nodes dial again, and only then can find that a peer is unwell. */
  private static final long RECONNECTION_MILLIS = 3500;

  /** Round trips, a reconnection, and a link with a small window. */
  private static final long USUAL_DELAY_MILLIS = 300;

  /** What a handover takes, in one-way trips, if it has to follow an owner that has moved on. */
  private static final long TRIPS_PER_HANDOVER = 8;

  private final SimulatedCluster cluster;

  DelayChecker(SimulatedCluster cluster) {
    this.cluster = cluster;
  }

  public void check(Request request) {
    SimulatedNode node = request.app.node;
    if (request.waitedMillis < USUAL_DELAY_MILLIS
        || node.runningSince >= request.startedAt - GRACE_PERIOD_MILLIS
        || node.wellSince >= request.startedAt - GRACE_PERIOD_MILLIS
        || needsASickNode(request)) {
      return;
    }
    long since = request.startedAt - FAULT_DELAY_MILLIS;
    long faults = cluster.faults.delaying(since) + (waitsForANewOwner(request) ? 1 : 0);
    // On a link that has just healed, answers queue behind what was held up.
    long events = faults + (cluster.healedAt > request.startedAt - RECONNECTION_MILLIS ? 1 : 0);
    long contention = contentionMillis(request);
    Invariant.DELAYS_ARE_BOUNDED.check(
        request.waitedMillis
            < Math.max(USUAL_DELAY_MILLIS, events * FAULT_DELAY_MILLIS) + contention,
        () ->
            "%s waited %d ms for %d faults and %d ms of other requests"
                .formatted(request, request.waitedMillis, faults, contention));
  }

  /**
   * A sick node can only be left out by a healthy majority, which has had time to observe it and
   * has enough copies without it. One that pauses gives itself away, and so needs no majority,
   * unless the observer has been pausing too.
   */
  private boolean needsASickNode(Request request) {
    long since = request.startedAt - OwnershipChecker.AFTERMATH_MILLIS;
    List<Sickness.Type> types = cluster.faults.sicknesses(request.startedAt - FAULT_DELAY_MILLIS);
    if (types.isEmpty()) {
      return false;
    }
    boolean majority = cluster.alive.size() > 2 && cluster.faults.count(since) == 1;
    SimulatedNode observer = request.app.node;
    boolean steady = observer.wellSince < since && observer.runningSince < since;
    return !(majority || (steady && types.equals(List.of(Sickness.Type.THRASHING))))
        || cluster.openApps(request.app.name).size() <= cluster.policy.minCopies()
            && cluster.policy.minCopies() > 1
        || request.app.node.runningSince >= request.startedAt - 2 * GRACE_PERIOD_MILLIS;
  }

  /** An owner that has just started or resumed waits for a silent peer before it hands over. */
  private boolean waitsForANewOwner(Request request) {
    long since = request.startedAt - GRACE_PERIOD_MILLIS;
    return needsOwnership(request)
        && cluster.faults.count(since - OwnershipChecker.AFTERMATH_MILLIS) > 0
        && cluster.alive.stream().anyMatch(node -> node.runningSince > since);
  }

  /** A request that neither asks for ownership nor writes must not wait for any other. */
  private boolean needsOwnership(Request request) {
    Predicate<Write> sentWithIt =
        write ->
            write.writer == request.app
                && (overlap(write.request, request) || write.appliedAt >= request.startedAt);
    return cluster.takesOwnership()
        && (request.plan.mode().acquires()
            || request.history.lineage.writes.stream().anyMatch(sentWithIt));
  }

  private long contentionMillis(Request request) {
    if (!needsOwnership(request)) {
      return 0;
    }
    long handoverMillis = TRIPS_PER_HANDOVER * cluster.network.maxLatencyMicros / 1000;
    long millis = 0;
    for (Request other : request.history.lineage.uses) {
      if (other != request && overlap(other, request)) {
        boolean holds = other.plan.mode() == Plan.Mode.OWNING && other.ownedAt != Write.NEVER;
        long held = holds ? Math.min(other.committedAt, cluster.now()) - other.ownedAt : 0;
        millis += Math.min(held, cluster.lockWaitMillis()) + handoverMillis;
      }
    }
    return millis;
  }

  private static boolean overlap(Request other, Request request) {
    return Math.min(other.endedAt, other.app.node.diedAt) >= request.startedAt;
  }
}
