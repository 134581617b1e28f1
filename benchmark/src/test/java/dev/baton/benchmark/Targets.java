package dev.baton.benchmark;

import static dev.baton.benchmark.Workload.CART;
import static dev.baton.benchmark.Workload.INCREMENT;
import static dev.baton.benchmark.Workload.READ;
import static dev.baton.benchmark.cluster.ManagerType.BACKUP;
import static dev.baton.benchmark.cluster.ManagerType.BATON;
import static dev.baton.benchmark.cluster.ManagerType.DELTA_ASYNC;
import static dev.baton.benchmark.cluster.ManagerType.DELTA_SYNC;
import static dev.baton.benchmark.cluster.ManagerType.NONE;

import dev.baton.benchmark.cluster.ManagerType;
import dev.baton.benchmark.measure.Figures;
import dev.baton.benchmark.ownership.OwnershipDelays;
import dev.baton.benchmark.ownership.OwnershipResults;
import dev.baton.benchmark.ownership.Traffic;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/** What Baton's defaults aim at, as ratios within one run. A target with no figures is left out. */
final class Targets {
  private static final int SESSION_LOCK_WAIT_MILLIS = 500;

  /** The allowance for a request's own work, on top of what it waits for. */
  private static final int REQUEST_MILLIS = 50;

  private final Results results;
  private final List<List<String>> rows = new ArrayList<>();

  private Targets(Results results) {
    this.results = results;
  }

  /** Rows of a subject, a target, a measurement and a verdict. */
  static List<List<String>> evaluate(Results results, int sessions) {
    Targets targets = new Targets(results);
    targets.rate(INCREMENT, DELTA_SYNC, 3);
    targets.rate(INCREMENT, DELTA_ASYNC, 1);
    targets.rate(INCREMENT, BACKUP, 1);
    targets.cost(INCREMENT, "bytes", Figures::bytes, 6);
    targets.cost(INCREMENT, "p99", Figures::p99Micros, 1);
    targets.rate(CART, DELTA_SYNC, 4);
    targets.cost(CART, "bytes", Figures::bytes, 75);
    targets.rate(READ, NONE, 0.8);
    results.join(BATON, sessions).ifPresent(targets::join);
    results.ownership.comparisons.forEach(targets::ownership);
    results.ownership.delays.forEach(targets::delay);
    return targets.rows;
  }

  private void ownership(Traffic traffic, OwnershipResults.Comparison both) {
    if (traffic == Traffic.STICKY) {
      add(
          traffic.title + ": requests a second against no ownership",
          "at least 0.95x",
          "%.3fx".formatted(both.ratio()),
          both.ratio() >= 0.95);
    }
    if (!traffic.isSynchronized()) {
      double moves = both.auto().waits() + both.auto().handovers();
      add(traffic.title + ": waits and handovers", "none", "%.5f".formatted(moves), moves == 0);
    }
  }

  private void delay(OwnershipDelays.Delay delay, List<Double> millis) {
    int limit =
        switch (delay) {
          case PARALLEL_READS -> OwnershipDelays.READ_MILLIS + REQUEST_MILLIS;
          case POLL, UPLOAD -> SESSION_LOCK_WAIT_MILLIS + REQUEST_MILLIS;
          case ASYNC_POLL, AFTER_POLL, AFTER_UPLOAD -> REQUEST_MILLIS;
          case FROZEN, KILLED -> 1000;
        };
    double longest = Collections.max(millis);
    add(delay.title, "at most " + limit + " ms", "%.0f ms".formatted(longest), longest <= limit);
  }

  private void rate(Workload workload, ManagerType other, double least) {
    ratio(workload, other, Figures::rate)
        .ifPresent(
            ratio ->
                add(
                    subject(workload, "requests a second", other),
                    "at least %.1fx".formatted(least),
                    "%.2fx".formatted(ratio),
                    ratio >= least));
  }

  private void cost(Workload workload, String name, ToDoubleFunction<Figures> figure, int part) {
    ratio(workload, DELTA_SYNC, figure)
        .ifPresent(ratio -> fraction(subject(workload, name, DELTA_SYNC), ratio, part));
  }

  private static String subject(Workload workload, String figure, ManagerType other) {
    return "`%s`: %s against %s".formatted(Options.word(workload), figure, other.title);
  }

  private Optional<Double> ratio(
      Workload workload, ManagerType other, ToDoubleFunction<Figures> figure) {
    Map<ManagerType, Figures> all = results.of(Scenario.of(workload));
    return all.containsKey(BATON) && all.containsKey(other)
        ? Optional.of(figure.applyAsDouble(all.get(BATON)) / figure.applyAsDouble(all.get(other)))
        : Optional.empty();
  }

  private void join(JoinTrial.Result own) {
    results
        .join(DELTA_SYNC, own.sessions())
        .ifPresent(
            other -> {
              fraction("Join: time against DeltaManager", own.microsEach() / other.microsEach(), 3);
              fraction("Join: heap against DeltaManager", own.heapEach() / other.heapEach(), 2);
            });
    add(
        "Join: serving later than after an empty start",
        "at most 1 s",
        "%.2f s".formatted(own.servingDelay()),
        own.servingDelay() <= 1);
    results
        .join(BATON, own.sessions() * Benchmark.LARGE)
        .ifPresent(
            large -> {
              growth("time", large.microsEach() / own.microsEach());
              growth("heap", large.heapEach() / own.heapEach());
            });
  }

  private void growth(String figure, double ofEach) {
    add(
        "Join: %s for %d times the sessions".formatted(figure, Benchmark.LARGE),
        "at most %dx".formatted(Benchmark.LARGE),
        "%.2fx".formatted(ofEach * Benchmark.LARGE),
        ofEach <= 1);
  }

  private void fraction(String subject, double ratio, int part) {
    add(
        subject,
        part == 1 ? "lower" : "at most 1/" + part,
        ratio > 0 && ratio < 1 ? "1/%.1f".formatted(1 / ratio) : "%.2fx".formatted(ratio),
        ratio * part <= 1);
  }

  private void add(String subject, String target, String measured, boolean met) {
    rows.add(List.of(subject, target, measured, met ? "met" : "**missed**"));
  }
}
