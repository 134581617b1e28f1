package dev.baton.clustertest.benchmark;

import dev.baton.clustertest.harness.Disk;
import java.nio.file.Path;
import java.util.List;

/** Tells the user how far a run is, and keeps its results on disk as they come. */
final class Progress {
  final Results results = new Results();

  private final Options options;
  private final Path directory = Disk.fromBuild("benchmark.results");
  private final long startedNanos = System.nanoTime();

  Progress(Options options) {
    this.options = options;
    Disk.delete(directory);
    write();
  }

  /** One measurement that fails does not cost the others. Returns whether it worked. */
  boolean attempt(String name, Runnable measurement) {
    try {
      measurement.run();
      return true;
    } catch (AssertionError | RuntimeException e) {
      e.printStackTrace();
      results.failures.add("%s: %.300s".formatted(name, e.getMessage()));
      say(List.of(name, "not valid"));
      return false;
    }
  }

  void say(List<String> row) {
    long seconds = (System.nanoTime() - startedNanos) / 1_000_000_000;
    System.out.printf("%2d:%02d %s%n", seconds / 60, seconds % 60, String.join(" | ", row));
    write();
  }

  void finish() {
    if (options.arguments.isEmpty()) {
      // bin/benchmark publishes no results without this file.
      Disk.write(directory.resolve("full-run"), "");
    }
    System.out.println("\n" + Report.of(results, options) + "\nThe results are in " + directory);
  }

  private void write() {
    Disk.write(directory.resolve("results.md"), Report.of(results, options));
    Disk.write(directory.resolve(Report.CHART), Chart.of(results));
  }
}
