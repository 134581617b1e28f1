package dev.baton.benchmark;

import dev.baton.benchmark.Options.Part;
import dev.baton.benchmark.cluster.ManagerType;
import java.util.List;
import java.util.Locale;

/** What {@code bin/benchmark} runs. docs/performance.md describes the method. */
public final class Benchmark {
  static final List<Integer> SIZES = List.of(2, 5);

  /** A large join has this many times the sessions. */
  static final int LARGE = 10;

  private final Options options;
  private final Progress progress;

  private Benchmark(Options options) {
    this.options = options;
    this.progress = new Progress(options);
  }

  public static void main(String[] arguments) {
    Locale.setDefault(Locale.ROOT);
    Options options;
    try {
      options = new Options(arguments);
    } catch (IllegalArgumentException e) {
      System.err.println(e.getMessage() + " See bin/benchmark --help.");
      System.exit(2);
      return;
    }
    System.exit(new Benchmark(options).run() ? 0 : 1);
  }

  /** Returns whether all was valid. */
  private boolean run() {
    if (wants(Part.LOAD) || wants(Part.LATENCY) || wants(Part.SPREAD)) {
      load();
    }
    if (wants(Part.JOIN) || wants(Part.LARGE_JOIN)) {
      try (JoinRounds joins = new JoinRounds(options, progress)) {
        joins.run();
      }
    }
    if (wants(Part.NODES)) {
      sizes();
    }
    if (wants(Part.OWNERSHIP) && options.managers.contains(ManagerType.BATON)) {
      new OwnershipRounds(options, progress).run();
    }
    progress.finish();
    return progress.results.failures.isEmpty();
  }

  private void load() {
    try (LoadRounds rounds = new LoadRounds(options, progress)) {
      options.managers.forEach(manager -> rounds.add(manager, "load", Scenario.NODES));
      int warmUp = options.warmUpSeconds;
      if (wants(Part.LOAD)) {
        List<Scenario> scenarios = options.workloads.stream().map(Scenario::of).toList();
        rounds.measure(cluster -> scenarios, warmUp, options.roundSeconds);
      }
      if (wants(Part.LATENCY)) {
        boolean warm = wants(Part.LOAD) && options.workloads.contains(Workload.INCREMENT);
        rounds.measure(
            cluster -> List.of(Scenario.ONE_CONNECTION),
            warm ? LoadRounds.LEAD_IN_SECONDS : warmUp,
            1);
      }
      if (wants(Part.SPREAD)) {
        // The other nodes have served no requests yet.
        rounds.measure(
            cluster ->
                cluster.manager.worksWithoutStickiness() ? List.of(Scenario.SPREAD) : List.of(),
            warmUp,
            options.roundSeconds);
      }
    }
  }

  private void sizes() {
    try (LoadRounds rounds = new LoadRounds(options, progress)) {
      for (ManagerType manager : List.of(ManagerType.BATON, ManagerType.BASELINE)) {
        if (options.managers.contains(manager)) {
          SIZES.forEach(size -> rounds.add(manager, size + "-nodes", size));
        }
      }
      rounds.measure(
          cluster -> List.of(Scenario.ofNodes(cluster.nodes().size())),
          options.warmUpSeconds,
          options.roundSeconds);
    }
  }

  private boolean wants(Part part) {
    return options.parts.contains(part);
  }
}
