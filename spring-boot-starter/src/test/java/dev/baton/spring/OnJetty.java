package dev.baton.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.util.ClassUtils;

/** The POM runs this by name, with Jetty and no Tomcat on the class path. */
class OnJetty extends ApplicationTestBase {
  @Test
  void theStartFailsAndSaysWhy() {
    assertThat(ClassUtils.isPresent("org.apache.catalina.Context", null)).isFalse();

    assertThat(startFailure(List.of())).contains("needs Tomcat", "JettyServletWebServerFactory");
  }

  @Test
  void theApplicationRunsWithBatonOff() {
    assertThat(get(start("--baton.enabled=false"), "/count")).isEqualTo("1");
  }
}
