package dev.baton.replication.internal.simulation;

import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Keeps the clients' history, and checks confirmations, delays and handovers against it. {@link
 * Debts} checks the lookups.
 *
 * <p>It looks into a replica only to learn who has a write. What a reader must see follows from the
 * history and the faults.
 */
final class Checker {
  /** A node that has just started or woken is patient with its peers for longer, and so slower. */
  private static final long SETTLING_MILLIS = 3500;

  private static final long FAULT_DELAY_MILLIS = 1000;

  /** Round trips, a reconnection, and the turns of a link that takes little at a time. */
  private static final long USUAL_DELAY_MILLIS = 300;

  /** Accesses travel in batches. */
  private static final long ACCESS_SPREAD_MILLIS = 1000;

  /** Whether all faults are so long past that no answer may be unknown. */
  boolean calm;

  private final World world;
  private final Map<String, History> histories = new LinkedHashMap<>();
  private final Map<Write, History> written = new LinkedHashMap<>();
  private final Map<Integer, Write> byValue = new HashMap<>();
  private int lastValue;

  Checker(World world) {
    this.world = world;
  }

  History newHistory(long timeoutMillis, List<Request> uses) {
    History history = new History("s" + histories.size(), timeoutMillis, uses);
    histories.put(history.id, history);
    return history;
  }

  History history(String id) {
    return histories.get(id);
  }

  List<History> histories() {
    return List.copyOf(histories.values());
  }

  int newValue() {
    return ++lastValue;
  }

  void written(Write write, History history) {
    written.put(write, history);
    byValue.putIfAbsent(write.value, write);
  }

  boolean isFloating(int value) {
    return byValue.containsKey(value) && byValue.get(value).floating;
  }

  void confirmed(Request request, long committedAt) {
    if (!world.policy.synchronous()) {
      return;
    }
    for (Write write : request.writes) {
      write.confirmed = true;
      int copies = 0;
      for (App app : world.apps) {
        SessionState state = app.state(written.get(write).id);
        if (write.isIn(state) && !app.isBehindItsStore(written.get(write).id)) {
          // A node out of reach may merely have a later write of its own, which is still on its
          // way.
          Register held = state.get(write.field);
          boolean received =
              app == request.app || held == null || held.stamp().node() != app.node.member.id();
          write.holders.putIfAbsent(app, world.now() + (received ? 0 : Debts.HEARSAY_MILLIS));
        }
        boolean has = write.isIn(state) || state.isTombstone() || mayBeCollected(write);
        copies += has ? 1 : 0;
        Rule.CONFIRMED_IS_REPLICATED.check(
            has || !isInTouch(request.app, app, committedAt),
            () -> request + " was confirmed while " + app + " lacked " + write);
      }
      Rule.CONFIRMED_IS_REPLICATED.check(
          copies >= world.policy.minCopies(), () -> write + " has fewer copies than minCopies");
    }
  }

  /** A writer that was frozen may confirm after the session's time is up on the other nodes. */
  private boolean mayBeCollected(Write write) {
    return world.now() - write.appliedAt > written.get(write).timeoutMillis;
  }

  private static boolean isInTouch(App app, App other, long since) {
    Tie tie = app.node.tie(other.node);
    return tie != null && other.isOpen() && tie.reachesSince(since) && tie.knowsOf(other, since);
  }

  void used(Request request) {
    History history = request.history;
    App app = request.app;
    long time = world.now();
    history.knownAccess.put(app, time);
    world.after(
        ACCESS_SPREAD_MILLIS,
        () -> {
          boolean ran = app.isOpen() && app.node.isRunning() && app.node.runningSince < time - 3000;
          for (App other : world.openApps()) {
            if (ran && isInTouch(app, other, time) && other.state(history.id).isWhole()) {
              history.knownAccess.merge(other, time, Math::max);
            }
          }
        });
  }

  /** Each fault may delay the requests of its first second by less than a second, and no others. */
  void checkDelay(Request request) {
    if (request.app.node.runningSince < request.startedAt - SETTLING_MILLIS) {
      long faults =
          world.faults.stream().filter(at -> at > request.startedAt - FAULT_DELAY_MILLIS).count();
      // On a link that has just healed, answers queue behind what was held up.
      boolean healing = world.healedAt > request.startedAt - FAULT_DELAY_MILLIS;
      long usual = healing ? FAULT_DELAY_MILLIS : USUAL_DELAY_MILLIS;
      Rule.ONE_SHORT_DELAY.check(
          request.waitedMillis < Math.max(usual, faults * FAULT_DELAY_MILLIS),
          () -> "%s waited %d ms for %d faults".formatted(request, request.waitedMillis, faults));
    }
  }

  /** Returns the check for the moment when the application has closed. */
  Runnable handoverBegins(App app) {
    long since = world.now();
    List<Write> held = new ArrayList<>();
    written.forEach(
        (write, history) -> {
          if (write.confirmed && write.isIn(app.state(history.id))) {
            held.add(write);
          }
        });
    return () -> {
      for (App other : world.openApps()) {
        for (Write write : isInTouch(app, other, since) ? held : List.<Write>of()) {
          SessionState state = other.state(written.get(write).id);
          Rule.STOPPING_HANDS_OVER.check(
              write.isIn(state) || state.isTombstone() || mayBeCollected(write),
              () -> app + " closed while " + other + " lacked " + write);
        }
      }
    };
  }
}
