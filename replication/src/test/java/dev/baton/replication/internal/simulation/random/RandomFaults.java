package dev.baton.replication.internal.simulation.random;

import dev.baton.replication.internal.simulation.cluster.Sickness;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedNode;
import dev.baton.replication.internal.wire.WireFormat;
import java.util.ArrayList;
import java.util.List;

/** Starts the nodes and their applications, and keeps injecting faults until it is stopped. */
final class RandomFaults {
  private static final long TEN_MINUTES = 600_000;

  private final SimulatedCluster cluster;
  private final World world;
  private final Dice random;
  private boolean stopped;

  /** Whether the rest of the cluster runs on top of a paused commit, which cannot be nested. */
  private boolean withinCommit;

  RandomFaults(SimulatedCluster cluster, World world) {
    this.cluster = cluster;
    this.world = world;
    this.random = new Dice(cluster.random);
  }

  void start() {
    int hosts = world.hosts;
    int first = !world.isCalm() && random.oneIn(4) ? 1 + random.below(hosts - 1) : hosts;
    for (int host = 0; host < hosts; host++) {
      startLater(host, random.below(host < first ? 300 : (int) RandomRun.CHAOS_MILLIS / 2));
    }
    if (world.upgradeMillis > 0) {
      cluster.after(world.upgradeMillis, this::upgrade);
    }
    if (!world.isCalm()) {
      cluster.after(random.below(6000), this::keepInjecting);
    }
  }

  /** Ends every fault that can be ended. */
  void stop() {
    stopped = true;
    cluster.heal();
    for (SimulatedNode node : List.copyOf(cluster.alive)) {
      if (node.sickness != null) {
        node.sickness.cure();
      }
      cluster.resume(node);
    }
  }

  private void startLater(int host, long millis) {
    cluster.after(
        millis,
        () -> {
          if (!stopped && cluster.on(host) == null) {
            boolean old = cluster.now() < world.upgradeMillis && (host == 0 || random.oneIn(3));
            boolean discovers = world.isCalm() || !random.oneIn(8);
            SimulatedNode node =
                cluster.start(host, skew(), discovers, old ? 1 : WireFormat.NEWEST_VERSION);
            for (String name : world.applications) {
              boolean late = !world.isCalm() && random.oneIn(6);
              openLater(node, name, late ? random.below((int) RandomRun.CHAOS_MILLIS) : 0);
            }
          }
        });
  }

  private void openLater(SimulatedNode node, String name, long millis) {
    node.after(
        millis * 1000,
        () -> {
          if (!stopped && !node.stopping && !node.apps.containsKey(name)) {
            cluster.open(node, name);
          }
        });
  }

  /** Restarts the nodes that speak the old wire version, one after the other. */
  private void upgrade() {
    for (SimulatedNode node : cluster.alive) {
      if (!stopped && node.wireVersion < WireFormat.NEWEST_VERSION) {
        restart(node, 500);
        cluster.after(1500, this::upgrade);
        return;
      }
    }
  }

  private void restart(SimulatedNode node, long millis) {
    if (isIdle(node)) {
      cluster.stop(node);
      startLater(node.host, 500 + millis);
    }
  }

  private static boolean isIdle(SimulatedNode node) {
    return node.isRunning()
        && !node.stopping
        && !node.apps.isEmpty()
        && node.apps.values().stream().allMatch(SimulatedApplication::takesRequests);
  }

  private long skew() {
    return world.skewed ? TEN_MINUTES * (random.below(3) - 1) : random.below(20);
  }

  private void keepInjecting() {
    if (!stopped) {
      if (!cluster.alive.isEmpty()) {
        fail(random.pick(cluster.alive), 20 + random.below(random.pick(900, 4000, 12_000, 28_000)));
      }
      cluster.after(random.below(world.faultGapMillis), this::keepInjecting);
    }
  }

  private void fail(SimulatedNode node, long millis) {
    switch (random.below(world.hasSickNodes ? 20 : 14)) {
      case 0 -> node.interruptCommit(random.below(8), () -> pauseWithinCommit(node, millis % 3000));
      case 1, 2 -> {
        if (node.sickness == null && !node.frozen) {
          cluster.freeze(node);
          cluster.after(millis, () -> resume(node));
        }
      }
      case 3 -> {
        cluster.kill(node);
        startLater(node.host, millis);
      }
      case 4 -> {
        cluster.powerOff(node);
        startLater(node.host, millis);
      }
      case 5 -> restart(node, millis);
      case 6 -> {
        if (isIdle(node)) {
          SimulatedApplication app = random.pick(List.copyOf(node.apps.values()));
          cluster.close(app, () -> openLater(node, app.name, millis / 4));
        }
      }
      case 7 -> {
        if (!node.links.isEmpty()) {
          cluster.reset(random.pick(node.links));
        }
      }
      case 8 -> {
        node.skewMillis = skew();
        if (world.skewed && node.isRunning() && random.oneIn(2)) {
          node.jumpClusterClock(TEN_MINUTES);
        }
      }
      case 9, 10, 11, 12, 13 -> cut(node.host, millis);
      default -> {
        if (node.sickness == null && node.isRunning()) {
          cluster.after(2000 + millis, sicken(node)::cure);
        }
      }
    }
  }

  /** Not once the faults have stopped, because the final checks freeze the nodes themselves. */
  private void resume(SimulatedNode node) {
    if (!stopped) {
      cluster.resume(node);
    }
  }

  private void pauseWithinCommit(SimulatedNode node, long millis) {
    if (!stopped && !withinCommit && node.sickness == null) {
      withinCommit = true;
      cluster.freeze(node);
      cluster.run(millis);
      cluster.resume(node);
      withinCommit = false;
    }
  }

  private Sickness sicken(SimulatedNode node) {
    return switch (random.pick(Sickness.Type.values())) {
      case THRASHING -> Sickness.thrash(node, 10 + random.below(60), 400 + random.below(600));
      case SLOW -> Sickness.slowDown(node, 400 + random.below(600));
      case FLAPPING -> Sickness.flap(node, 100 + random.below(800));
    };
  }

  /** Cuts one or both ways. Hosts that are on neither side still reach both. */
  private void cut(int host, long millis) {
    List<Integer> side = new ArrayList<>(List.of(host));
    List<Integer> rest = new ArrayList<>();
    boolean partial = random.oneIn(3);
    for (int other = 0; other < world.hosts; other++) {
      if (other != host && !(partial && random.oneIn(2))) {
        (random.oneIn(4) ? side : rest).add(other);
      }
    }
    switch (random.below(5)) {
      case 0 -> cluster.cutOneWay(side, rest);
      case 1 -> cluster.cutOneWay(rest, side);
      default -> cluster.cut(side, rest);
    }
    cluster.after(millis, () -> cluster.heal(side, rest));
  }
}
