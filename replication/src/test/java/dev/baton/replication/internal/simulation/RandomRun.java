package dev.baton.replication.internal.simulation;

import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.replication.internal.simulation.checker.ConvergenceChecker;
import dev.baton.replication.internal.simulation.client.Plan;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.cluster.Reachability;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedNetwork;
import dev.baton.replication.internal.simulation.cluster.SimulatedNode;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/** One seed's run: requests during random faults, then a stable period, then the final checks. */
final class RandomRun {
  private static final long CHAOS_MILLIS = 30_000;
  private static final long TEN_MINUTES = 600_000;
  private static final long[] TIMEOUTS = {2000, 6000, TEN_MINUTES, TEN_MINUTES};
  private static final int BUSY_SESSIONS = 6;

  /** A merge of views, and the time to notice it. */
  private static final long HEALING_MILLIS = 5500 + Reachability.NOTICE_MILLIS;

  final SimulatedCluster cluster;
  final boolean corruptsPatches;
  private final SplittableRandom random;
  private final int hosts;
  private final boolean skewed;
  private final List<SessionHistory> busy = new ArrayList<>();
  private boolean chaos = true;
  private boolean sendingRequests = true;

  RandomRun(long seed) {
    cluster = new SimulatedCluster(seed);
    random = cluster.random;
    hosts = random.nextInt(2, 6);
    skewed = random.nextBoolean();
    cluster.policy = new ReplicationPolicy(true, random.nextInt(6) == 0 ? 2 : 1);
    if (!skewed && random.nextInt(3) != 0) {
      useStores();
    }
    cluster.network.maxLatencyMicros = pick(List.of(300, 3000, 15_000));
    cluster.network.windowBytes = pick(List.of(200, 4000, 512 << 10));
    if (random.nextInt(4) == 0) {
      cluster.network.interceptor =
          (from, to, frame) -> repeats(frame) ? List.of(frame, frame) : List.of(frame);
    }
    corruptsPatches = random.nextInt(3) == 0;
    if (corruptsPatches) {
      SimulatedNetwork.Interceptor next = cluster.network.interceptor;
      cluster.network.interceptor =
          (from, to, frame) -> {
            boolean corrupt = SimulatedNetwork.isPatched(frame) && random.nextInt(3) == 0;
            return next.intercept(from, to, corrupt ? SimulatedNetwork.corrupt(frame) : frame);
          };
    }
  }

  /** Only with clocks that are about right: a store has only the wall clock. */
  private void useStores() {
    boolean shared = random.nextInt(3) == 0;
    Map<Integer, MemoryStore> disks = new HashMap<>();
    cluster.stores =
        host -> {
          PersistencePolicy policy = new PersistencePolicy();
          policy.maxIdleBackup = pick(List.of(-1, 0, 2));
          policy.maxIdleSwap = pick(List.of(-1, 0, 1));
          policy.minIdleSwap = pick(List.of(-1, 0));
          policy.maxActiveSessions = 3;
          MemoryStore store = disks.computeIfAbsent(shared ? 0 : host, unused -> new MemoryStore());
          return new StoreConfig(store, "memory", shared, policy);
        };
  }

  void run() {
    int first = random.nextInt(4) == 0 ? random.nextInt(1, hosts) : hosts;
    for (int host = 0; host < hosts; host++) {
      startLater(host, random.nextLong(host < first ? 300 : CHAOS_MILLIS / 2));
    }
    long faultGapMillis = pick(List.of(1500, 5000, 12_000));
    cluster.after(random.nextLong(6000), () -> keepInjectingFaults(faultGapMillis));
    keepSendingRequests();
    cluster.run(CHAOS_MILLIS);

    chaos = false;
    cluster.heal();
    List.copyOf(cluster.alive).forEach(cluster::resume);
    cluster.run(HEALING_MILLIS);
    sendingRequests = false;
    new ConvergenceChecker(cluster).check();
  }

  /** Sums a counter over all nodes that ever had the application. */
  long count(Counter counter) {
    return cluster.apps.stream()
        .map(app -> app.node)
        .distinct()
        .mapToLong(node -> node.engine.counters().get(counter))
        .sum();
  }

  private boolean repeats(byte[] frame) {
    if (random.nextInt(10) != 0) {
      return false;
    }
    Frame decoded = SimulatedNetwork.decode(frame);
    return decoded instanceof Frame.Change
        || decoded instanceof Frame.PatchedChange
        || decoded instanceof Frame.PatchRejected
        || decoded instanceof Frame.Ack
        || decoded instanceof Frame.Ping
        || decoded instanceof Frame.Pong
        || decoded instanceof Frame.FetchRequest
        || decoded instanceof Frame.FetchResponse;
  }

  private void startLater(int host, long millis) {
    cluster.after(
        millis,
        () -> {
          if (chaos && cluster.on(host) == null) {
            SimulatedNode node = cluster.start(host, skew(), random.nextInt(8) != 0);
            openLater(node, random.nextInt(6) == 0 ? random.nextLong(CHAOS_MILLIS) : 0);
          }
        });
  }

  private void openLater(SimulatedNode node, long millis) {
    node.after(
        millis * 1000,
        () -> {
          if (chaos && node.apps.isEmpty()) {
            cluster.open(node);
          }
        });
  }

  private long skew() {
    return skewed ? TEN_MINUTES * random.nextInt(-1, 2) : random.nextLong(20);
  }

  private void keepInjectingFaults(long gapMillis) {
    if (chaos) {
      if (!cluster.alive.isEmpty()) {
        fail(pick(cluster.alive), random.nextLong(20, pick(List.of(900, 4000, 12_000, 28_000))));
      }
      cluster.after(random.nextLong(gapMillis), () -> keepInjectingFaults(gapMillis));
    }
  }

  private void fail(SimulatedNode node, long millis) {
    boolean idle = node.isRunning() && !node.apps.isEmpty() && node.app().takesRequests();
    switch (random.nextInt(14)) {
      case 0, 1, 2 -> {
        cluster.freeze(node);
        cluster.after(Math.min(millis, CHAOS_MILLIS - cluster.now()), () -> cluster.resume(node));
      }
      case 3 -> {
        cluster.kill(node);
        startLater(node.host, millis);
      }
      case 4 -> {
        cluster.powerOff(node);
        startLater(node.host, millis);
      }
      case 5 -> {
        if (idle) {
          cluster.stop(node);
          startLater(node.host, 500 + millis);
        }
      }
      case 6 -> {
        if (idle) {
          cluster.close(node.app(), () -> openLater(node, millis / 4));
        }
      }
      case 7 -> {
        if (!node.links.isEmpty()) {
          cluster.reset(pick(node.links));
        }
      }
      case 8 -> node.skewMillis = skew();
      default -> cut(node.host, millis);
    }
  }

  /** Cuts one or both ways. Hosts that are on neither side still reach both. */
  private void cut(int host, long millis) {
    List<Integer> side = new ArrayList<>(List.of(host));
    List<Integer> rest = new ArrayList<>();
    boolean partial = random.nextInt(3) == 0;
    for (int other = 0; other < hosts; other++) {
      if (other != host && !(partial && random.nextBoolean())) {
        (random.nextInt(4) == 0 ? side : rest).add(other);
      }
    }
    switch (random.nextInt(5)) {
      case 0 -> cluster.cutOneWay(side, rest);
      case 1 -> cluster.cutOneWay(rest, side);
      default -> cluster.cut(side, rest);
    }
    cluster.after(millis, () -> cluster.heal(side, rest));
  }

  private void keepSendingRequests() {
    if (sendingRequests) {
      List<SimulatedApplication> apps =
          cluster.apps.stream().filter(SimulatedApplication::takesRequests).toList();
      if (!apps.isEmpty()) {
        SimulatedApplication app = pick(apps);
        onArrival(app, () -> sendRequest(app));
      }
      cluster.after(random.nextLong(chaos ? 120 : 400), this::keepSendingRequests);
    }
  }

  /** A request for a frozen node waits, and is the first thing that it handles on resuming. */
  private void onArrival(SimulatedApplication app, Runnable request) {
    if (!app.node.frozen || random.nextInt(10) == 0) {
      app.node.soon(
          () -> {
            if (app.takesRequests() && sendingRequests) {
              request.run();
            }
          });
    }
  }

  private void sendRequest(SimulatedApplication app) {
    if (!chaos) {
      // Only short-lived sessions are kept busy, so that no read does repair's work for the rest.
      busy.stream()
          .filter(history -> history.timeoutMillis < TEN_MINUTES && random.nextBoolean())
          .forEach(history -> Request.use(app, history, 0, request -> {}));
    } else if (busy.size() < BUSY_SESSIONS || random.nextInt(40) == 0) {
      long timeout = TIMEOUTS[random.nextInt(TIMEOUTS.length)];
      follow(Request.create(app, timeout, request -> request.put(Request.CART)));
    } else {
      SessionHistory history = pick(random.nextInt(8) == 0 ? cluster.checker.histories() : busy);
      long thinkMillis = random.nextInt(10) == 0 ? random.nextLong(2500) : random.nextLong(3);
      Request.use(app, history, Plan.owning(thinkMillis), this::act);
      if (random.nextInt(4) == 0) {
        SimulatedApplication other = pick(cluster.apps);
        onArrival(other, () -> Request.use(other, history, Plan.owning(1), this::act));
      }
    }
  }

  private void act(Request request) {
    int percentile = random.nextInt(100);
    if (!chaos || percentile < 50) {
      return;
    }
    if (percentile < 52) {
      request.logOut();
    } else if (percentile < 55) {
      request.changeId();
    } else if (percentile < 60 && cluster.policy.minCopies() == 1) {
      request.remove(pick(Request.FIELDS));
    } else {
      request.put(pick(Request.FIELDS));
    }
    follow(request);
  }

  /** Keeps the session busy, and comes back to it on some node the moment that the reply is out. */
  private void follow(Request request) {
    if (!busy.contains(request.history)) {
      busy.add(request.history);
      if (busy.size() > BUSY_SESSIONS) {
        busy.remove(random.nextInt(BUSY_SESSIONS));
      }
    }
    request.onReply =
        () -> {
          SimulatedApplication next = pick(cluster.apps);
          if (chaos) {
            onArrival(next, () -> Request.use(next, request.history, 0, unused -> {}));
          }
        };
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
