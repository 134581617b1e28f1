package dev.baton.tomcat.internal.status;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.baton.testing.Browser;
import dev.baton.testing.FreePorts;
import dev.baton.testing.HttpEndpoint;
import dev.baton.testing.Response;
import dev.baton.testing.Waits;
import dev.baton.tomcat.BatonManager;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.apache.catalina.Context;
import org.apache.catalina.startup.Tomcat;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EmbeddedStatusTest {
  private final Tomcat tomcat = new Tomcat();

  private final BatonManager manager = new BatonManager();
  private Context context;

  @BeforeEach
  void start(@TempDir Path base) throws Exception {
    tomcat.setBaseDir(base.toString());
    tomcat.setSilent(true);
    tomcat.setPort(0);
    tomcat.getConnector().setProperty("address", "127.0.0.1");
    FreePorts.cluster().forEach(manager::setProperty);
    manager.setProperty("store", "none");
    manager.setProperty("stateTransferTimeout", "-1");
    manager.setProperty("statusPath", "/ops/baton/");
    context = tomcat.addContext("", null);
    context.setManager(manager);
    tomcat.start();
  }

  @AfterEach
  void stop() throws Exception {
    tomcat.stop();
    tomcat.destroy();
  }

  @Test
  void aRootContextWithNoServletHasTheRoutesWhileItRuns() throws Exception {
    assertThat(get("/ops/baton/ready").body()).isEqualTo("ready\n");
    assertThat(get("/ops/baton").headers().firstValue("Location")).contains("baton/");
    assertThat(get("/ops/baton/").body()).contains("<title>Baton");
    manager.createSession(null);
    assertThat(get("/ops/baton/metrics").body())
        .contains("\nbaton_sessions{manager=\"localhost/\"} 1\n");

    context.stop();
    assertThat(get("/ops/baton/live").status()).isEqualTo(404);
    context.start();
    assertThat(get("/ops/baton/live").body()).isEqualTo("live\n");
  }

  @ParameterizedTest
  @CsvSource({
    "sessionLock, always, on, 1",
    "sessionLock, off, off, 0",
    "replication, async, off, 0"
  })
  void theJsonAndTheMetricsShowWhetherOwnershipIsOn(
      String setting, String value, String state, int gauge) throws Exception {
    context.stop();
    manager.setProperty(setting, value);
    context.start();

    assertThat(get("/ops/baton/status.json").find("\"ownership\":\"(\\w+)")).isEqualTo(state);
    assertThat(get("/ops/baton/metrics").body())
        .contains("\nbaton_ownership_on{manager=\"localhost/\"} " + gauge + "\n")
        .contains("\nbaton_ownership_suspended{manager=\"localhost/\"} 0\n");
  }

  @Test
  @Tag("slow")
  void aNodeWhoseNetworkThreadHangsFailsEveryProbe() throws Exception {
    CompletableFuture<Void> held = new CompletableFuture<>();
    CompletableFuture<Void> released = new CompletableFuture<>();
    Runnable hang =
        () -> {
          // A future that is done already runs this on the caller's thread.
          if (Thread.currentThread().getName().startsWith("baton-network")) {
            held.complete(null);
            released.join();
          }
        };
    try {
      await()
          .pollInterval(Duration.ofMillis(1))
          .atMost(Duration.ofMinutes(1))
          .until(
              () -> {
                manager.delegate().application().replication().repair().thenRun(hang);
                return held.isDone();
              });

      List<CompletableFuture<Response>> responses =
          Stream.of("live", "ready", "safe-to-stop")
              .map(probe -> Waits.inBackground(() -> get("/ops/baton/" + probe)))
              .toList();

      assertThat(responses)
          .map(response -> response.join().status() + " " + response.join().body())
          .containsExactly("503 stuck\n", "503 unready\n", "503 unsafe\n");
    } finally {
      released.complete(null);
    }
    assertThat(get("/ops/baton/live").status()).isEqualTo(200);
  }

  private Response get(String path) {
    return new Browser().get(HttpEndpoint.loopback(tomcat.getConnector().getLocalPort()), path);
  }
}
