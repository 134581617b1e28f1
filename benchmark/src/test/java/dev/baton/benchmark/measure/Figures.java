package dev.baton.benchmark.measure;

import java.util.List;
import java.util.function.ToDoubleFunction;

/** The medians of some rounds, and the range of their rates. CPU and bytes are for one request. */
public record Figures(
    double rate,
    double slowestRate,
    double fastestRate,
    double medianMicros,
    double p99Micros,
    double cpuMicros,
    double compiling,
    double bytes) {

  public static Figures of(Wrk.Round round, ResourceUsage before, ResourceUsage after) {
    double rate = round.requests() * 1e6 / round.micros();
    return new Figures(
        rate,
        rate,
        rate,
        round.medianMicros(),
        round.p99Micros(),
        after.cpuMicrosSince(before) / round.requests(),
        after.compilingSince(before),
        after.bytesSince(before) / round.requests());
  }

  public static Figures of(List<Figures> rounds) {
    return new Figures(
        median(rounds, Figures::rate),
        rounds.stream().mapToDouble(Figures::rate).min().orElseThrow(),
        rounds.stream().mapToDouble(Figures::rate).max().orElseThrow(),
        median(rounds, Figures::medianMicros),
        median(rounds, Figures::p99Micros),
        median(rounds, Figures::cpuMicros),
        median(rounds, Figures::compiling),
        median(rounds, Figures::bytes));
  }

  public static <T> double median(List<T> samples, ToDoubleFunction<T> figure) {
    double[] sorted = samples.stream().mapToDouble(figure).sorted().toArray();
    return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }
}
