package dev.baton.replication.internal.simulation;

import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.state.SessionState;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;

/** The checks of a cluster that has healed, and to which nobody writes any more. */
final class Aftermath {
  private static final long SHORT_TIMEOUT_MILLIS = 10_000;

  /** Longer than anything is kept for a node that never comes back. */
  private static final long LEAP_MILLIS = Duration.ofHours(25).toMillis();

  private final World world;

  Aftermath(World world) {
    this.world = world;
  }

  void check() {
    checkAgreement();
    world.checker.calm = true;
    readEverythingEverywhere();
    world.run(8500);
    for (History history : world.checker.histories()) {
      for (App app : world.openApps()) {
        Rule.IDLE_SESSIONS_EXPIRE.check(
            isLongLived(history) || app.sessions().finder().peek(history.id) == null,
            () -> history + " is still alive on " + app);
      }
    }
    checkThatNothingIsLeft();
  }

  private static boolean isLongLived(History history) {
    return history.timeoutMillis > SHORT_TIMEOUT_MILLIS;
  }

  /** Short-lived ones are left out here, since each node collects them in its own time. */
  private void checkAgreement() {
    List<App> apps = world.openApps();
    for (History history : world.checker.histories()) {
      List<SessionState> states = apps.stream().map(app -> app.state(history.id)).toList();
      Rule.REPLICAS_AGREE.check(
          !isLongLived(history) || states.stream().distinct().count() <= 1,
          () -> history + " on " + apps + " is " + states);
    }
  }

  private void readEverythingEverywhere() {
    for (App app : world.openApps()) {
      for (History history : world.checker.histories()) {
        Request.use(app, history, 0, request -> {});
      }
    }
    Rule.NODES_KEEP_SERVING.check(
        world.runUntil(
            () -> world.apps.stream().allMatch(a -> !a.isOpen() || a.requests == 0), 3000),
        () -> "a request never ended");
    for (App app : world.openApps()) {
      Rule.NODES_KEEP_SERVING.check(
          app.channel().isReady() && app.channel().isInSync() && !app.closing,
          () -> app + " is not ready and in step, or never finished closing");
    }
  }

  private void checkThatNothingIsLeft() {
    world.alive.forEach(world::freeze);
    world.run(LEAP_MILLIS);
    world.alive.forEach(world::wake);
    BooleanSupplier empty =
        () -> world.openApps().stream().allMatch(app -> app.sessions().digestIndex().size() == 0);
    for (int second = 0; second < 10 && !empty.getAsBoolean(); second++) {
      world.run(1000);
    }
    Rule.GARBAGE_IS_COLLECTED.check(empty.getAsBoolean(), () -> "replicas are left after a day");
    world.run(10);
    for (App app : world.openApps()) {
      Rule.EVENTS_BALANCE.check(
          app.unbalanced.isEmpty(),
          () -> app + ": " + app.unbalanced.keySet().stream().map(LiveSession::getId).toList());
    }
  }
}
