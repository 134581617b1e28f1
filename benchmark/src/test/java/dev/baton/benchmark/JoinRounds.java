package dev.baton.benchmark;

import dev.baton.benchmark.Options.Part;
import dev.baton.benchmark.cluster.BenchmarkCluster;
import dev.baton.benchmark.cluster.ManagerType;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Each manager's joins of a source with one session and of a source with many. All take turns,
 * since the figure is a small difference between two large times.
 */
final class JoinRounds implements AutoCloseable {
  private static final String HEAP = "-Xmx8g";

  private record Pair(ManagerType manager, JoinTrial empty, JoinTrial full) {}

  private final Options options;
  private final Progress progress;
  private final List<BenchmarkCluster> clusters = new ArrayList<>();
  private final List<Pair> pairs = new ArrayList<>();

  JoinRounds(Options options, Progress progress) {
    this.options = options;
    this.progress = progress;
  }

  void run() {
    boolean usual = options.parts.contains(Part.JOIN);
    for (ManagerType manager : options.managers) {
      if (manager.hasStateTransfer() && (usual || manager.isBaton())) {
        attempt(
            manager,
            () ->
                pairs.add(
                    new Pair(manager, newTrial(manager, "empty"), newTrial(manager, "full"))));
      }
    }
    if (usual) {
      measure(options.sessions, options.joins);
    }
    if (options.parts.contains(Part.LARGE_JOIN)) {
      pairs.removeIf(pair -> !pair.manager.isBaton());
      close(clusters.stream().filter(cluster -> !cluster.manager.isBaton()).toList());
      measure(options.sessions * Benchmark.LARGE, 1);
    }
  }

  private JoinTrial newTrial(ManagerType manager, String kind) {
    BenchmarkCluster cluster =
        new BenchmarkCluster(manager, options.dropInJar(manager), kind + "-join", 2, HEAP);
    clusters.add(cluster);
    return new JoinTrial(cluster);
  }

  private void measure(int sessions, int joins) {
    step(pair -> pair.full.fill(sessions));
    for (int i = 0; i < joins; i++) {
      step(
          pair -> {
            pair.empty.measure();
            pair.full.measure();
          });
    }
    for (Pair pair : pairs) {
      JoinTrial.Result result = pair.full.against(pair.empty);
      progress.results.joins.add(result);
      progress.print(Report.row(result));
    }
  }

  /** Drops each pair that fails. */
  private void step(Consumer<Pair> step) {
    pairs.removeIf(pair -> !attempt(pair.manager, () -> step.accept(pair)));
  }

  /** After a failure the manager's nodes are ended, so that they do not slow the other's. */
  private boolean attempt(ManagerType manager, Runnable work) {
    boolean worked = progress.attempt(manager.title + ", join", work);
    if (!worked) {
      close(clusters.stream().filter(cluster -> cluster.manager == manager).toList());
    }
    return worked;
  }

  @Override
  public void close() {
    close(List.copyOf(clusters));
  }

  private void close(List<BenchmarkCluster> some) {
    some.forEach(
        cluster -> progress.attempt(cluster.manager.title + ", after its joins", cluster::close));
    clusters.removeAll(some);
  }
}
