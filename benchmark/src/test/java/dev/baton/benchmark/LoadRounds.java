package dev.baton.benchmark;

import dev.baton.benchmark.cluster.BenchmarkCluster;
import dev.baton.benchmark.cluster.ManagerType;
import dev.baton.benchmark.measure.ResourceUsage;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Clusters that take turns, round by round, so that a machine whose speed drifts treats them alike.
 * All but one are frozen, and take no processor time from it.
 */
final class LoadRounds implements AutoCloseable {
  /** The load that comes right before each round. */
  static final int LEAD_IN_SECONDS = 1;

  /** Touched beforehand, or a node that allocates little would still pay for new pages. */
  static final String[] HEAP = {"-Xms512m", "-Xmx512m", "-XX:+AlwaysPreTouch"};

  private final Options options;
  private final Progress progress;
  private final List<BenchmarkCluster> clusters = new ArrayList<>();

  LoadRounds(Options options, Progress progress) {
    this.options = options;
    this.progress = progress;
  }

  void add(ManagerType manager, String purpose, int size) {
    progress.attempt(
        manager.title + ", " + purpose,
        () -> {
          BenchmarkCluster cluster =
              new BenchmarkCluster(manager, options.dropInJar(manager), purpose, size, HEAP);
          try {
            cluster.start();
            cluster.freeze();
          } catch (AssertionError | RuntimeException e) {
            cluster.close();
            throw e;
          }
          clusters.add(cluster);
        });
  }

  /**
   * All scenarios warm up before any is measured, and are checked after all have been: where the
   * nodes share few cores, their compilers need minutes, and each new path sets them back.
   */
  void measure(
      Function<BenchmarkCluster, List<Scenario>> scenarios, int warmUpSeconds, int roundSeconds) {
    List<LoadTrial> trials = new ArrayList<>();
    for (BenchmarkCluster cluster : clusters) {
      trials.addAll(warmUp(cluster, scenarios.apply(cluster), warmUpSeconds - LEAD_IN_SECONDS));
    }
    // The sort is stable: the managers of one workload follow each other closely.
    trials.sort((one, other) -> one.scenario.workload().compareTo(other.scenario.workload()));
    for (int round = 1; round <= options.rounds && !trials.isEmpty(); round++) {
      step(trials, trial -> trial.round(LEAD_IN_SECONDS, roundSeconds));
      progress.print(List.of("Round %d of %d is done".formatted(round, options.rounds)));
    }
    step(trials, LoadTrial::check);
    for (LoadTrial trial : trials) {
      progress.results.of(trial.scenario).put(trial.cluster.manager, trial.figures());
      progress.print(Report.row(name(trial.cluster, trial.scenario), trial.figures()));
    }
  }

  private List<LoadTrial> warmUp(BenchmarkCluster cluster, List<Scenario> scenarios, int seconds) {
    List<LoadTrial> trials = new ArrayList<>();
    for (Scenario scenario : scenarios) {
      if (!runUnfrozen(
          cluster, scenario, () -> trials.add(new LoadTrial(cluster, scenario, options)))) {
        trials.removeIf(trial -> trial.scenario.equals(scenario));
      }
    }
    step(trials, trial -> trial.warmUp(seconds / 3));
    step(trials, trial -> trial.warmUp(seconds - seconds / 3));
    trials.forEach(trial -> progress.print(List.of(name(cluster, trial.scenario), "warm")));
    return trials;
  }

  /** Drops each trial that fails. */
  private void step(List<LoadTrial> trials, Consumer<LoadTrial> step) {
    trials.removeIf(trial -> !runUnfrozen(trial.cluster, trial.scenario, () -> step.accept(trial)));
  }

  /** Returns false if the work fails, or a node logs an error meanwhile. */
  private boolean runUnfrozen(BenchmarkCluster cluster, Scenario scenario, Runnable work) {
    return progress.attempt(
        name(cluster, scenario),
        () -> {
          try {
            cluster.thaw();
            work.run();
            ResourceUsage.awaitQuiet(cluster);
          } finally {
            cluster.freeze();
            cluster.checkLogs();
          }
        });
  }

  private static String name(BenchmarkCluster cluster, Scenario scenario) {
    return cluster.manager.title + ", " + scenario;
  }

  @Override
  public void close() {
    clusters.forEach(
        cluster -> progress.attempt(cluster.manager.title + ", at its end", cluster::close));
  }
}
