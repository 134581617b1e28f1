package dev.baton.benchmark.ownership;

import dev.baton.benchmark.measure.Figures;
import dev.baton.benchmark.ownership.OwnershipDelays.Delay;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** What the ownership part has measured so far. */
public final class OwnershipResults {
  /**
   * One kind of traffic with {@code sessionLock} at {@code auto} and at {@code off}.
   *
   * @param ratios for each turn, the rate with ownership divided by the rate without
   */
  public record Comparison(TrafficTrial.Result auto, TrafficTrial.Result off, List<Double> ratios) {
    public double ratio() {
      return Figures.median(ratios, Double::doubleValue);
    }
  }

  public final Map<Traffic, Comparison> comparisons = new EnumMap<>(Traffic.class);

  /** Each repetition's time in milliseconds. */
  public final Map<Delay, List<Double>> delays = new EnumMap<>(Delay.class);

  public void add(Map<Delay, Double> repetition) {
    repetition.forEach(
        (delay, millis) -> delays.computeIfAbsent(delay, unused -> new ArrayList<>()).add(millis));
  }
}
