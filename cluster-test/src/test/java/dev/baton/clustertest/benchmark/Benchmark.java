package dev.baton.clustertest.benchmark;

import dev.baton.clustertest.benchmark.Options.Part;
import dev.baton.clustertest.harness.Disk;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;

/** What {@code bin/benchmark} runs. docs/performance.md describes the method. */
public final class Benchmark {
  static final List<Integer> SIZES = List.of(2, 5);

  /** A large join has this many times the sessions. */
  static final int LARGE = 10;

  /** The part of a warm-up that comes right before the rounds. */
  private static final int LEAD_IN_SECONDS = 2;

  /** Touched beforehand, or a node that allocates little would still pay for new pages. */
  private static final String[] LOAD_HEAP = {"-Xms512m", "-Xmx512m", "-XX:+AlwaysPreTouch"};

  private static final String[] JOIN_HEAP = {"-Xmx8g"};

  private final Options options;
  private final Results results = new Results();
  private final Path directory = Disk.fromBuild("benchmark.results");
  private final long startedNanos = System.nanoTime();

  private Benchmark(Options options) {
    this.options = options;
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
    Disk.delete(directory);
    write();
    if (wants(Part.LOAD) || wants(Part.LATENCY) || wants(Part.SPREAD)) {
      options.managers.forEach(
          manager -> on(manager, "load", Scenario.NODES, LOAD_HEAP, this::load));
    }
    if (wants(Part.JOIN) || wants(Part.LARGE_JOIN)) {
      options.managers.stream()
          .filter(Contender::copiesAllAtItsStart)
          .forEach(manager -> on(manager, "join", 2, JOIN_HEAP, this::join));
    }
    if (wants(Part.NODES) && options.managers.contains(Contender.BATON)) {
      SIZES.forEach(size -> on(Contender.BATON, size + "-nodes", size, LOAD_HEAP, this::sized));
    }
    System.out.println("\n" + Report.of(results, options) + "\nThe results are in " + directory);
    return results.failures.isEmpty();
  }

  private void load(Rig rig) {
    rig.start();
    int warmUp = options.warmUpSeconds;
    if (wants(Part.LOAD)) {
      List<Scenario> scenarios = options.workloads.stream().map(Scenario::of).toList();
      measure(rig, scenarios, warmUp, options.roundSeconds);
    }
    if (wants(Part.LATENCY)) {
      boolean warm = wants(Part.LOAD) && options.workloads.contains(Workload.INCREMENT);
      measure(rig, List.of(Scenario.LONE), warm ? LEAD_IN_SECONDS : warmUp, 1);
    }
    if (wants(Part.SPREAD) && rig.contender.servesAnywhere()) {
      // The other nodes have served no requests yet.
      measure(rig, List.of(Scenario.SPREAD), warmUp, options.roundSeconds);
    }
  }

  private void sized(Rig rig) {
    rig.start();
    Scenario scenario = Scenario.ofNodes(rig.nodes().size());
    measure(rig, List.of(scenario), options.warmUpSeconds, options.roundSeconds);
  }

  /**
   * All scenarios warm up before any is measured, and are checked after all have been: where the
   * nodes share few cores, their compilers need minutes, and each new path sets them back.
   */
  private void measure(Rig rig, List<Scenario> scenarios, int warmUpSeconds, int roundSeconds) {
    List<Trial> trials = new ArrayList<>();
    scenarios.forEach(scenario -> trials.add(new Trial(rig, scenario, options)));
    int leadIn = Math.min(LEAD_IN_SECONDS, warmUpSeconds);
    int early = (warmUpSeconds - leadIn) / 3;
    step(rig, trials, trial -> trial.warmUp(early));
    step(rig, trials, trial -> trial.warmUp(warmUpSeconds - leadIn - early));
    Map<Trial, Figures> measured = new LinkedHashMap<>();
    step(
        rig,
        trials,
        trial -> {
          Meter.awaitQuiet(rig);
          trial.warmUp(leadIn);
          measured.put(trial, trial.measure(roundSeconds));
          progress(Report.row(name(rig, trial) + " (unchecked)", measured.get(trial)));
        });
    step(rig, trials, Trial::check);
    for (Trial trial : trials) {
      results.of(trial.scenario).put(rig.contender, measured.get(trial));
      progress(List.of(name(rig, trial), "valid"));
    }
  }

  /** Drops each trial that fails, or during whose step a node logs an error. */
  private void step(Rig rig, List<Trial> trials, Consumer<Trial> step) {
    for (Trial trial : List.copyOf(trials)) {
      Runnable checked =
          () -> {
            try {
              step.accept(trial);
            } finally {
              rig.checkLogs();
            }
          };
      if (!attempt(name(rig, trial), checked)) {
        trials.remove(trial);
      }
    }
  }

  private static String name(Rig rig, Trial trial) {
    return rig.contender.title + ", " + trial.scenario;
  }

  private void join(Rig rig) {
    Join join = new Join(rig, options.joins);
    if (wants(Part.JOIN)) {
      record(join.with(options.sessions, options.joins));
    }
    if (wants(Part.LARGE_JOIN) && rig.contender.isBaton()) {
      record(join.with(options.sessions * LARGE, 1));
    }
  }

  private void record(Join.Result join) {
    results.joins.add(join);
    progress(Report.row(join));
  }

  private void on(Contender manager, String purpose, int size, String[] heap, Consumer<Rig> work) {
    attempt(
        manager.title + ", " + purpose,
        () -> {
          try (Rig rig = new Rig(manager, purpose, size, heap)) {
            work.accept(rig);
          }
        });
  }

  /** One measurement that fails does not cost the others. */
  private boolean attempt(String name, Runnable measurement) {
    try {
      measurement.run();
      return true;
    } catch (AssertionError | RuntimeException e) {
      e.printStackTrace();
      results.failures.add("%s: %.300s".formatted(name, e.getMessage()));
      progress(List.of(name, "not valid"));
      return false;
    }
  }

  private boolean wants(Part part) {
    return options.parts.contains(part);
  }

  private void progress(List<String> row) {
    long seconds = (System.nanoTime() - startedNanos) / 1_000_000_000;
    System.out.printf("%2d:%02d %s%n", seconds / 60, seconds % 60, String.join(" | ", row));
    write();
  }

  private void write() {
    Disk.write(directory.resolve("results.md"), Report.of(results, options));
    Disk.write(directory.resolve(Report.CHART), Chart.of(results));
  }
}
