package dev.baton.replication.internal.simulation.random;

import java.util.List;
import java.util.SplittableRandom;

/** Random choices, from the cluster's one source of randomness. */
record Dice(SplittableRandom random) {
  int below(int bound) {
    return random.nextInt(bound);
  }

  boolean oneIn(int times) {
    return random.nextInt(times) == 0;
  }

  <T> T pick(List<T> choices) {
    return choices.get(below(choices.size()));
  }

  @SafeVarargs
  final <T> T pick(T... choices) {
    return choices[below(choices.length)];
  }
}
