package dev.baton.clustertest.benchmark;

import dev.baton.clustertest.benchmark.Options.Part;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Each manager's joins of a donor with one session and of a donor with many. All take turns, since
 * the figure is a small difference between two large times.
 */
final class Joins implements AutoCloseable {
  private static final String HEAP = "-Xmx8g";

  private record Pair(Contender manager, Join empty, Join full) {}

  private final Options options;
  private final Progress progress;
  private final List<Rig> rigs = new ArrayList<>();
  private final List<Pair> pairs = new ArrayList<>();

  Joins(Options options, Progress progress) {
    this.options = options;
    this.progress = progress;
  }

  void run() {
    boolean usual = options.parts.contains(Part.JOIN);
    for (Contender manager : options.managers) {
      if (manager.copiesAllAtItsStart() && (usual || manager.isBaton())) {
        attempt(
            manager,
            () -> pairs.add(new Pair(manager, donor(manager, "empty"), donor(manager, "full"))));
      }
    }
    if (usual) {
      measure(options.sessions, options.joins);
    }
    if (options.parts.contains(Part.LARGE_JOIN)) {
      pairs.removeIf(pair -> !pair.manager.isBaton());
      close(rigs.stream().filter(rig -> !rig.contender.isBaton()).toList());
      measure(options.sessions * Benchmark.LARGE, 1);
    }
  }

  private Join donor(Contender manager, String kind) {
    Rig rig = new Rig(manager, kind + "-join", 2, HEAP);
    rigs.add(rig);
    return new Join(rig);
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
      Join.Result result = pair.full.against(pair.empty);
      progress.results.joins.add(result);
      progress.say(Report.row(result));
    }
  }

  /** Drops each pair that fails. */
  private void step(Consumer<Pair> step) {
    pairs.removeIf(pair -> !attempt(pair.manager, () -> step.accept(pair)));
  }

  /** After a failure the manager's nodes are ended, so that they do not slow the other's. */
  private boolean attempt(Contender manager, Runnable work) {
    boolean worked = progress.attempt(manager.title + ", join", work);
    if (!worked) {
      close(rigs.stream().filter(rig -> rig.contender == manager).toList());
    }
    return worked;
  }

  @Override
  public void close() {
    close(List.copyOf(rigs));
  }

  private void close(List<Rig> some) {
    some.forEach(rig -> progress.attempt(rig.contender.title + ", after its joins", rig::close));
    rigs.removeAll(some);
  }
}
