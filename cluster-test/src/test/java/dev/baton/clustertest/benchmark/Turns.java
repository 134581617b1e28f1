package dev.baton.clustertest.benchmark;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Clusters that take turns, round by round, so that a machine whose speed drifts treats them alike.
 * All but one are frozen, and take no processor time from it.
 */
final class Turns implements AutoCloseable {
  /** The load that comes right before each round. */
  static final int LEAD_IN_SECONDS = 1;

  /** Touched beforehand, or a node that allocates little would still pay for new pages. */
  private static final String[] HEAP = {"-Xms512m", "-Xmx512m", "-XX:+AlwaysPreTouch"};

  private final Options options;
  private final Progress progress;
  private final List<Rig> rigs = new ArrayList<>();

  Turns(Options options, Progress progress) {
    this.options = options;
    this.progress = progress;
  }

  void add(Contender manager, String purpose, int size) {
    progress.attempt(
        manager.title + ", " + purpose,
        () -> {
          Rig rig = new Rig(manager, purpose, size, HEAP);
          try {
            rig.start();
            rig.freeze();
          } catch (AssertionError | RuntimeException e) {
            rig.close();
            throw e;
          }
          rigs.add(rig);
        });
  }

  /**
   * All scenarios warm up before any is measured, and are checked after all have been: where the
   * nodes share few cores, their compilers need minutes, and each new path sets them back.
   */
  void measure(Function<Rig, List<Scenario>> scenarios, int warmUpSeconds, int roundSeconds) {
    List<Trial> trials = new ArrayList<>();
    for (Rig rig : rigs) {
      trials.addAll(warmUp(rig, scenarios.apply(rig), warmUpSeconds - LEAD_IN_SECONDS));
    }
    // The sort is stable: the managers of one workload follow each other closely.
    trials.sort((one, other) -> one.scenario.workload().compareTo(other.scenario.workload()));
    for (int round = 1; round <= options.rounds && !trials.isEmpty(); round++) {
      step(trials, trial -> trial.round(LEAD_IN_SECONDS, roundSeconds));
      progress.say(List.of("Round %d of %d is done".formatted(round, options.rounds)));
    }
    step(trials, Trial::check);
    for (Trial trial : trials) {
      progress.results.of(trial.scenario).put(trial.rig.contender, trial.figures());
      progress.say(Report.row(name(trial.rig, trial.scenario), trial.figures()));
    }
  }

  private List<Trial> warmUp(Rig rig, List<Scenario> scenarios, int seconds) {
    List<Trial> trials = new ArrayList<>();
    for (Scenario scenario : scenarios) {
      if (!turn(rig, scenario, () -> trials.add(new Trial(rig, scenario, options)))) {
        trials.removeIf(trial -> trial.scenario.equals(scenario));
      }
    }
    step(trials, trial -> trial.warmUp(seconds / 3));
    step(trials, trial -> trial.warmUp(seconds - seconds / 3));
    trials.forEach(trial -> progress.say(List.of(name(rig, trial.scenario), "warm")));
    return trials;
  }

  /** Drops each trial that fails. */
  private void step(List<Trial> trials, Consumer<Trial> step) {
    trials.removeIf(trial -> !turn(trial.rig, trial.scenario, () -> step.accept(trial)));
  }

  /** Returns false if the work fails, or a node logs an error meanwhile. */
  private boolean turn(Rig rig, Scenario scenario, Runnable work) {
    return progress.attempt(
        name(rig, scenario),
        () -> {
          try {
            rig.thaw();
            work.run();
            Meter.awaitQuiet(rig);
          } finally {
            rig.freeze();
            rig.checkLogs();
          }
        });
  }

  private static String name(Rig rig, Scenario scenario) {
    return rig.contender.title + ", " + scenario;
  }

  @Override
  public void close() {
    rigs.forEach(rig -> progress.attempt(rig.contender.title + ", at its end", rig::close));
  }
}
