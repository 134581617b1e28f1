package dev.baton.benchmark;

import dev.baton.benchmark.measure.Figures;
import dev.baton.benchmark.ownership.OwnershipResults;
import dev.baton.benchmark.ownership.Traffic;
import dev.baton.benchmark.ownership.TrafficTrial;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Tomcat;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The measured figures as Markdown, in the form that docs/performance.md includes. */
final class Report {
  static final String CHART = "images/performance.svg";

  private static final String COLUMNS =
      "Manager | Requests a second | Slowest and fastest round | Median, ms | p99, ms"
          + " | CPU, µs | Of that, compiling | Cluster bytes";

  private final Results results;
  private final StringBuilder text = new StringBuilder();

  private Report(Results results) {
    this.results = results;
  }

  static String of(Results results, Options options) {
    Report report = new Report(results);
    report.setting(options);
    report.text.append("\n![Requests a second for each manager and workload](" + CHART + ")\n");
    for (Workload workload : Workload.values()) {
      report.table(workload.title, COLUMNS, report.rows(Scenario.of(workload), ""));
    }
    report.table(
        "Increment, with one connection", COLUMNS, report.rows(Scenario.ONE_CONNECTION, ""));
    report.table("Increment, spread over all nodes", COLUMNS, report.rows(Scenario.SPREAD, ""));
    List<List<String>> sizes = new ArrayList<>();
    for (int nodes : Benchmark.SIZES) {
      sizes.addAll(report.rows(Scenario.ofNodes(nodes), ", " + nodes + " nodes"));
    }
    report.table("Increment, by the number of nodes", COLUMNS, sizes);
    report.table(
        "Join",
        "Manager | Sessions | Empty start, s | Serving after, s | Holds all after, s"
            + " | Time for a session, µs | Heap for a session, bytes",
        results.joins.stream().map(Report::row).toList());
    report.table(
        "Not valid",
        "Measurement and cause",
        results.failures.stream()
            .map(failure -> List.of("`" + failure.replaceAll("[\\s|`]+", " ") + "`"))
            .toList());
    return report.text.toString();
  }

  /** Apart from the others, so that it can be published without a full run. */
  static String ownership(Results results, Options options) {
    OwnershipResults ownership = results.ownership;
    if (ownership.comparisons.isEmpty() && ownership.delays.isEmpty()) {
      return "";
    }
    List<List<String>> rates = new ArrayList<>();
    List<List<String>> costs = new ArrayList<>();
    ownership.comparisons.forEach(
        (traffic, both) -> {
          rates.add(rates(traffic, both));
          costs.add(costs(traffic, "auto", both.auto()));
          costs.add(costs(traffic, "off", both.off()));
        });
    Report report = new Report(results);
    report.setting(options);
    report.table(
        "Requests a second with and without ownership",
        "Traffic | `auto` | `off` | Ratio | Lowest and highest ratio of a turn | Compiling",
        rates);
    report.table(
        "The cost of a request with and without ownership",
        "Traffic | `sessionLock` | p99, ms | Cluster bytes | TCP segments | Deltas | Waits"
            + " | Handovers | Writes lost",
        costs);
    report.table(
        "Delays",
        "Request | Median, ms | Longest, ms | Repetitions",
        ownership.delays.entrySet().stream()
            .map(delay -> delay(delay.getKey().title, delay.getValue()))
            .toList());
    return report.text.toString();
  }

  private static List<String> rates(Traffic traffic, OwnershipResults.Comparison both) {
    return List.of(
        traffic.title,
        "%,.0f".formatted(both.auto().figures().rate()),
        "%,.0f".formatted(both.off().figures().rate()),
        "%.2f".formatted(both.ratio()),
        "%.2f to %.2f".formatted(Collections.min(both.ratios()), Collections.max(both.ratios())),
        "%.0f%%".formatted(both.auto().figures().compiling() * 100));
  }

  private static List<String> costs(Traffic traffic, String lock, TrafficTrial.Result result) {
    return List.of(
        traffic.title,
        "`" + lock + "`",
        "%.2f".formatted(result.figures().p99Micros() / 1000),
        "%,.0f".formatted(result.figures().bytes()),
        "%.2f".formatted(result.segments()),
        "%.2f".formatted(result.deltas()),
        "%.2f".formatted(result.waits()),
        "%.2f".formatted(result.handovers()),
        traffic.isSynchronized() ? "%.1f%%".formatted(100 * result.lost()) : "");
  }

  private static List<String> delay(String title, List<Double> millis) {
    return List.of(
        title,
        "%,.0f".formatted(Figures.median(millis, Double::doubleValue)),
        "%,.0f".formatted(Collections.max(millis)),
        Integer.toString(millis.size()));
  }

  /** The verdicts on Baton's targets. They are for the console, and are never published. */
  static String targets(Results results, Options options) {
    Report report = new Report(results);
    report.table(
        "Targets",
        "Baton's defaults | Target | Measured | Verdict",
        Targets.evaluate(results, options.sessions));
    return report.text.toString();
  }

  private void setting(Options options) {
    String processor =
        TestFiles.read(Path.of("/proc/cpuinfo"))
            .lines()
            .filter(line -> line.startsWith("model name"))
            .map(line -> line.split(": ", 2)[1])
            .findFirst()
            .orElse(System.getProperty("os.arch"));
    long memory =
        ManagementFactory.getPlatformMXBean(com.sun.management.OperatingSystemMXBean.class)
            .getTotalMemorySize();
    text.append(
        """
        Measured by `%s` on %d cores (%s) with %.0f GiB, Linux %s, Java %s and Tomcat %s.
        """
            .formatted(
                ("bin/benchmark " + String.join(" ", options.arguments)).strip(),
                Runtime.getRuntime().availableProcessors(),
                processor,
                memory / (double) (1 << 30),
                System.getProperty("os.version").split("-", 2)[0],
                System.getProperty("java.version"),
                Tomcat.V11.home().getFileName().toString().replace("apache-tomcat-", "")));
  }

  private List<List<String>> rows(Scenario scenario, String suffix) {
    return results.of(scenario).entrySet().stream()
        .map(entry -> row(entry.getKey().title + suffix, entry.getValue()))
        .toList();
  }

  static List<String> row(String name, Figures figures) {
    return List.of(
        name,
        "%,.0f".formatted(figures.rate()),
        "%,.0f to %,.0f".formatted(figures.slowestRate(), figures.fastestRate()),
        "%.2f".formatted(figures.medianMicros() / 1000),
        "%.2f".formatted(figures.p99Micros() / 1000),
        "%,.0f".formatted(figures.cpuMicros()),
        "%.0f%%".formatted(figures.compiling() * 100),
        "%,.0f".formatted(figures.bytes()));
  }

  static List<String> row(JoinTrial.Result join) {
    return List.of(
        join.manager().title,
        "%,d".formatted(join.sessions()),
        "%.2f".formatted(join.empty().serving()),
        "%.2f".formatted(join.full().serving()),
        "%.2f".formatted(join.full().complete()),
        "%.1f".formatted(join.microsEach()),
        "%,.0f".formatted(join.heapEach()));
  }

  private void table(String title, String columns, List<List<String>> rows) {
    if (!rows.isEmpty()) {
      text.append("\n### %s\n\n| %s |\n".formatted(title, columns));
      text.append("|---".repeat(rows.get(0).size())).append("|\n");
      rows.forEach(row -> text.append("| ").append(String.join(" | ", row)).append(" |\n"));
    }
  }
}
