package dev.baton.tomcat.internal.status;

import dev.baton.tomcat.internal.status.Metrics.Metric;
import java.util.Locale;

/** Writes Prometheus' text format. */
final class PrometheusText {
  static final String TYPE = "text/plain;version=0.0.4;charset=UTF-8";

  private final StringBuilder text = new StringBuilder();

  void begin(Metric metric) {
    String name = metric.prometheusName();
    line("# HELP " + name, metric.help());
    line("# TYPE " + name, metric.kind().name().toLowerCase(Locale.ROOT));
  }

  void add(Metric metric, double value) {
    line(metric.prometheusName(), Json.number(value));
  }

  void add(Metric metric, String application, double value) {
    String label = application.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n");
    line(
        "%s{%s=\"%s\"}".formatted(metric.prometheusName(), Metrics.APPLICATION_LABEL, label),
        Json.number(value));
  }

  private void line(String start, String end) {
    text.append(start).append(' ').append(end).append('\n');
  }

  @Override
  public String toString() {
    return text.toString();
  }
}
