package dev.baton.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.tomcat.BatonManager;
import java.util.HashMap;
import java.util.List;
import org.apache.catalina.SessionIdGenerator;
import org.apache.catalina.session.StandardManager;
import org.apache.catalina.util.StandardSessionIdGenerator;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.WebApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.session.MapSessionRepository;
import org.springframework.session.config.annotation.web.http.EnableSpringHttpSession;

@Tag("slow")
class SetupTest extends ApplicationTestBase {
  @Test
  void theManagerTakesItsPropertiesAndBoots(CapturedOutput log) {
    System.setProperty("baton.max-active-sessions", "7");
    ConfigurableApplicationContext application;
    try {
      application =
          start(
              "--spring.application.name=shop",
              "--spring.main.lazy-initialization=true",
              "--server.servlet.context-path=/eu",
              "--server.servlet.session.timeout=5m",
              "--baton.jvmRoute=node-1",
              "--baton.route_takeover=FALSE",
              "--baton.max-idle-swap=10m");
    } finally {
      System.clearProperty("baton.max-active-sessions");
    }
    BatonManager manager = application.getBean(BatonManager.class);

    String id = get(application, "/eu/id");

    assertThat(id).endsWith(".node-1");
    assertThat(manager.getSessionIdsFull()).containsExactly(id);
    assertThat(get(application, "/eu/timeout")).isEqualTo("300");
    assertThat(manager.getName()).isEqualTo("shop/eu");
    assertThat(manager.getMaxActiveSessions()).isEqualTo(7);
    assertThat(manager.delegate().settings().routeTakeover.get()).isFalse();
    assertThat(manager.delegate().settings().persistence.maxIdleSwap).isEqualTo(600);
    assertThat(log).contains("shop/eu shares its sessions").doesNotContain("is ignored", secret);
  }

  @Test
  void aTimeoutUnderAMinuteIsWhatItIsWithoutBaton() {
    String timeout = "--server.servlet.session.timeout=20s";
    ConfigurableApplicationContext without = start(timeout, "--baton.enabled=false");
    assertThat(without.getBeansOfType(BatonManager.class)).isEmpty();
    assertThat(get(without, "/timeout")).isEqualTo("60");
    without.close();

    assertThat(get(start(timeout), "/timeout")).isEqualTo("60");
  }

  @Test
  void contextsOfOneApplicationRunSideBySideWithSessionsOfTheirOwn() {
    ConfigurableApplicationContext first = start("--server.port=0");
    ConfigurableApplicationContext second = start("--server.port=0");
    assertThat(first.getBean(BatonManager.class).getName())
        .as("the application's class, and not the subclass that Spring has made of it")
        .isEqualTo("dev.baton.spring.TestApplication")
        .isNotEqualTo(first.getBean(TestApplication.class).getClass().getName());
    assertThat(get(first, "/count")).isEqualTo("1");
    assertThat(get(second, "/count")).isEqualTo("1");

    first.close();

    assertThat(get(second, "/count")).isEqualTo("2");
    assertThat(start("--server.port=0").getBean(BatonManager.class).getName())
        .isEqualTo("dev.baton.spring.TestApplication");
  }

  @Test
  void aPauseLeavesTheManagerRunning() {
    ConfigurableApplicationContext application = start();
    get(application, "/count");

    application.stop();
    application.start();

    assertThat(get(application, "/count")).isEqualTo("2");
  }

  @Test
  void wrongValuesAreReportedTogetherWithoutTheSecretOrATrace(CapturedOutput log) {
    assertThat(
            startFailure(
                List.of(),
                "--baton.secret=too-short",
                "--baton.min-copies=0",
                "--baton.store=false"))
        .contains("only 9 characters", "minCopies=\"0\"", "write none for no store");

    assertThat(log)
        .contains("APPLICATION FAILED TO START", "baton.enabled=false")
        .doesNotContain("too-short", "\tat ");
  }

  @Test
  void aTypoInTheSwitchDoesNotTurnBatonOff() {
    assertThat(startFailure(List.of(), "--baton.enabled=ture")).contains("baton.enabled=\"ture\"");
  }

  @ParameterizedTest
  @ValueSource(strings = {"false ", "\"false\"", " 'FALSE'"})
  void theSwitchIsCleanedLikeEverySetting(String typed) {
    ConfigurableApplicationContext application = start("--baton.enabled=" + typed);

    assertThat(application.getBeansOfType(BatonManager.class)).isEmpty();
    assertThat(get(application, "/count")).isEqualTo("1");
  }

  @Test
  void aRouteThatWouldBreakTheCookieIsRejected() {
    assertThat(startFailure(List.of(), "--baton.jvm-route=a;b")).contains("baton.jvm-route");
  }

  @EnableSpringHttpSession
  static class SpringSession {
    @Bean
    MapSessionRepository sessions() {
      return new MapSessionRepository(new HashMap<>());
    }
  }

  @Test
  void springSessionInUseIsRejected() {
    assertThat(startFailure(List.of(SpringSession.class))).contains("Spring Session");
  }

  /** Lets a test change the manager before the starter installs it. */
  static class LongIds implements BeanPostProcessor {
    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
      if (bean instanceof BatonManager manager) {
        SessionIdGenerator generator = new StandardSessionIdGenerator();
        generator.setSessionIdLength(24);
        manager.setSessionIdGenerator(generator);
      }
      return bean;
    }
  }

  @Test
  void anIdGeneratorOfTheApplicationsIsKept() {
    assertThat(get(start(List.of(LongIds.class)), "/id")).hasSize(48);
  }

  @Test
  void aSecondManagerIsRejected() {
    BatonManager manager = start().getBean(BatonManager.class);

    assertThatThrownBy(() -> manager.getContext().setManager(new StandardManager()))
        .hasMessageContaining("a session manager of its own, " + StandardManager.class.getName());
  }

  @Test
  void aTestWithAMockContainerGetsNoManagerAndNoWarning(CapturedOutput log) {
    new WebApplicationContextRunner()
        .withConfiguration(AutoConfigurations.of(BatonAutoConfiguration.class))
        .run(context -> assertThat(context).hasNotFailed().doesNotHaveBean(BatonManager.class));

    assertThat(log).doesNotContain("runs as a war");
  }
}
