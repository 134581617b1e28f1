package dev.baton.clustertest.benchmark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.List;
import org.junit.jupiter.api.Test;

/** The benchmark's arithmetic and options. Nothing is measured here. */
class VerdictTest {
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
    results.of(Scenario.of(Workload.CART)).put(Contender.BATON, round(399, 100));
    results.of(Scenario.of(Workload.CART)).put(Contender.DELTA_SYNC, round(100, 7500));
    results.of(Scenario.of(Workload.READ)).put(Contender.BATON, round(1000, 0));

    assertThat(Targets.judge(results, 1))
        .extracting(row -> row.get(3))
        .containsExactly("**missed**", "met");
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
