package dev.baton.clustertest.benchmark;

import dev.baton.clustertest.benchmark.Options.Part;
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
      try (Joins joins = new Joins(options, progress)) {
        joins.run();
      }
    }
    if (wants(Part.NODES) && options.managers.contains(Contender.BATON)) {
      sizes();
    }
    progress.finish();
    return progress.results.failures.isEmpty();
  }

  private void load() {
    try (Turns turns = new Turns(options, progress)) {
      options.managers.forEach(manager -> turns.add(manager, "load", Scenario.NODES));
      int warmUp = options.warmUpSeconds;
      if (wants(Part.LOAD)) {
        List<Scenario> scenarios = options.workloads.stream().map(Scenario::of).toList();
        turns.measure(rig -> scenarios, warmUp, options.roundSeconds);
      }
      if (wants(Part.LATENCY)) {
        boolean warm = wants(Part.LOAD) && options.workloads.contains(Workload.INCREMENT);
        turns.measure(rig -> List.of(Scenario.LONE), warm ? Turns.LEAD_IN_SECONDS : warmUp, 1);
      }
      if (wants(Part.SPREAD)) {
        // The other nodes have served no requests yet.
        turns.measure(
            rig -> rig.contender.servesAnywhere() ? List.of(Scenario.SPREAD) : List.of(),
            warmUp,
            options.roundSeconds);
      }
    }
  }

  private void sizes() {
    try (Turns turns = new Turns(options, progress)) {
      SIZES.forEach(size -> turns.add(Contender.BATON, size + "-nodes", size));
      turns.measure(
          rig -> List.of(Scenario.ofNodes(rig.nodes().size())),
          options.warmUpSeconds,
          options.roundSeconds);
    }
  }

  private boolean wants(Part part) {
    return options.parts.contains(part);
  }
}
