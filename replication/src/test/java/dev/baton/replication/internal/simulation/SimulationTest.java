package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.replication.internal.simulation.random.RandomRun;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/**
 * Random runs of the real protocol, on all cores. {@code -Dseeds=N} sets their number and {@code
 * -DfirstSeed=N} the first. {@code -Dseed=N} replays one with a trace, and {@code -Dframes} adds
 * every frame to that.
 */
class SimulationTest {
  private static final int SEEDS = Integer.getInteger("seeds", 200);
  private static final long FIRST_SEED = Long.getLong("firstSeed", 1);
  private static final @Nullable Long REPLAY = Long.getLong("seed");
  private static final String COMMAND =
      "mvn test -pl replication -am -Dtest='SimulationTest#every*'"
          + " -Dsurefire.failIfNoSpecifiedTests=false -Dseed=";

  /** What the runs must have exercised, and at least how often in a hundred seeds. */
  private static final Map<Counter, Integer> EXERCISED =
      Map.of(
          Counter.PATCHES_SENT, 1000,
          Counter.PATCHES_REFUSED, 100,
          Counter.HANDOVERS, 1000,
          Counter.TAKEOVERS, 100,
          Counter.REFUSED_CHANGES, 50,
          Counter.SWAPPED_IN, 100);

  private final Counters totals = new Counters();
  private final LongAdder rejectionsForMissingBase = new LongAdder();

  @Test
  void everyInvariantHoldsThroughRandomFaults() {
    LongStream seeds =
        REPLAY != null ? LongStream.of(REPLAY) : LongStream.range(FIRST_SEED, FIRST_SEED + SEEDS);

    List<AssertionError> failures =
        seeds.parallel().mapToObj(this::run).flatMap(Optional::stream).toList();

    assertThat(failures).isEmpty();
    if (REPLAY == null && SEEDS >= 100) {
      EXERCISED.forEach(
          (counter, times) ->
              assertThat(totals.get(counter))
                  .as("%s", counter)
                  .isGreaterThan((long) times * SEEDS / 100));
      assertThat(rejectionsForMissingBase.sum())
          .as("rejections for a missing base")
          .isGreaterThan(SEEDS / 10);
    }
  }

  private Optional<AssertionError> run(long seed) {
    RandomRun run = new RandomRun(seed);
    if (REPLAY != null) {
      run.cluster.trace = System.out;
      run.cluster.tracesFrames = Boolean.getBoolean("frames");
    }
    try {
      run.run();
      EXERCISED.keySet().forEach(counter -> totals.add(counter, run.cluster.count(counter)));
      if (!run.corruptsPatches()) {
        rejectionsForMissingBase.add(run.cluster.count(Counter.PATCHES_REFUSED));
      }
      return Optional.empty();
    } catch (AssertionError | RuntimeException e) {
      String failure = "Seed %d fails at %d ms with %s%n".formatted(seed, run.cluster.now(), e);
      return Optional.of(new AssertionError(failure + "Replay: " + COMMAND + seed, e));
    }
  }

  @Test
  void theSameSeedGivesTheSameHistory() {
    List<Long> first = LongStream.rangeClosed(1, 10).mapToObj(SimulationTest::history).toList();
    List<Long> second =
        LongStream.rangeClosed(1, 10).parallel().mapToObj(SimulationTest::history).toList();

    assertThat(second).isEqualTo(first).doesNotHaveDuplicates();
  }

  private static long history(long seed) {
    RandomRun run = new RandomRun(seed);
    run.run();
    return run.cluster.digest();
  }
}
