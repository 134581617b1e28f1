package dev.baton.spring;

import dev.baton.tomcat.BatonManager;
import dev.baton.tomcat.internal.status.Metrics;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;

/** Each of Baton's metrics as a meter. Boot binds it after the start, when the name is settled. */
record Meters(BatonManager manager) implements MeterBinder {
  @Override
  public void bindTo(MeterRegistry registry) {
    for (Metrics.Metric metric : Metrics.all()) {
      Tags tags =
          metric.scope() == Metrics.Scope.APPLICATION
              ? Tags.of(Metrics.APPLICATION_LABEL, manager.getName())
              : Tags.empty();
      if (metric.kind() == Metrics.Kind.COUNTER) {
        FunctionCounter.builder(metric.name(), manager, metric::read)
            .description(metric.help())
            .tags(tags)
            .register(registry);
      } else {
        Gauge.builder(metric.name(), manager, metric::read)
            .description(metric.help())
            .tags(tags)
            .register(registry);
      }
    }
  }
}
