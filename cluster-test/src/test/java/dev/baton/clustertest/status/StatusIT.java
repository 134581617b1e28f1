package dev.baton.clustertest.status;

import static dev.baton.testing.Unchecked.unchecked;
import static dev.baton.testing.Waits.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.baton.clustertest.login.Logins;
import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.net.Socket;
import java.net.http.HttpRequest;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** The routes on both Tomcats: {@code /app} is open to loopback, and {@code /admin} to a role. */
@Tag("slow")
class StatusIT {
  private static final List<String> GUARDED = List.of("/", "/status.json", "/metrics");
  private static final List<String> PROBES = List.of("/live", "/ready", "/safe-to-stop");
  private static final String ODD_NAME = "<i>\"odd\\\" & é";

  private static Cluster cluster;
  private static List<Node> nodes;

  @BeforeAll
  static void start() {
    cluster = Cluster.named("status").withoutStores();
    nodes = List.of(cluster.add("a", Tomcat.V11), cluster.add("b", Tomcat.V10));
    nodes.forEach(node -> node.config().jvmRoute(node.toString()));
    Logins.addRealm(cluster);
    cluster.configure(
        config ->
            config
                .environment("BATON_STATUS_PATH", "/baton")
                .engineXml("<Valve className='org.apache.catalina.valves.RemoteIpValve'/>")
                .deploy(Logins.app("admin").set("statusRole", "admin"))
                .deploy(WebApp.standard("off").set("statusPath", "off").set("name", ODD_NAME)));
    cluster.start();
    Node[] both = nodes.toArray(Node[]::new);
    Stream.of("/admin", "/off").forEach(context -> Cluster.awaitInSync(context, both));
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @ParameterizedTest
  @FieldSource("nodes")
  void theJsonShowsTheClusterAndNoIdOrValue(Node node) {
    Browser user = new Browser();
    user.run(node, "set <b>\"é\\ top-secret");
    String id = user.sessionId().split("\\.")[0];
    user.run(node, "put " + node + "-cart-" + id + " bytes 50000");

    JsonNode status =
        eventually()
            .until(
                () -> json(node), json -> json.findValuesAsText("name").contains(node + "-cart-*"));

    Node other = nodes.get(1 - nodes.indexOf(node));
    assertThat(status.get("address").asText()).isEqualTo(node.baton().text("address"));
    assertThat(status.get("jvmRoute").asText()).isEqualTo(node.toString());
    assertThat(status.at("/peers/0/address").asText()).isEqualTo(other.baton().text("address"));
    assertThat(status.at("/peers/0/state").asText()).isEqualTo("IN_STEP");
    assertThat(status.at("/metrics/baton.members.in.step").asInt()).isEqualTo(2);
    assertThat(status.at("/census/primarySessions/localhost~1app").asInt()).isPositive();
    assertThat(status.at("/census/largestAttributes/0/largestBytes").asInt()).isGreaterThan(50_000);
    assertThat(status.findValuesAsText("name")).contains(ODD_NAME, "localhost/app", "<b>\"é\\");
    for (String route : GUARDED) {
      assertThat(get(node, "/app/baton" + route).text()).doesNotContain(id, "top-secret", "<b>\"");
    }
  }

  @ParameterizedTest
  @FieldSource("nodes")
  void theMetricsCountWhatJmxCounts(Node node) {
    new Browser().run(node, "set x 1");

    Response response = get(node, "/app/baton/metrics");

    TestFiles.write(cluster.directory().resolve(node + ".prom"), response.text());
    assertThat(response.header("Content-Type")).startsWith("text/plain;version=0.0.4");
    assertThat(response.text().lines())
        .contains(
            "# TYPE baton_sent_bytes_total counter",
            "baton_members 2",
            "baton_acknowledgements_total " + node.baton().number("acknowledgements"),
            "baton_sessions{manager=\"localhost/app\"} "
                + node.manager().number("activeSessionsFull"),
            "baton_copies{manager=\"<i>\\\"odd\\\\\\\" & é\"} 2");
  }

  @ParameterizedTest
  @FieldSource("nodes")
  void responsesAreReadOnlyAndNeverCachedSniffedOrFramed(Node node) {
    for (String route : Stream.concat(GUARDED.stream(), PROBES.stream()).toList()) {
      String path = "/app/baton" + route;
      Response head = new Browser().send(node, request(node, path).method("HEAD", noBody()));
      Response post = new Browser().post(node, path, "");

      assertThat(head.text()).isEmpty();
      assertThat(head.header("Content-Length")).isNotEqualTo("0");
      assertThat(head.header("Cache-Control")).isEqualTo("no-store");
      assertThat(head.header("X-Content-Type-Options")).isEqualTo("nosniff");
      assertThat(head.header("Content-Security-Policy"))
          .contains("default-src 'none'", "frame-ancestors 'none'")
          .doesNotContain("unsafe");
      assertThat(post.status()).isEqualTo(405);
      assertThat(post.header("Allow")).isEqualTo("GET, HEAD");
    }
  }

  @ParameterizedTest
  @FieldSource("nodes")
  void otherPathsStayTheApplications(Node node) {
    assertThat(get(node, "/app/baton").header("Location")).isEqualTo("baton/");
    for (String path : List.of("/off/baton/", "/off/baton/live", "/app/baton/x", "/app/batons")) {
      assertThat(get(node, path).status()).as(path).isEqualTo(404);
    }
  }

  @ParameterizedTest
  @FieldSource("nodes")
  void anySignOfAProxyClosesAllButTheProbes(Node node) {
    String plain = "HTTP/1.1\r\nHost: localhost";
    assertThat(raw(node, "/metrics", plain)).startsWith("HTTP/1.1 200");
    for (String head :
        List.of(
            plain + "\r\nForwarded: for=192.0.2.7",
            plain + "\r\nVia: 1.1 proxy",
            plain + "\r\nX-Real-IP: 127.0.0.1",
            plain + "\r\nX-Forwarded-Proto: https",
            // RemoteIpValve removes these two, and takes the second for a local client's.
            plain + "\r\nX-Forwarded-For: 192.0.2.7",
            plain + "\r\nX-Forwarded-For: 127.0.0.1, 10.1.2.3",
            "HTTP/1.0\r\nHost: localhost",
            "HTTP/1.1\r\nHost: rebound.example")) {
      for (String route : GUARDED) {
        assertThat(raw(node, route, head)).as(head).startsWith("HTTP/1.1 403");
      }
      assertThat(raw(node, "/x/../%6Detrics;a=b", head)).startsWith("HTTP/1.1 403");
      assertThat(raw(node, "/ready", head)).startsWith("HTTP/1.1 200").endsWith("\r\n\r\nready\n");
    }
  }

  @ParameterizedTest
  @FieldSource("nodes")
  void aRoleTakesAPasswordFromAnywhereAndLoopbackIsNotEnough(Node node) {
    long sessions = node.manager("/admin").number("activeSessionsFull");
    for (String route : GUARDED) {
      String path = "/admin/baton" + route;
      Response proxied = get(node, path, "Authorization", basic("ada:ada"), "Via", "1.1 proxy");

      assertThat(proxied.status()).isEqualTo(200);
      assertThat(proxied.header("Set-Cookie")).isNull();
      assertThat(get(node, path).status()).isEqualTo(401);
      assertThat(get(node, path).header("WWW-Authenticate")).startsWith("Basic realm=");
      for (String wrong :
          List.of(basic("bob:bob"), basic("ada:no"), basic("ada"), "Basic %%", "Bearer x")) {
        assertThat(get(node, path, "Authorization", wrong).status()).as(wrong).isEqualTo(401);
      }
    }
    assertThat(PROBES.stream().map(route -> get(node, "/admin/baton" + route).text()))
        .containsExactly("live\n", "ready\n", "safe\n");
    assertThat(node.manager("/admin").number("activeSessionsFull")).isEqualTo(sessions);
  }

  @ParameterizedTest
  @FieldSource("nodes")
  void anApplicationWithARoleIsNotOnThePageOfOneWithout(Node node) {
    new Browser("/admin").run(node, "put payroll bytes 40000");

    eventually()
        .untilAsserted(
            () ->
                assertThat(
                        get(node, "/admin/baton/status.json", "Authorization", basic("ada:ada"))
                            .text())
                    .contains("payroll", "localhost/admin", "localhost/app"));

    for (String route : GUARDED) {
      assertThat(get(node, "/app/baton" + route).text())
          .doesNotContain("payroll", "localhost/admin");
    }
  }

  @ParameterizedTest
  @FieldSource("nodes")
  void aLoginOnAnotherNodeCountsUntilItsLogout(Node node) {
    Node other = nodes.get(1 - nodes.indexOf(node));
    Browser ada = new Browser("/admin");
    Browser cleo = new Browser("/admin");
    Logins.logIn(ada, other, "/admin", Logins.credentials("ada"));
    Logins.logIn(cleo, other, "/admin", Logins.credentials("cleo"));

    assertThat(ada.get(node, "/admin/baton/status.json").status()).isEqualTo(200);
    assertThat(cleo.get(node, "/admin/baton/status.json").status()).isEqualTo(401);

    ada.run(other, "logout");
    assertThat(ada.get(node, "/admin/baton/status.json").status()).isEqualTo(401);
  }

  @ParameterizedTest
  @FieldSource("nodes")
  void pollingNeitherMovesASessionNorKeepsItAlive(Node node) {
    Browser ada = new Browser("/admin");
    Node other = nodes.get(1 - nodes.indexOf(node));
    Logins.logIn(ada, other, "/admin", Logins.credentials("ada"));
    String id = ada.sessionId();
    assertThat(ada.get(node, "/admin/baton/status.json").status()).isEqualTo(200);
    ada.run(other, "timeout 1");

    eventually()
        .untilAsserted(
            () -> {
              PROBES.forEach(route -> ada.get(node, "/admin/baton" + route).text());
              assertThat(ada.get(node, "/admin/baton/status.json").status()).isEqualTo(401);
            });

    assertThat(ada.sessionId()).isEqualTo(id);
  }

  private static JsonNode json(Node node) {
    Response response = get(node, "/app/baton/status.json");
    assertThat(response.header("Content-Type")).isEqualTo("application/json");
    return unchecked(() -> new ObjectMapper().readTree(response.text()));
  }

  private static HttpRequest.Builder request(Node node, String path) {
    return HttpRequest.newBuilder(node.uri(path));
  }

  private static HttpRequest.BodyPublisher noBody() {
    return HttpRequest.BodyPublishers.noBody();
  }

  private static Response get(Node node, String path, String... headers) {
    HttpRequest.Builder request = request(node, path);
    return new Browser().send(node, headers.length == 0 ? request : request.headers(headers));
  }

  private static String basic(String credentials) {
    return "Basic " + Base64.getEncoder().encodeToString(credentials.getBytes(UTF_8));
  }

  /** For what the JDK's client does not send. */
  private static String raw(Node node, String route, String versionAndHeaders) {
    String request =
        "GET /app/baton%s %s\r\nConnection: close\r\n\r\n".formatted(route, versionAndHeaders);
    return unchecked(
        () -> {
          try (Socket socket = new Socket(node.address(), node.http().getPort())) {
            socket.setSoTimeout(60_000);
            socket.getOutputStream().write(request.getBytes(UTF_8));
            return new String(socket.getInputStream().readAllBytes(), UTF_8);
          }
        });
  }
}
