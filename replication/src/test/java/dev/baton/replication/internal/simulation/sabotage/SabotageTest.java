package dev.baton.replication.internal.simulation.sabotage;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Shows that the simulation finds bugs: each case breaks one line of the product. */
@Tag("slow")
class SabotageTest {
  /** The full profile runs all of these on the unchanged product. */
  private static final int SEEDS = 500;

  @ParameterizedTest
  @EnumSource
  void theSimulationCatchesABrokenRule(Sabotage sabotage, @TempDir Path directory)
      throws Exception {
    Mutant mutant = Mutant.of(List.of(sabotage), directory);
    Detector detector = sabotage.detector;

    Throwable failure = detector.isRandom() ? search(mutant, detector) : mutant.failure(detector);

    assertThat(failure).isInstanceOf(AssertionError.class).hasMessageContaining(detector.message());
  }

  /** Runs seeds until one violates the expected invariant. */
  private static @Nullable Throwable search(Mutant mutant, Detector detector) throws Exception {
    Throwable last = null;
    for (long seed = 1; seed <= SEEDS; seed++) {
      if (mutant.failure(detector, seed) instanceof AssertionError failure) {
        if (failure.getMessage().startsWith(detector.message())) {
          return failure;
        }
        last = failure;
      }
    }
    return last;
  }
}
