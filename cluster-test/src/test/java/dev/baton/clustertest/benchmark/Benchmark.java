package dev.baton.clustertest.benchmark;

import dev.baton.clustertest.benchmark.Options.Part;
import dev.baton.clustertest.harness.Disk;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/** What {@code bin/benchmark} runs. docs/performance.md describes the method. */
public final class Benchmark {
  static final List<Integer> SIZES = List.of(2, 5);

  /** A large join has this many times the sessions. */
  static final int LARGE = 10;

  private static final int LOAD_HEAP_GIGABYTES = 1;
  private static final int JOIN_HEAP_GIGABYTES = 4;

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
          manager -> on(manager, "load", Scenario.NODES, LOAD_HEAP_GIGABYTES, this::load));
    }
    List<Contender> compared = options.managers.stream().filter(Contender::waitsForAll).toList();
    if (wants(Part.JOIN) || wants(Part.LARGE_JOIN)) {
      compared.forEach(manager -> on(manager, "join", 2, JOIN_HEAP_GIGABYTES, this::join));
    }
    if (wants(Part.NODES)) {
      for (int size : SIZES) {
        compared.forEach(
            manager -> on(manager, size + "-nodes", size, LOAD_HEAP_GIGABYTES, this::sized));
      }
    }
    System.out.println("\n" + Report.of(results, options) + "\nThe results are in " + directory);
    return results.failures.isEmpty();
  }

  private void load(Rig rig) {
    rig.start();
    int warmUp = options.warmUpSeconds;
    boolean warm = false;
    for (Workload workload : options.workloads) {
      if (wants(Part.LOAD)) {
        measure(rig, Scenario.of(workload), warmUp, options.roundSeconds);
        warm |= workload == Workload.INCREMENT;
      }
    }
    if (wants(Part.LATENCY)) {
      measure(rig, Scenario.LONE, warm ? 2 : warmUp, 1);
    }
    if (wants(Part.SPREAD) && rig.contender.servesAnywhere()) {
      // The other nodes have served no requests yet.
      measure(rig, Scenario.SPREAD, warmUp, options.roundSeconds);
    }
  }

  private void sized(Rig rig) {
    rig.start();
    measure(rig, Scenario.ofNodes(rig.nodes().size()), options.warmUpSeconds, options.roundSeconds);
  }

  private void measure(Rig rig, Scenario scenario, int warmUpSeconds, int roundSeconds) {
    String name = rig.contender.title + ", " + scenario;
    attempt(
        name,
        () -> {
          Figures figures = new Trial(rig, scenario, options).run(warmUpSeconds, roundSeconds);
          results.of(scenario).put(rig.contender, figures);
          progress(Report.row(name, figures));
        });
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

  private void on(Contender manager, String purpose, int size, int heap, Consumer<Rig> work) {
    attempt(
        manager.title + ", " + purpose,
        () -> {
          try (Rig rig = new Rig(manager, purpose, size, heap)) {
            work.accept(rig);
          }
        });
  }

  /** One measurement that fails does not cost the others. */
  private void attempt(String name, Runnable measurement) {
    try {
      measurement.run();
    } catch (AssertionError | RuntimeException e) {
      e.printStackTrace();
      results.failures.add("%s: %.300s".formatted(name, e.getMessage()));
      progress(List.of(name, "not valid"));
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
