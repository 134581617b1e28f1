package dev.baton.benchmark;

import dev.baton.testing.TestFiles;
import java.nio.file.Path;
import java.util.List;

/** Prints the progress of a run, and writes its results to disk as they come. */
final class Progress {
  final Results results = new Results();

  private final Options options;
  private final Path directory = TestFiles.fromBuild("benchmark.results");
  private final long startedNanos = System.nanoTime();

  Progress(Options options) {
    this.options = options;
    TestFiles.delete(directory);
    write();
  }

  /** A measurement that fails does not end the run. Returns whether it worked. */
  boolean attempt(String name, Runnable measurement) {
    try {
      measurement.run();
      return true;
    } catch (AssertionError | RuntimeException e) {
      e.printStackTrace();
      results.failures.add("%s: %.300s".formatted(name, e.getMessage()));
      print(List.of(name, "not valid"));
      return false;
    }
  }

  void print(List<String> row) {
    long seconds = (System.nanoTime() - startedNanos) / 1_000_000_000;
    System.out.printf("%2d:%02d %s%n", seconds / 60, seconds % 60, String.join(" | ", row));
    write();
  }

  void finish() {
    if (options.arguments.isEmpty()) {
      // bin/benchmark publishes no results without this file.
      TestFiles.write(directory.resolve("full-run"), "");
    }
    if (options.arguments.equals(List.of("--parts=ownership")) && results.failures.isEmpty()) {
      // With this one, it publishes that part alone.
      TestFiles.write(directory.resolve("ownership-run"), "");
    }
    System.out.println("\n" + Report.of(results, options));
    System.out.println(Report.ownership(results, options) + Report.targets(results, options));
    System.out.println("The results are in " + directory);
  }

  private void write() {
    TestFiles.write(directory.resolve("results.md"), Report.of(results, options));
    TestFiles.write(directory.resolve("ownership.md"), Report.ownership(results, options));
    TestFiles.write(directory.resolve(Report.CHART), Chart.of(results));
  }
}
