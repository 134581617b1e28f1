package dev.baton.benchmark;

import dev.baton.benchmark.cluster.BenchmarkCluster;
import dev.baton.benchmark.cluster.ManagerType;
import dev.baton.benchmark.ownership.OwnershipDelays;
import dev.baton.benchmark.ownership.OwnershipDelays.Delay;
import dev.baton.benchmark.ownership.OwnershipResults;
import dev.baton.benchmark.ownership.Traffic;
import dev.baton.benchmark.ownership.TrafficTrial;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * What session ownership costs. One cluster runs the application twice, with and without ownership:
 * two clusters would differ by more than that cost, because no two JVMs compile alike.
 */
final class OwnershipRounds {
  private static final int ROUND_SECONDS = 1;

  /** The sticky rates are close to each other, so they need more turns than the others. */
  private static final int STICKY_TURNS_FACTOR = 4;

  private static final int FAULT_REPETITIONS = 2;

  private record Pair(Traffic traffic, TrafficTrial auto, TrafficTrial off) {}

  private final Options options;
  private final Progress progress;

  OwnershipRounds(Options options, Progress progress) {
    this.options = options;
    this.progress = progress;
  }

  void run() {
    progress.attempt(
        "Ownership",
        () -> {
          try (BenchmarkCluster cluster =
              new BenchmarkCluster(
                  ManagerType.BATON,
                  options.dropInJar(ManagerType.BATON),
                  "ownership",
                  Scenario.NODES,
                  LoadRounds.HEAP)) {
            cluster.addApplicationWithoutOwnership();
            cluster.start();
            cluster.thaw();
            measureTraffic(cluster);
            measureDelays(new OwnershipDelays(cluster));
          }
        });
  }

  /** Sticky traffic warms up last and is measured first, when no new path sets compilers back. */
  private void measureTraffic(BenchmarkCluster cluster) {
    List<Pair> pairs = new ArrayList<>();
    for (int i = Traffic.values().length - 1; i >= 0; i--) {
      Traffic traffic = Traffic.values()[i];
      progress.attempt(traffic.title, () -> pairs.add(0, warmUp(cluster, traffic)));
    }
    for (Pair pair : pairs) {
      progress.attempt(pair.traffic.title, () -> compare(pair));
    }
  }

  private Pair warmUp(BenchmarkCluster cluster, Traffic traffic) {
    Pair pair =
        new Pair(
            traffic,
            new TrafficTrial(cluster, traffic, BenchmarkCluster.APP),
            new TrafficTrial(cluster, traffic, BenchmarkCluster.WITHOUT_OWNERSHIP));
    // The two loads with the most code to compile get most of the time.
    int share =
        switch (traffic) {
          case STICKY -> 3;
          case SPREAD_WRITES -> 5;
          case STICKY_SERIAL, CONTENDED_WRITES, SPREAD_READS -> 20;
        };
    int seconds = Math.max(1, options.warmUpSeconds / share);
    pair.auto.warmUp(seconds);
    pair.off.warmUp(seconds);
    progress.print(List.of(traffic.title, "warm"));
    return pair;
  }

  private void compare(Pair pair) {
    int turns =
        pair.traffic == Traffic.STICKY ? STICKY_TURNS_FACTOR * options.rounds : options.rounds;
    List<Double> ratios = new ArrayList<>();
    for (int turn = 0; turn < turns; turn++) {
      // Each goes first in every other turn, so that a drift favours neither.
      if (turn % 2 == 0) {
        ratios.add(pair.auto.round(ROUND_SECONDS) / pair.off.round(ROUND_SECONDS));
      } else {
        double off = pair.off.round(ROUND_SECONDS);
        ratios.add(pair.auto.round(ROUND_SECONDS) / off);
      }
    }
    OwnershipResults.Comparison comparison =
        new OwnershipResults.Comparison(pair.auto.finish(), pair.off.finish(), ratios);
    progress.results.ownership.comparisons.put(pair.traffic, comparison);
    progress.print(List.of(pair.traffic.title, "%.2fx".formatted(comparison.ratio())));
  }

  private void measureDelays(OwnershipDelays delays) {
    int faults = Math.min(FAULT_REPETITIONS, options.rounds);
    repeat("Parallel reads", options.rounds, delays::parallelReads);
    repeat("Long poll", options.rounds, delays::longPoll);
    repeat("Asynchronous long poll", options.rounds, delays::asyncLongPoll);
    repeat("Upload", options.rounds, delays::upload);
    repeat("Frozen owner", faults, delays::frozenOwner);
    repeat("Killed owner", faults, delays::killedOwner);
  }

  private void repeat(String name, int times, Supplier<Map<Delay, Double>> measurement) {
    progress.attempt(
        name,
        () -> {
          List<Map<Delay, Double>> repetitions = new ArrayList<>();
          for (int i = 0; i < times; i++) {
            repetitions.add(measurement.get());
          }
          repetitions.forEach(progress.results.ownership::add);
          progress.print(List.of(name, "done"));
        });
  }
}
