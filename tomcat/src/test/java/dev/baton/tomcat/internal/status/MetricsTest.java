package dev.baton.tomcat.internal.status;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.tomcat.BatonManager;
import dev.baton.tomcat.internal.status.Metrics.Metric;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class MetricsTest {
  @Test
  void theManualListsEachMetricUnderANameOfItsOwn() throws Exception {
    String manual = Files.readString(Path.of("../docs/status.md"));

    assertThat(Metrics.all())
        .extracting(Metric::prometheusName)
        .doesNotHaveDuplicates()
        .allSatisfy(name -> assertThat(manual).contains("`" + name + "`"));
  }

  @Test
  void aManagerThatIsNotRunningIsSafeToStopAndHasNothingElseToSay() {
    BatonManager manager = new BatonManager();

    assertThat(Metrics.all())
        .filteredOn(metric -> metric.read(manager) != 0)
        .extracting(Metric::name)
        .containsExactly("baton.safe.to.stop", "baton.store.working");
  }

  @Test
  void aNameCannotLeaveItsLabel() {
    PrometheusText text = new PrometheusText();

    text.add(Metrics.all().get(0), "a\"} 1\nb\\", 0.25);

    assertThat(text).hasToString("baton_members{manager=\"a\\\"} 1\\nb\\\\\"} 0.25\n");
  }
}
