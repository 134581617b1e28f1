package dev.baton.spring;

import dev.baton.runtime.internal.metrics.Metric;
import dev.baton.runtime.internal.metrics.Metrics;
import dev.baton.runtime.internal.node.Node;
import dev.baton.tomcat.BatonManager;
import dev.baton.tomcat.internal.manager.RunningManager;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** Registers each metric as a meter. Boot calls it after the start, when the name is known. */
record BatonMeterBinder(BatonManager manager) implements MeterBinder {
  @Override
  public void bindTo(MeterRegistry registry) {
    Tags tags = Tags.of(Metrics.APPLICATION_LABEL, manager.getName());
    Metrics.OF_NODE.forEach(each -> bind(registry, each, Tags.empty(), m -> each.read(node(m))));
    Metrics.OF_APPLICATION.forEach(
        each -> bind(registry, each, tags, m -> each.read(m.delegate().application())));
  }

  private static @Nullable Node node(BatonManager manager) {
    RunningManager running = manager.delegate().running();
    return running == null ? null : running.node;
  }

  private void bind(
      MeterRegistry registry, Metric<?> metric, Tags tags, ToDoubleFunction<BatonManager> value) {
    if (metric.isCounter()) {
      FunctionCounter.builder(metric.name(), manager, value)
          .description(metric.description())
          .tags(tags)
          .register(registry);
    } else {
      Gauge.builder(metric.name(), manager, value)
          .description(metric.description())
          .tags(tags)
          .register(registry);
    }
  }
}
