package dev.baton.replication.internal.simulation;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Snapshot;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What one lookup is owed: the writes that were confirmed before it began, by any node that had
 * them then and that the reader could reach until it ended.
 */
final class Debts {
  /** How far from the true moment an expiry may fall, since accesses travel as ages. */
  private static final long EXPIRY_ERROR_MILLIS = 500;

  /** How long a node has to hear that a neighbour has been brought writes from beyond its reach. */
  static final long HEARSAY_MILLIS = 600;

  private record Debt(Write write, App holder) {}

  private final Request request;
  private final History history;
  private final World world;
  private final List<Debt> debts = new ArrayList<>();
  private final Map<App, Long> lastAccess = new LinkedHashMap<>();
  private final long idleMillis;

  Debts(Request request) {
    this.request = request;
    this.history = request.history;
    this.world = request.app.node.world;
    long now = world.now();
    this.idleMillis = now - history.lastUse(now);
    for (App app : world.openApps()) {
      Snapshot copy = app.copy(history.id);
      long access = history.knownAccess.getOrDefault(app, Long.MIN_VALUE / 2);
      if (copy != null) {
        access = Math.max(access, now - (app.node.millis() - copy.accessedMillis()));
      }
      lastAccess.put(app, access);
      for (Write write : history.writes) {
        if (write.confirmed
            && copy != null
            && write.isIn(copy.state())
            && !app.isBehindItsStore(history.id)) {
          write.holders.putIfAbsent(app, now + HEARSAY_MILLIS);
        }
        Long owedFrom = write.holders.get(app);
        if (write.confirmed && owedFrom != null && (owedFrom <= now || app == request.app)) {
          debts.add(new Debt(write, app));
        }
      }
    }
  }

  void checkFound(Map<Field, @Nullable Integer> read) {
    Rule.IDLE_SESSIONS_EXPIRE.check(
        idleMillis < history.timeoutMillis + EXPIRY_ERROR_MILLIS || wasUsedMeanwhile(),
        () -> request + " found a session that had been idle for " + idleMillis + " ms");
    read.forEach(
        (field, value) -> {
          if (value != null && world.checker.isFloating(value)) {
            return;
          }
          List<Write> sources = history.sources(field, value);
          Rule.READS_SEE_ONLY_WHAT_WAS_WRITTEN.check(
              value == null || sources.stream().anyMatch(write -> !write.refused),
              () -> request + " read " + field.name() + "=" + value);
          for (Debt debt : debts) {
            if (debt.write.field.equals(field) && isDue(debt)) {
              Rule.READS_SEE_CONFIRMED_WRITES.check(
                  sources.stream().anyMatch(seen -> !seen.precedes(debt.write)),
                  () -> request + " read " + sources + " in spite of " + debt);
            }
          }
        });
    for (Debt debt : debts) {
      Rule.ENDED_STAYS_ENDED.check(
          !debt.write.field.equals(Field.END) || !isDue(debt),
          () -> request + " found the session in spite of " + debt);
    }
  }

  private boolean wasUsedMeanwhile() {
    return history.lastUse(world.now()) >= request.startedAt;
  }

  void checkNoSession() {
    for (Debt debt : debts) {
      Rule.LIVE_SESSION_IS_FOUND.check(
          !isLiveSession(debt) || !(isDue(debt) || isJustSilent(debt.holder)),
          () -> request + " was told that there is no session, in spite of " + debt);
    }
  }

  void checkUnavailable() {
    Rule.NODES_KEEP_SERVING.check(!world.checker.calm, () -> request + " was refused in calm");
    // A node that pauses again and again runs out of time to ask, and then must not guess.
    boolean paused = request.app.node.runningSince > request.startedAt;
    for (Debt debt : debts) {
      Rule.NODES_KEEP_SERVING.check(
          paused || !isLiveSession(debt) || !isDue(debt),
          () -> request + " was refused in spite of " + debt);
    }
  }

  private boolean isLiveSession(Debt debt) {
    long expiry = lastAccess.get(debt.holder) + history.timeoutMillis;
    return debt.write.field.equals(Field.CREATED)
        && !history.ended
        && world.now() < expiry - EXPIRY_ERROR_MILLIS;
  }

  private boolean isDue(Debt debt) {
    return debt.holder == request.app
        || (debt.holder.isOpen() && tie(debt.holder).reachesSince(request.startedAt));
  }

  private boolean isJustSilent(App holder) {
    return holder.isOpen()
        && tie(holder).isJustSilent()
        && tie(holder).knowsOf(holder, request.startedAt);
  }

  private Tie tie(App holder) {
    return request.app.node.tie(holder.node);
  }
}
