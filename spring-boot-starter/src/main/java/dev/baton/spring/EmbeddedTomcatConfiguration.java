package dev.baton.spring;

import dev.baton.tomcat.BatonManager;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnNotWarDeployment;
import org.springframework.boot.availability.ApplicationAvailability;
import org.springframework.boot.sql.init.dependency.DependsOnDatabaseInitialization;
import org.springframework.boot.web.embedded.tomcat.ConfigurableTomcatWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Lazy;

/**
 * The manager, and its way into Tomcat. That is a customizer of the server's factory and not a
 * {@code TomcatContextCustomizer} bean, which the management port's Tomcat would apply too.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = "org.apache.catalina.startup.Tomcat")
@ConditionalOnNotWarDeployment
@Import(ActuatorConfiguration.class)
class EmbeddedTomcatConfiguration {
  @Bean
  BatonManager batonManager() {
    return new BatonManager();
  }

  @Bean(Installation.BEAN)
  Installation batonInstallation(BatonManager manager, ConfigurableApplicationContext spring) {
    return new Installation(manager, spring);
  }

  /** Asking for this runs the migrations. Flyway refuses a schema that has a table before it. */
  @Bean(DataSourceBeans.MIGRATED)
  @Lazy
  @DependsOnDatabaseInitialization
  Object batonMigratedDatabase() {
    return new Object();
  }

  @Bean
  @ConditionalOnMissingBean(ApplicationAvailability.class)
  Availability applicationAvailability(BatonManager manager) {
    return new Availability(manager::isReady);
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(ConfigurableTomcatWebServerFactory.class)
  static class Boot3 {
    @Bean
    WebServerFactoryCustomizer<ConfigurableTomcatWebServerFactory> batonTomcatCustomizer(
        Installation installation) {
      return factory -> factory.addContextCustomizers(installation::into);
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(org.springframework.boot.tomcat.ConfigurableTomcatWebServerFactory.class)
  static class Boot4 {
    @Bean
    WebServerFactoryCustomizer<org.springframework.boot.tomcat.ConfigurableTomcatWebServerFactory>
        batonTomcatCustomizer(Installation installation) {
      return factory -> factory.addContextCustomizers(installation::into);
    }
  }
}
