package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs in every build, so that a rename cannot break the slow {@link SabotageTest} unnoticed. */
class SabotageSourceTest {
  @ParameterizedTest
  @EnumSource
  void theLineOccursOnceItsReplacementCompilesAndItsDetectorExists(
      Sabotage sabotage, @TempDir Path directory) throws Exception {
    Mutant mutant = Mutant.of(sabotage, directory);

    assertThat(directory.resolve(sabotage.target.getName().replace('.', '/') + ".class")).exists();
    assertThat(mutant.detector().getParameterCount()).isZero();
  }
}
