package dev.baton.runtime.internal.metrics;

import dev.baton.core.SessionUnavailableException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One metric of a node or of an application.
 *
 * @param name dotted, and with its unit, so that Micrometer needs no base unit
 * @param isCounter whether it only rises, until a restart or {@code resetStatistics}
 * @param attribute a gauge's name in JMX, if it has one. A counter's is in {@code Counter}
 * @param whenStopped its value while the source is not running. JMX takes the type from it
 * @param reader returns a number or a boolean
 */
public record Metric<S>(
    String name,
    boolean isCounter,
    String description,
    @Nullable String attribute,
    Object whenStopped,
    Function<S, Object> reader) {

  public Object value(@Nullable S source) {
    return source == null ? whenStopped : reader.apply(source);
  }

  /** Returns the value as a number, where true is 1. */
  public double read(@Nullable S source) {
    Object value;
    try {
      value = value(source);
    } catch (SessionUnavailableException stoppedMeanwhile) {
      value = whenStopped;
    }
    return value instanceof Boolean flag ? (flag ? 1 : 0) : ((Number) value).doubleValue();
  }

  /** The same name that Micrometer's Prometheus registry gives it. */
  public String prometheusName() {
    return name.replace('.', '_') + (isCounter ? "_total" : "");
  }
}
