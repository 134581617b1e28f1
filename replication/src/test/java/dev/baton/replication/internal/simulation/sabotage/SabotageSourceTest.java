package dev.baton.replication.internal.simulation.sabotage;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs in every build, so that a rename cannot break the slow {@link SabotageTest} unnoticed. */
class SabotageSourceTest {
  @ParameterizedTest
  @EnumSource
  void theLineOccursOnceAndItsDetectorExists(Sabotage sabotage) throws Exception {
    assertThat(Files.readString(sabotage.source())).containsOnlyOnce(sabotage.line);
    assertThat(sabotage.detector.find(getClass().getClassLoader())).isNotNull();
  }

  /** All at once, because most of a compilation's time goes into its start. */
  @Test
  void theReplacementsCompile(@TempDir Path directory) throws Exception {
    Mutant.of(List.of(Sabotage.values()), directory);

    assertThat(directory).isDirectoryRecursivelyContaining("glob:**/Leases.class");
  }
}
