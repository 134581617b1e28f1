package dev.baton.replication.internal.simulation.random;

import dev.baton.replication.internal.simulation.checker.ConvergenceChecker;
import dev.baton.replication.internal.simulation.cluster.Reachability;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;

/** One seed's run: requests during random faults, then a stable period, then the final checks. */
public final class RandomRun {
  static final long CHAOS_MILLIS = 30_000;

  /** A merge of views, and the time to notice it. */
  private static final long HEALING_MILLIS = 5500 + Reachability.NOTICE_MILLIS;

  public final SimulatedCluster cluster;
  private boolean corruptsPatches;

  public RandomRun(long seed) {
    cluster = new SimulatedCluster(seed);
  }

  public void run() {
    World world = new World(cluster);
    corruptsPatches = world.corruptsPatches;
    RandomFaults faults = new RandomFaults(cluster, world);
    RandomClients clients = new RandomClients(cluster);
    faults.start();
    clients.start();
    cluster.run(CHAOS_MILLIS);

    faults.stop();
    clients.stopWriting();
    cluster.run(HEALING_MILLIS);
    clients.stop();
    cluster.run(Math.max(0, cluster.probationEnd() - cluster.now()));
    // A node that was demoted as the last fault ended has yet to be taken back.
    cluster.runUntil(
        () -> cluster.openApps().stream().allMatch(app -> app.replicator().isInSync()), 3000);
    new ConvergenceChecker(cluster).check();
    cluster.apps.stream()
        .filter(app -> app.opened.isDone())
        .forEach(app -> app.sessions().stopThreads());
  }

  public boolean corruptsPatches() {
    return corruptsPatches;
  }
}
