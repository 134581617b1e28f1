package dev.baton.spring;

import jakarta.servlet.ServletContext;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.availability.ApplicationAvailabilityAutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWarDeployment;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.util.ClassUtils;

/**
 * Makes Baton manage the sessions of a servlet application on embedded Tomcat, configured by the
 * {@code baton.*} properties. Only this class's name is public API, so that it can be excluded.
 */
@AutoConfiguration(before = ApplicationAvailabilityAutoConfiguration.class)
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
@Conditional(OnBatonEnabledCondition.class)
@Import(EmbeddedTomcatConfiguration.class)
public final class BatonAutoConfiguration {
  private static final Log LOG = LogFactory.getLog(BatonAutoConfiguration.class);

  BatonAutoConfiguration() {}

  @Bean
  WebServerFactoryCustomizer<WebServerFactory> batonServerCheck() {
    return factory -> {
      if (is(factory, "ConfigurableServletWebServerFactory")
          && !is(factory, "ConfigurableTomcatWebServerFactory")) {
        throw new SetupException(
            "It needs Tomcat, and this application's server comes from "
                + factory.getClass().getSimpleName()
                + ". Use spring-boot-starter-tomcat.");
      }
    };
  }

  /** By the simple name, which is the same in both generations of Boot. */
  private static boolean is(WebServerFactory factory, String name) {
    return ClassUtils.getAllInterfacesAsSet(factory).stream()
        .anyMatch(type -> type.getSimpleName().equals(name));
  }

  @Bean
  @ConditionalOnWarDeployment
  SmartInitializingSingleton batonWarNotice(ServletContext container) {
    return () -> {
      // To Boot, a test with Spring's mock of a container is a war too.
      if (!container.getClass().getName().startsWith("org.springframework.")) {
        LOG.warn(
            "This application runs as a war, where the container chooses the session manager and"
                + " the baton.* properties have no effect. Put Baton's drop-in jar into Tomcat's lib"
                + " and its <Manager> into context.xml. Then baton.enabled=false in"
                + " application.properties turns this warning off.");
      }
    };
  }
}
