package dev.baton.replication.internal.simulation.checker;

import dev.baton.core.internal.state.Field;
import dev.baton.replication.internal.simulation.client.Plan.Mode;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.Write;
import dev.baton.replication.internal.simulation.cluster.Reachability;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedNode;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/**
 * Checks that no update is lost, and that nothing is refused without a reason.
 *
 * <p>Of two confirmed writes to a field, one must supersede the other. The only excuse is that the
 * later writer could reach no node that had the earlier write. Its own pause is no excuse.
 */
public final class OwnershipChecker {
  /** How long after its end a fault may still show: views merge, and nodes reconnect and repair. */
  static final long AFTERMATH_MILLIS = 12_000;

  /** A request that is this close to the wait limit may have been taken for a long one. */
  private static final long MARGIN_MILLIS = 100;

  private final SimulatedCluster cluster;

  /**
   * For each request that has ended, the applications that it could reach throughout its commit.
   */
  private final Map<Request, List<SimulatedApplication>> reached = new HashMap<>();

  /** The requests that ran while ownership was off, or may have been. */
  private final Set<Request> unprotected = new HashSet<>();

  OwnershipChecker(SimulatedCluster cluster) {
    this.cluster = cluster;
  }

  /** Checks a request that has got ownership, and made its first read. */
  public void began(Request request, ExpectedWrites atGrant) {
    if (!isProtected(request)) {
      return;
    }
    for (Request other : request.history.lineage.uses) {
      if (other.app != request.app && other.outcome == Request.Outcome.PENDING) {
        Invariant.ONE_OWNER.check(
            !mustStillOwn(other) || !areInTouch(request, other),
            () -> request + " got ownership while " + other + " had it");
      }
    }
    atGrant.checkOwnersRead(request.read);
  }

  private boolean mustStillOwn(Request request) {
    if (request.ownedAt == Write.NEVER || request.committedAt != Write.NEVER) {
      return false;
    }
    boolean isShort = cluster.now() - request.startedAt < cluster.lockWaitMillis() - MARGIN_MILLIS;
    return !request.session().hasEnded()
        && isProtected(request)
        && (request.isOwning() || (isShort && request.plan.mode() == Mode.OWNING));
  }

  /** Whether neither node has missed anything, for which both must reach all that either does. */
  private boolean areInTouch(Request one, Request other) {
    long since = Math.min(one.startedAt, other.startedAt);
    return one.app.node.isInTouchWith(other.app.node, since)
        && !cluster.faults.partitioned(since - AFTERMATH_MILLIS);
  }

  void confirmed(Write write) {
    for (Write other : write.history.lineage.writes) {
      boolean related =
          write.history.descendsFrom(other.history) || other.history.descendsFrom(write.history);
      if (related && other.isConfirmed() && other.field.equals(write.field) && !other.inherited) {
        Invariant.NO_LOST_UPDATE.check(
            !isAttribute(write) || write.inherited || !conflict(write, other),
            () ->
                "%s, made from %s, and %s, made from %s, were both confirmed"
                    .formatted(write, write.replaced, other, other.replaced));
      }
    }
  }

  /** Checks a read that returned one write, although another was confirmed before. */
  void checkWinner(Request reader, Write winner, Write confirmed) {
    if (!confirmed.isConfirmed() || confirmed.inherited) {
      return;
    }
    // As in one Tomcat, a request sees what a parallel one has changed and not yet committed.
    boolean uncommitted = winner.writer == reader.app && !winner.isApplied();
    if (uncommitted && reader.ownedAt == Write.NEVER) {
      return;
    }
    Supplier<String> details =
        () ->
            "%s read %s, made from %s, in spite of %s"
                .formatted(reader, winner, winner.replaced, confirmed);
    if (uncommitted) {
      Invariant.OWNERS_SEE_CONFIRMED_WRITES.check(!conflict(winner, confirmed), details);
    } else if (winner.isConfirmed()) {
      Invariant.NO_LOST_UPDATE.check(!conflict(winner, confirmed), details);
    } else {
      boolean earlier = winner.appliedAt < confirmed.madeAt;
      boolean excused =
          !isProtected(winner.request)
              || !isProtected(confirmed.request)
              || cluster.faults.partitioned(winner.madeAt - AFTERMATH_MILLIS, confirmed.confirmedAt)
              || !hadMet(winner, confirmed);
      Invariant.UNCONFIRMED_WRITES_LOSE.check(
          (!earlier || excused) && !conflict(winner, confirmed), details);
    }
  }

  private static boolean hadMet(Write earlier, Write later) {
    Reachability reachability = later.writer.node.reachability(earlier.writer.node);
    return reachability != null && reachability.hadMet(earlier.madeAt);
  }

  /** Whether one of the two writes is lost, with no excuse. */
  private boolean conflict(Write one, Write other) {
    return !one.supersedes(other)
        && !other.supersedes(one)
        && !isExcused(one, other)
        && !isExcused(other, one);
  }

  /**
   * A write that lost in the merge after a partition stays lost to all that supersede the winner.
   * So does one that an id change could not see.
   */
  private boolean isExcused(Write write, Write other) {
    for (Write seen : write.history.lineage.writes) {
      boolean rival =
          seen.field.equals(write.field)
              ? write.supersedes(seen) && !other.buildsOn(seen)
              : seen.field.equals(Field.CREATED)
                  && write.history.descendsFrom(seen.history)
                  && !other.history.descendsFrom(seen.history);
      if (rival && seen.isApplied() && wereOutOfTouch(seen, other)) {
        return true;
      }
    }
    return false;
  }

  private boolean wereOutOfTouch(Write one, Write other) {
    long from = Math.min(one.madeAt, other.madeAt) - AFTERMATH_MILLIS;
    long to = Math.max(one.request.endedAt, other.request.endedAt);
    return !isProtected(one.request)
        || !isProtected(other.request)
        || (!couldKnow(one.request, other)
            && !couldKnow(other.request, one)
            && cluster.faults.any(from, to));
  }

  private boolean couldKnow(Request request, Write write) {
    if (!write.isConfirmed() || write.confirmedAt > request.endedAt) {
      return false;
    }
    List<SimulatedApplication> reachable =
        request.outcome == Request.Outcome.PENDING ? reachable(request) : reached.get(request);
    long committedAt = firstWriteAt(request);
    return reachable.contains(write.writer)
        || reachable.stream()
            .anyMatch(app -> write.holders.getOrDefault(app, Write.NEVER) <= committedAt);
  }

  private List<SimulatedApplication> reachable(Request request) {
    SimulatedNode node = request.app.node;
    long since = firstWriteAt(request);
    return cluster.openApps(request.app.name).stream()
        .filter(app -> app == request.app || (node.isAlive() && node.reaches(app.node, since)))
        .toList();
  }

  /** A parallel request may have sent its changes before it committed. */
  private long firstWriteAt(Request request) {
    long committedAt = Math.min(request.committedAt, cluster.now());
    return request.writes.stream()
        .mapToLong(write -> write.appliedAt)
        .reduce(committedAt, Math::min);
  }

  public void ending(Request request) {
    if (!request.writes.isEmpty()) {
      reached.put(request, reachable(request));
    }
    if (!isProtected(request)) {
      unprotected.add(request);
    }
  }

  boolean isProtected(Request request) {
    return request.outcome == Request.Outcome.PENDING
        ? cluster.expectsOwnership(request.app.node, request.startedAt)
        : !unprotected.contains(request);
  }

  /** Checks a request whose commit has failed. */
  public void refused(Request request) {
    if (cluster.faults.any(request.startedAt - AFTERMATH_MILLIS, cluster.now())
        || cluster.policy.minCopies() > 1 && cluster.openApps(request.app.name).size() == 1) {
      return;
    }
    boolean mayHaveYielded =
        request.plan.mode() != Mode.OWNING
            || request.ownedAt == Write.NEVER
            || cluster.now() - request.startedAt >= cluster.lockWaitMillis() - MARGIN_MILLIS;
    Invariant.ONLY_CONFLICTS_ARE_REFUSED.check(
        (mayHaveYielded && hasRival(request)) || sharesALostChange(request),
        () -> request + " was refused, with " + request.plan);
  }

  /** Whether another node has written, while the request ran, a field that it has to commit. */
  private static boolean hasRival(Request request) {
    for (Write other : request.history.lineage.writes) {
      if (other.writer != request.app
          && other.isApplied()
          && Math.max(other.request.endedAt, other.appliedAt + MARGIN_MILLIS) >= request.startedAt
          && (!isAttribute(other)
              || request.writes.stream().anyMatch(own -> own.field.equals(other.field)))) {
        return true;
      }
    }
    return false;
  }

  /** Requests share their instances, so nobody can tell which of them has changed one. */
  private static boolean sharesALostChange(Request request) {
    return request.history.lineage.writes.stream()
        .filter(
            write ->
                write.writer == request.app && write.request != request && !write.isConfirmed())
        .filter(
            write ->
                write.value != null
                    && (request.read.containsValue(write.value)
                        || write.madeAt >= request.startedAt))
        .anyMatch(write -> hasRival(write.request));
  }

  private static boolean isAttribute(Write write) {
    return write.field.kind() == Field.Kind.ATTRIBUTE;
  }
}
