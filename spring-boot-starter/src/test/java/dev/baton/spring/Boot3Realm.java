package dev.baton.spring;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.web.embedded.tomcat.TomcatContextCustomizer;
import org.springframework.context.annotation.Bean;

/** The customizer of docs/spring-boot.md, with Boot 3's import. */
class Boot3Realm {
  @Bean
  TomcatContextCustomizer statusUsers(@Value("${status-users}") String file) {
    return context -> context.setRealm(ActuatorTest.realmOf(file));
  }
}
