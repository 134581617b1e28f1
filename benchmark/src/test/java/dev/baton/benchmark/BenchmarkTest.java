package dev.baton.benchmark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.baton.benchmark.cluster.ManagerType;
import dev.baton.benchmark.measure.Figures;
import dev.baton.benchmark.ownership.OwnershipDelays.Delay;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The benchmark's arithmetic and options. Nothing is measured here. */
class BenchmarkTest {
  private static Figures round(double rate, double bytes) {
    return new Figures(rate, rate, rate, 1, 1, 1, 0, bytes);
  }

  @Test
  void aFigureIsTheMedianOfItsRounds() {
    assertThat(Figures.of(List.of(round(900, 1), round(10, 7), round(20, 3))))
        .isEqualTo(new Figures(20, 10, 900, 1, 1, 1, 0, 3));
  }

  @Test
  void onlyTargetsWithBothFiguresGetAVerdict() {
    Results results = new Results();
    results.of(Scenario.of(Workload.CART)).put(ManagerType.BATON, round(399, 100));
    results.of(Scenario.of(Workload.CART)).put(ManagerType.DELTA_SYNC, round(100, 7500));
    results.of(Scenario.of(Workload.READ)).put(ManagerType.BATON, round(1000, 0));

    assertThat(Targets.evaluate(results, 1))
        .extracting(row -> row.get(3))
        .containsExactly("**missed**", "met");
  }

  @Test
  void aDelayIsJudgedByItsLongestRepetition() {
    Results results = new Results();
    results.ownership.add(Map.of(Delay.FROZEN, 700.0, Delay.KILLED, 20.0));
    results.ownership.add(Map.of(Delay.FROZEN, 1100.0, Delay.KILLED, 30.0));

    assertThat(Targets.evaluate(results, 1))
        .extracting(row -> row.get(2) + " " + row.get(3))
        .containsExactly("1100 ms **missed**", "30 ms met");
  }

  @Test
  void theBaselineRunsOnlyWithItsJar(@TempDir Path directory) throws IOException {
    Path jar = Files.createFile(directory.resolve("release.jar"));
    Options options = new Options("--baseline=" + jar, "--managers=baton");

    assertThat(options.managers).containsExactly(ManagerType.BATON, ManagerType.BASELINE);
    assertThat(options.dropInJar(ManagerType.BASELINE)).isEqualTo(jar);
    assertThat(new Options().managers).doesNotContain(ManagerType.BASELINE);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new Options("--managers=baseline"))
        .withMessageContaining("--baseline=JAR");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new Options("--baseline=" + directory))
        .withMessageContaining("is not a file");
  }

  @Test
  void aWrongOptionIsNamedWithWhatItTakes() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new Options("--workloads=cart,write"))
        .withMessage("--workloads takes some of increment,cart,read,replace, not \"write\".");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new Options("--rounds=0"))
        .withMessageContaining("--rounds takes a whole number");
  }
}
