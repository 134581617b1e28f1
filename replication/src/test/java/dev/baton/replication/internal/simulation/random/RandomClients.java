package dev.baton.replication.internal.simulation.random;

import dev.baton.core.internal.state.Field;
import dev.baton.replication.internal.simulation.client.Plan;
import dev.baton.replication.internal.simulation.client.Plan.Mode;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Keeps a few sessions busy with requests of every kind, some of which overlap. */
final class RandomClients {
  private static final long TEN_MINUTES = 600_000;
  private static final int BUSY_SESSIONS = 6;

  private enum Phase {
    WRITING,
    READING,
    STOPPED
  }

  private final SimulatedCluster cluster;
  private final Dice random;
  private final List<SessionHistory> busy = new ArrayList<>();
  private Phase phase = Phase.WRITING;

  RandomClients(SimulatedCluster cluster) {
    this.cluster = cluster;
    this.random = new Dice(cluster.random);
  }

  void start() {
    if (phase != Phase.STOPPED) {
      sendRequests();
      cluster.after(random.below(phase == Phase.WRITING ? 200 : 400), this::start);
    }
  }

  void stopWriting() {
    phase = Phase.READING;
  }

  void stop() {
    phase = Phase.STOPPED;
  }

  private void sendRequests() {
    if (phase == Phase.READING) {
      // Only short-lived sessions are kept busy, so that no read does repair's work for the rest.
      busy.stream()
          .filter(history -> history.timeoutMillis < TEN_MINUTES && random.oneIn(2))
          .forEach(this::read);
    } else if (busy.size() < BUSY_SESSIONS || random.oneIn(30)) {
      long timeout = random.pick(2000L, 6000L, TEN_MINUTES, TEN_MINUTES);
      onArrival(
          cluster.apps,
          app -> follow(Request.create(app, timeout, request -> request.put(Request.CART))));
    } else {
      SessionHistory history = random.pick(random.oneIn(8) ? cluster.checker.histories() : busy);
      // A page sends several requests at once, and the load balancer spreads them.
      for (int left = random.oneIn(4) ? 2 + random.below(3) : 1; left > 0; left--) {
        cluster.after(random.below(random.pick(1, 10, 100)), () -> use(history));
      }
    }
  }

  private void use(SessionHistory history) {
    Mode mode = random.oneIn(2) ? Mode.OWNING : random.pick(Mode.values());
    long work = random.below(random.oneIn(10) ? 2500 : random.pick(1, 3, 40));
    long before = random.oneIn(3) ? random.below((int) work + 1) : work;
    Plan plan = new Plan(mode, before, mode == Mode.OUTSIDE ? 0 : work - before);
    onArrival(cluster.apps(history.application), app -> Request.use(app, history, plan, this::act));
  }

  private void read(SessionHistory history) {
    onArrival(
        cluster.apps(history.application), app -> Request.use(app, history, 0, request -> {}));
  }

  /** A request for a frozen node waits, and is the first thing that it handles on resuming. */
  private void onArrival(List<SimulatedApplication> apps, Consumer<SimulatedApplication> request) {
    List<SimulatedApplication> open =
        apps.stream().filter(SimulatedApplication::takesRequests).toList();
    if (open.isEmpty()) {
      return;
    }
    SimulatedApplication app = random.pick(open);
    if (!app.node.frozen || random.oneIn(app.node.sickness == null ? 10 : 2)) {
      app.node.soon(
          () -> {
            if (app.takesRequests() && phase != Phase.STOPPED) {
              request.accept(app);
            }
          });
    }
  }

  private void act(Request request) {
    int percentile = random.below(100);
    if (phase != Phase.WRITING || percentile < 30) {
      return;
    }
    Field field = random.oneIn(2) ? Request.CART : random.pick(Request.FIELDS);
    // An id change is rare, except where it can meet another one, or a logout.
    int renames = cluster.faults.partitioned(cluster.now()) ? 8 : 3;
    if (request.plan.mode() == Mode.OUTSIDE && percentile < 60) {
      request.putKept(random.oneIn(2));
    } else if (request.plan.mode() == Mode.OUTSIDE) {
      request.put(field);
    } else if (percentile < 32) {
      request.logOut();
    } else if (percentile < 32 + renames) {
      request.changeId();
    } else if (percentile < 42 && cluster.policy.minCopies() == 1) {
      request.remove(field);
    } else if (percentile < 60) {
      request.set(field);
    } else {
      request.put(field);
    }
    follow(request);
  }

  /** Keeps the session busy, and comes back to it on some node the moment that the reply is out. */
  private void follow(Request request) {
    if (!busy.contains(request.history)) {
      busy.add(request.history);
      if (busy.size() > BUSY_SESSIONS) {
        // Mostly one that has ended. The others have to expire, or to wait for repair.
        List<SessionHistory> ended = busy.stream().filter(history -> history.ended).toList();
        busy.remove(random.pick(ended.isEmpty() || random.oneIn(3) ? busy : ended));
      }
    }
    request.onReply =
        () -> {
          if (phase == Phase.WRITING) {
            read(request.history);
          }
        };
  }
}
