package dev.baton.runtime.internal.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.stats.Counter;
import dev.baton.runtime.ReferencePage;
import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class MetricsTest {
  @Test
  void theManualListsEveryMetricAndNoOther() throws IOException {
    ReferencePage manual = ReferencePage.read("status.md").section("Metrics");

    assertThat(manual.names("Of the node"))
        .as("the node's metrics in docs/status.md")
        .containsExactlyInAnyOrderElementsOf(
            Metrics.OF_NODE.stream().map(Metric::prometheusName).toList());
    assertThat(manual.names("Of an application"))
        .as("an application's metrics in docs/status.md")
        .containsExactlyInAnyOrderElementsOf(
            Metrics.OF_APPLICATION.stream().map(Metric::prometheusName).toList());
  }

  @Test
  void noNameIsDeclaredTwice() {
    assertThat(all().map(Metric::prometheusName)).doesNotHaveDuplicates();
    assertThat(
            Stream.concat(
                all().map(Metric::attribute).filter(Objects::nonNull),
                Arrays.stream(Counter.values()).map(counter -> counter.attribute)))
        .doesNotHaveDuplicates();
  }

  @Test
  void aStoppedApplicationIsSafeToStopAndHasAWorkingStoreAndAllElseIsZero() {
    assertThat(all().filter(metric -> metric.read(null) != 0).map(Metric::name))
        .containsExactly("baton.safe.to.stop", "baton.store.working");
  }

  @Test
  void anApplicationsNameIsEscapedInItsLabel() {
    String label = PrometheusText.label("a\"} 1\nb\\");

    assertThat(PrometheusText.sample(Metrics.OF_NODE.get(0), label, 0.25))
        .isEqualTo("baton_members{manager=\"a\\\"} 1\\nb\\\\\"} 0.25\n");
  }

  private static Stream<Metric<?>> all() {
    return Stream.concat(Metrics.OF_NODE.stream(), Metrics.OF_APPLICATION.stream());
  }
}
