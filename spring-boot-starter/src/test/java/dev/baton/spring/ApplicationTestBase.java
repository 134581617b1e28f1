package dev.baton.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.baton.testing.Browser;
import dev.baton.testing.FreePorts;
import dev.baton.testing.HttpEndpoint;
import dev.baton.testing.Response;
import dev.baton.tomcat.BatonManager;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;

/** Runs applications in this JVM, on loopback, with a home directory of the test's own. */
@ExtendWith(OutputCaptureExtension.class)
abstract class ApplicationTestBase {

  final String secret = UUID.randomUUID().toString();
  final int serverPort = FreePorts.port();
  @TempDir Path home;

  private final int port = FreePorts.port();
  private final int dataPort = FreePorts.port();
  private final List<ConfigurableApplicationContext> started = new ArrayList<>();
  private final String realHome = System.getProperty("user.home");
  private final Browser browser = new Browser();

  @BeforeEach
  void moveHome() {
    System.setProperty("user.home", home.toString());
  }

  @AfterEach
  void closeAll() {
    started.forEach(ConfigurableApplicationContext::close);
    System.setProperty("user.home", realHome);
  }

  /** The arguments are those of a command line. */
  ConfigurableApplicationContext start(String... arguments) {
    return start(List.of(), arguments);
  }

  ConfigurableApplicationContext start(List<Class<?>> more, String... arguments) {
    ConfigurableApplicationContext application =
        new SpringApplicationBuilder(TestApplication.class)
            .sources(more.toArray(Class<?>[]::new))
            .registerShutdownHook(false)
            .properties(
                "spring.main.banner-mode=off",
                "server.address=127.0.0.1",
                "server.port=" + serverPort,
                "management.endpoint.health.probes.enabled=true",
                "management.endpoint.health.show-details=always",
                "management.endpoints.web.exposure.include=health,metrics,env,configprops",
                "baton.discovery=static",
                "baton.bind-address=127.0.0.1",
                "baton.peers=127.0.0.1",
                "baton.port=" + port,
                "baton.data-port=" + dataPort,
                "baton.secret=" + secret)
            .run(arguments);
    started.add(application);
    // By name, since the class cannot be loaded without Tomcat.
    if (application.containsBean("batonManager")) {
      await()
          .atMost(Duration.ofSeconds(60))
          .until(application.getBean(BatonManager.class)::isReady);
    }
    return application;
  }

  /** Returns the starter's reason for refusing the start. */
  String startFailure(List<Class<?>> more, String... arguments) {
    Throwable failure = catchThrowable(() -> start(more, arguments));
    assertThat(failure).rootCause().isInstanceOf(SetupException.class);
    return assertThat(failure).rootCause().actual().getMessage();
  }

  /** The body of a request that must succeed. All of a test's requests share their cookies. */
  String get(ConfigurableApplicationContext application, String path) {
    Response response = send(port(application, "local.server.port"), path);
    assertThat(response.status()).as(response.body()).isEqualTo(200);
    return response.body();
  }

  Response send(int toPort, String path, String... headers) {
    return browser.get(HttpEndpoint.loopback(toPort), path, headers);
  }

  static int port(ConfigurableApplicationContext application, String property) {
    return application.getEnvironment().getRequiredProperty(property, Integer.class);
  }
}
