package dev.baton.tomcat.internal.status;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.tomcat.BatonManager;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import org.apache.catalina.Context;
import org.apache.catalina.startup.Tomcat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmbeddedTest {
  private final Tomcat tomcat = new Tomcat();
  private final HttpClient client = HttpClient.newHttpClient();

  @Test
  void anEmbeddedRootContextWithNoServletHasTheRoutesWhileItRuns(@TempDir Path base)
      throws Exception {
    tomcat.setBaseDir(base.toString());
    tomcat.setSilent(true);
    tomcat.setPort(0);
    tomcat.getConnector().setProperty("address", "127.0.0.1");
    BatonManager manager = new BatonManager();
    manager.setProperty("secret", UUID.randomUUID().toString());
    manager.setProperty("port", "" + ThreadLocalRandom.current().nextInt(10_000, 11_800));
    manager.setProperty("store", "none");
    manager.setProperty("stateTransferTimeout", "-1");
    manager.setProperty("statusPath", "/ops/baton/");
    Context context = tomcat.addContext("", null);
    context.setManager(manager);
    try {
      tomcat.start();

      assertThat(get("/ops/baton/ready").body()).isEqualTo("ready\n");
      assertThat(get("/ops/baton").headers().firstValue("Location")).contains("baton/");
      assertThat(get("/ops/baton/").body()).contains("<title>Baton");
      manager.createSession(null);
      assertThat(get("/ops/baton/metrics").body())
          .contains("\nbaton_sessions{application=\"localhost/\"} 1\n");

      context.stop();
      assertThat(get("/ops/baton/live").statusCode()).isEqualTo(404);
      context.start();
      assertThat(get("/ops/baton/live").body()).isEqualTo("live\n");
    } finally {
      tomcat.stop();
      tomcat.destroy();
    }
  }

  private HttpResponse<String> get(String path) throws Exception {
    URI uri = URI.create("http://127.0.0.1:" + tomcat.getConnector().getLocalPort() + path);
    return client.send(
        HttpRequest.newBuilder(uri).timeout(Duration.ofMinutes(1)).build(),
        HttpResponse.BodyHandlers.ofString());
  }
}
