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
 * Creates the manager and installs it in Tomcat. It customizes the server's factory, because the
 * management port's Tomcat would apply a {@code TomcatContextCustomizer} bean too.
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

  @Bean(ManagerInstaller.BEAN)
  ManagerInstaller batonManagerInstaller(
      BatonManager manager, ConfigurableApplicationContext spring) {
    return new ManagerInstaller(manager, spring);
  }

  /** Getting this bean runs the migrations. Flyway rejects a schema that already has a table. */
  @Bean(DataSourceBeans.MIGRATED)
  @Lazy
  @DependsOnDatabaseInitialization
  Object batonMigratedDatabase() {
    return new Object();
  }

  @Bean
  @ConditionalOnMissingBean(ApplicationAvailability.class)
  ReadinessGate applicationAvailability(BatonManager manager) {
    return new ReadinessGate(manager::isReady);
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(ConfigurableTomcatWebServerFactory.class)
  static class Boot3 {
    @Bean
    WebServerFactoryCustomizer<ConfigurableTomcatWebServerFactory> batonTomcatCustomizer(
        ManagerInstaller installer) {
      return factory -> factory.addContextCustomizers(installer::install);
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(org.springframework.boot.tomcat.ConfigurableTomcatWebServerFactory.class)
  static class Boot4 {
    @Bean
    WebServerFactoryCustomizer<org.springframework.boot.tomcat.ConfigurableTomcatWebServerFactory>
        batonTomcatCustomizer(ManagerInstaller installer) {
      return factory -> factory.addContextCustomizers(installer::install);
    }
  }
}
