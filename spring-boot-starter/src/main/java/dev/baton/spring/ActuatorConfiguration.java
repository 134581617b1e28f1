package dev.baton.spring;

import dev.baton.runtime.internal.node.Application;
import dev.baton.tomcat.BatonManager;
import dev.baton.tomcat.internal.manager.RunningManager;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.LinkedHashMap;
import java.util.Map;
import org.springframework.boot.actuate.autoconfigure.health.ConditionalOnEnabledHealthIndicator;
import org.springframework.boot.actuate.health.Health;
import org.springframework.boot.actuate.health.HealthIndicator;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The health indicator and the meters, where the application has the libraries for them. */
@Configuration(proxyBeanMethods = false)
class ActuatorConfiguration {
  /** A node without peers or with a failed store is up: it serves, and a restart would not help. */
  private static String status(BatonManager manager) {
    return manager.isReady() ? "UP" : "OUT_OF_SERVICE";
  }

  private static Map<String, Object> details(BatonManager manager) {
    Map<String, Object> details = new LinkedHashMap<>();
    RunningManager running = manager.delegate().running();
    if (running != null) {
      Application application = running.application;
      details.put("members", 1 + running.node.peers().size());
      details.put("copies", application.replication().copies());
      details.put("inStep", application.replication().isInSync());
      details.put("safeToStop", application.isSafeToStop());
      details.put("sessions", application.sessions().getActiveSessions());
      details.put("storeWorking", application.sessions().persistence().isHealthy());
    }
    return details;
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass({HealthIndicator.class, ConditionalOnEnabledHealthIndicator.class})
  static class Boot3Health {
    @Bean
    @ConditionalOnEnabledHealthIndicator("baton")
    HealthIndicator batonHealthIndicator(BatonManager manager) {
      return () -> Health.status(status(manager)).withDetails(details(manager)).build();
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(org.springframework.boot.health.contributor.HealthIndicator.class)
  static class Boot4Health {
    @Bean
    @org.springframework.boot.health.autoconfigure.contributor.ConditionalOnEnabledHealthIndicator(
        "baton")
    org.springframework.boot.health.contributor.HealthIndicator batonHealthIndicator(
        BatonManager manager) {
      return () ->
          org.springframework.boot.health.contributor.Health.status(status(manager))
              .withDetails(details(manager))
              .build();
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(MeterBinder.class)
  static class Micrometer {
    @Bean
    MeterBinder batonMeters(BatonManager manager) {
      return new BatonMeterBinder(manager);
    }
  }
}
