package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.stats.Counter;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/**
 * Random runs of the real protocol. {@code -Dseeds=N} runs more of them, {@code -Dseed=N} replays
 * one with a trace, and {@code -Dframes} adds every frame to that.
 */
class SimulationTest {
  private static final int SEEDS = Integer.getInteger("seeds", 200);
  private static final @Nullable Long REPLAY = Long.getLong("seed");
  private static final String COMMAND =
      "mvn test -pl replication -am -Dtest='SimulationTest#every*'"
          + " -Dsurefire.failIfNoSpecifiedTests=false -Dseed=";

  private final LongAdder patches = new LongAdder();
  private final LongAdder rejectionsWithCorruption = new LongAdder();
  private final LongAdder rejectionsForMissingBase = new LongAdder();

  @Test
  void everyInvariantHoldsThroughRandomFaults() {
    LongStream seeds = REPLAY != null ? LongStream.of(REPLAY) : LongStream.rangeClosed(1, SEEDS);

    List<AssertionError> failures =
        seeds.parallel().mapToObj(this::run).flatMap(Optional::stream).toList();

    assertThat(failures).isEmpty();
    if (REPLAY == null && SEEDS >= 100) {
      assertThat(patches.sum()).as("patches sent").isGreaterThan(10L * SEEDS);
      assertThat(rejectionsWithCorruption.sum())
          .as("rejections of corrupt patches")
          .isGreaterThan(SEEDS);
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
      patches.add(run.count(Counter.PATCHES_SENT));
      LongAdder rejections =
          run.corruptsPatches ? rejectionsWithCorruption : rejectionsForMissingBase;
      rejections.add(run.count(Counter.PATCHES_REFUSED));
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
