package dev.baton.replication.internal.simulation.checker;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Snapshot;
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
import org.jspecify.annotations.Nullable;

/**
 * What one lookup must see: the writes that were confirmed before it began, by any node that had
 * them then and that the reader could reach until it ended.
 */
public final class ExpectedWrites {
  /** How far from the true moment an expiry may fall, since accesses travel as ages. */
  private static final long EXPIRY_ERROR_MILLIS = 500;

  /** How long a node has to learn that a neighbor has received writes from beyond its reach. */
  public static final long RELAY_MILLIS = 600;

  private record Expectation(Write write, SimulatedApplication holder) {}

  private final Request request;
  private final SessionHistory history;
  private final SimulatedCluster cluster;
  private final List<Expectation> expected = new ArrayList<>();
  private final Map<SimulatedApplication, Long> lastAccess = new LinkedHashMap<>();
  private final long idleMillis;

  public ExpectedWrites(Request request) {
    this(request, request.history);
  }

  public ExpectedWrites(Request request, SessionHistory history) {
    this.request = request;
    this.history = history;
    this.cluster = request.app.node.cluster;
    long now = cluster.now();
    this.idleMillis = now - history.lastUse(now);
    for (SimulatedApplication app : cluster.openApps(history.application)) {
      Snapshot copy = app.copy(history.id);
      long access = history.knownAccess.getOrDefault(app, Long.MIN_VALUE / 2);
      if (copy != null) {
        access = Math.max(access, now - (app.node.millis() - copy.accessedMillis()));
      }
      lastAccess.put(app, access);
      for (Write write : history.writes) {
        if (write.isConfirmed()
            && !write.holders.containsKey(app)
            && copy != null
            && write.isIn(copy.state())
            && !app.isBehindItsStore(history.id)) {
          write.holders.put(app, now + RELAY_MILLIS);
        }
        Long expectedFrom = write.isConfirmed() ? write.holders.get(app) : null;
        if (expectedFrom != null && (expectedFrom <= now || app == request.app)) {
          expected.add(new Expectation(write, app));
        }
      }
    }
  }

  public void checkFound() {
    Invariant.IDLE_SESSIONS_EXPIRE.check(
        idleMillis < history.timeoutMillis + EXPIRY_ERROR_MILLIS || wasUsedMeanwhile(),
        () -> request + " found a session that had been idle for " + idleMillis + " ms");
    for (Expectation expectation : expected) {
      Invariant.ENDED_STAYS_ENDED.check(
          !expectation.write.field.equals(Field.END) || !isDue(expectation),
          () -> request + " found the session in spite of " + expectation);
    }
  }

  public void checkRead(Map<Field, @Nullable Integer> read) {
    read.forEach((field, value) -> check(field, value, Invariant.READS_SEE_CONFIRMED_WRITES));
  }

  /**
   * For the expectations of the moment when the request got ownership. A writer that is out of
   * reach may be an owner too, and have sent its write to a neighbor just after that one was asked.
   */
  void checkOwnersRead(Map<Field, @Nullable Integer> read) {
    expected.removeIf(
        each ->
            each.holder != request.app
                && !request.app.node.isInTouchWith(each.write.writer.node, request.startedAt)
                && each.write.confirmedAt >= request.startedAt);
    read.forEach((field, value) -> check(field, value, Invariant.OWNERS_SEE_CONFIRMED_WRITES));
  }

  private void check(Field field, @Nullable Integer value, Invariant invariant) {
    List<Write> sources = request.currentId().sources(field, value);
    Invariant.READS_SEE_ONLY_WHAT_WAS_WRITTEN.check(
        value == null || sources.stream().anyMatch(write -> !write.rejected),
        () -> request + " read " + field.name() + "=" + value);
    Write checked = null;
    for (Expectation expectation : expected) {
      Write write = expectation.write;
      if (write != checked && write.field.equals(field) && isDue(expectation)) {
        checked = write;
        invariant.check(
            sources.stream().anyMatch(seen -> !original(seen, write).precedes(write)),
            () -> request + " read " + sources + " in spite of " + expectation);
        if (value != null) {
          cluster.checker.ownership.checkWinner(
              request, sources.get(0).original(), write.original());
        }
      }
    }
  }

  /** The id may have changed while the request waited for ownership. */
  private static Write original(Write seen, Write expected) {
    Write write = seen;
    while (write.inherited && write.history != expected.history && write.replaced != null) {
      write = write.replaced;
    }
    return write;
  }

  private boolean wasUsedMeanwhile() {
    return history.lastUse(cluster.now()) >= request.startedAt;
  }

  public void checkNoSession() {
    for (Expectation expectation : expected) {
      Invariant.LIVE_SESSION_IS_FOUND.check(
          !isLiveSession(expectation)
              || !(isDue(expectation) || isRecentlySilent(expectation.holder)),
          () -> request + " was told that there is no session, in spite of " + expectation);
    }
  }

  public void checkUnavailable() {
    Invariant.NODES_KEEP_SERVING.check(
        !cluster.checker.stable, () -> request + " was rejected in a stable cluster");
    // A node that pauses again and again runs out of time to ask, and then must not guess.
    boolean paused = request.app.node.runningSince > request.startedAt;
    for (Expectation expectation : expected) {
      Invariant.NODES_KEEP_SERVING.check(
          paused || !isLiveSession(expectation) || !isDue(expectation),
          () -> request + " was rejected in spite of " + expectation);
    }
  }

  private boolean isLiveSession(Expectation expectation) {
    long expiry = lastAccess.get(expectation.holder) + history.timeoutMillis;
    return expectation.write.field.equals(Field.CREATED)
        && !history.ended
        && !history.lineage.mayHaveEnded()
        && cluster.now() < expiry - EXPIRY_ERROR_MILLIS;
  }

  private boolean isDue(Expectation expectation) {
    return expectation.holder == request.app
        || (expectation.holder.isOpen()
            && reachability(expectation.holder).reachesSince(request.startedAt));
  }

  private boolean isRecentlySilent(SimulatedApplication holder) {
    return holder.isOpen()
        && reachability(holder).isRecentlySilent()
        && reachability(holder).knowsOf(holder, request.startedAt);
  }

  private Reachability reachability(SimulatedApplication holder) {
    return request.app.node.reachability(holder.node);
  }
}
