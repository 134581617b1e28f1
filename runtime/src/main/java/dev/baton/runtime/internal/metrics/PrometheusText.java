package dev.baton.runtime.internal.metrics;

import dev.baton.runtime.internal.node.Application;
import dev.baton.runtime.internal.node.Node;
import java.util.List;

/** Writes metrics in Prometheus' text format. */
public final class PrometheusText {
  public static final String CONTENT_TYPE = "text/plain;version=0.0.4;charset=UTF-8";

  private PrometheusText() {}

  /** Throws {@code SessionUnavailableException} if the node's network thread does not respond. */
  public static String of(Node node, List<Application> applications) {
    // Fail now. Otherwise each metric in turn would time out, and then read as stopped.
    node.peers();
    StringBuilder text = new StringBuilder();
    for (Metric<Node> metric : Metrics.OF_NODE) {
      text.append(header(metric)).append(sample(metric, "", metric.read(node)));
    }
    for (Metric<Application> metric : Metrics.OF_APPLICATION) {
      text.append(header(metric));
      applications.forEach(app -> text.append(sample(metric, label(app.name()), metric.read(app))));
    }
    return text.toString();
  }

  private static String header(Metric<?> metric) {
    String type = metric.isCounter() ? "counter" : "gauge";
    return "# HELP %1$s %2$s\n# TYPE %1$s %3$s\n"
        .formatted(metric.prometheusName(), metric.description(), type);
  }

  static String sample(Metric<?> metric, String label, double value) {
    return metric.prometheusName() + label + " " + number(value) + "\n";
  }

  static String label(String application) {
    String escaped = application.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n");
    return "{" + Metrics.APPLICATION_LABEL + "=\"" + escaped + "\"}";
  }

  /** Formats a finite number, without a fraction if it is whole. The result is valid JSON too. */
  public static String number(double value) {
    return value == Math.rint(value) ? Long.toString((long) value) : Double.toString(value);
  }
}
