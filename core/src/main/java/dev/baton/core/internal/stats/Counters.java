package dev.baton.core.internal.stats;

import java.util.Arrays;
import java.util.concurrent.atomic.LongAdder;

/** One value for each {@link Counter}. Safe for use by several threads. */
public final class Counters {
  private final LongAdder[] values = new LongAdder[Counter.values().length];

  public Counters() {
    Arrays.setAll(values, i -> new LongAdder());
  }

  public void increment(Counter counter) {
    add(counter, 1);
  }

  public void add(Counter counter, long amount) {
    of(counter).add(amount);
  }

  public long get(Counter counter) {
    return of(counter).sum();
  }

  public void reset() {
    Arrays.stream(values).forEach(LongAdder::reset);
  }

  @SuppressWarnings("EnumOrdinal")
  private LongAdder of(Counter counter) {
    return values[counter.ordinal()];
  }
}
