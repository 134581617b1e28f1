package dev.baton.replication.internal.simulation.random;

import dev.baton.core.internal.replica.SessionLock;
import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedNetwork;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import dev.baton.replication.internal.wire.Frame;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What stays the same throughout one seed's run: the nodes, their settings and the network. */
final class World {
  final int hosts;
  final List<String> applications;
  final boolean skewed;
  final boolean hasSickNodes;
  final boolean corruptsPatches;

  /** The longest time between two faults, or 0 if there are none. */
  final int faultGapMillis;

  /** Until then, some of the nodes that start speak wire version 1. */
  final long upgradeMillis;

  private final SimulatedCluster cluster;
  private final Dice random;

  /** Chooses a world, and sets the cluster up for it. */
  World(SimulatedCluster cluster) {
    this.cluster = cluster;
    random = new Dice(cluster.random);
    // The pings alone grow with the square of the nodes.
    hosts =
        random.oneIn(100) ? 6 + random.below(SimulatedNetwork.MAX_HOSTS - 5) : 2 + random.below(4);
    applications =
        random.oneIn(5)
            ? List.of(SimulatedApplication.SHOP, "blog")
            : List.of(SimulatedApplication.SHOP);
    skewed = random.oneIn(2);
    hasSickNodes = random.oneIn(4);
    corruptsPatches = random.oneIn(3);
    faultGapMillis = random.oneIn(8) ? 0 : random.pick(1500, 5000, 12_000);
    upgradeMillis = random.oneIn(8) ? random.pick(2000, 6000, 60_000) : 0;
    SessionLock lock = random.oneIn(10) ? SessionLock.OFF : SessionLock.AUTO;
    Duration wait = Duration.ofMillis(random.pick(200, 500, 500, 500));
    cluster.policy = new ReplicationPolicy(true, random.oneIn(6) ? 2 : 1, lock, wait);
    if (!skewed && !random.oneIn(3)) {
      useStores();
    }
    cluster.network.maxLatencyMicros = random.pick(300, 3000, 15_000);
    cluster.network.windowBytes = random.pick(200, 4000, 512 << 10);
    if (random.oneIn(4)) {
      cluster.network.interceptor =
          (from, to, frame) -> repeats(frame) ? List.of(frame, frame) : List.of(frame);
    }
    if (corruptsPatches) {
      corruptPatches();
    }
    cluster.trace(this::toString);
  }

  /** Whether there are no faults, so that the checker has nothing to excuse. */
  boolean isCalm() {
    return faultGapMillis == 0;
  }

  /** Only with clocks that are about right: a store has only the wall clock. */
  private void useStores() {
    boolean shared = random.oneIn(3);
    Map<Integer, MemoryStore> disks = new HashMap<>();
    cluster.stores =
        host -> {
          PersistencePolicy policy = new PersistencePolicy();
          policy.maxIdleBackup = random.pick(-1, 0, 2);
          policy.maxIdleSwap = random.pick(-1, 0, 1);
          policy.minIdleSwap = random.pick(-1, 0);
          policy.maxActiveSessions = 3;
          MemoryStore store =
              disks.computeIfAbsent(
                  shared ? (host < 0 ? -1 : 0) : host, unused -> new MemoryStore());
          return new StoreConfig(store, "memory", shared, policy);
        };
  }

  private void corruptPatches() {
    SimulatedNetwork.Interceptor next = cluster.network.interceptor;
    cluster.network.interceptor =
        (from, to, frame) -> {
          boolean corrupt = SimulatedNetwork.isPatched(frame) && random.oneIn(3);
          return next.intercept(from, to, corrupt ? SimulatedNetwork.corrupt(frame) : frame);
        };
  }

  private boolean repeats(byte[] frame) {
    if (!random.oneIn(10)) {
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
        || decoded instanceof Frame.FetchResponse
        || decoded instanceof Frame.OwnershipWanted
        || decoded instanceof Frame.Fenced;
  }

  @Override
  public String toString() {
    return "%d hosts with %s and %s; up to %d us of latency, a window of %d bytes"
        .formatted(
            hosts,
            applications,
            cluster.policy,
            cluster.network.maxLatencyMicros,
            cluster.network.windowBytes);
  }
}
