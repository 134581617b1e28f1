package dev.baton.clustertest;

import static dev.baton.testing.Waits.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.baton.clustertest.response.HandshakeEndpoint;
import dev.baton.clustertest.response.ResponseServlet;
import dev.baton.clustertest.response.ResponseStyle;
import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.Socket;
import java.time.Duration;
import java.util.Arrays;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Replication ends before the response's first byte, for every way of sending a response.
 *
 * <p>Two things make a late replication fail. The changed value's encoding waits at a gate, and no
 * byte may have come by then. And the path to the other node is slow, so a response that did not
 * wait for the acknowledgement would overtake the change.
 */
@ParameterizedClass
@EnumSource(Tomcat.class)
class ResponseCommitIT {
  private static final String WEB_XML =
      """
      <error-page><error-code>409</error-code><location>/reply/page</location></error-page>
      <error-page><error-code>500</error-code><location>/reply/page</location></error-page>
      <security-constraint>
        <web-resource-collection>
          <web-resource-name>private</web-resource-name><url-pattern>/private/*</url-pattern>
        </web-resource-collection>
        <auth-constraint><role-name>user</role-name></auth-constraint>
      </security-constraint>
      <security-role><role-name>user</role-name></security-role>
      <login-config>
        <auth-method>FORM</auth-method>
        <form-login-config>
          <form-login-page>/reply/page</form-login-page>
          <form-error-page>/small.txt</form-error-page>
        </form-login-config>
      </login-config>
      """;

  private static Cluster cluster;
  private static Node a;
  private static Node b;

  @Parameter Tomcat tomcat;

  @BeforeParameterizedClassInvocation
  static void startNodes(Tomcat tomcat) {
    cluster = Cluster.proxied("replies-" + tomcat);
    a = cluster.add("a", tomcat);
    b = cluster.add("b", tomcat);
    a.log().expectError(ResponseServlet.PLANNED_FAILURE);
    WebApp withBodies = application("bodies").contextAttribute("sendRedirectBody", "true");
    cluster.configure(config -> config.deploy(application("app")).deploy(withBodies)).start();
    Cluster.awaitAgreement("/bodies", a, b);
    cluster.network().path(a, b).delay(Duration.ofMillis(25));
  }

  private static WebApp application(String name) {
    return WebApp.standard(name)
        .servlet("/reply/*", ResponseServlet.class)
        .listener(HandshakeEndpoint.class)
        .webXml(WEB_XML)
        .file("small.txt", "small")
        .file("large.txt", "x".repeat(100_000))
        .file(
            "page.jsp",
            "<%% %s.change(request); out.flush(); %%>".formatted(ResponseServlet.class.getName()));
  }

  @AfterParameterizedClassInvocation
  static void stopNodes() {
    cluster.close();
  }

  @AfterEach
  void checkLogs() {
    cluster.checkLogs();
  }

  @TestFactory
  Stream<DynamicTest> aChangeIsOnTheOtherNodeBeforeTheFirstByte() {
    return styles()
        .map(
            style ->
                dynamicTest(style.name(), () -> assertReplicatedBeforeFirstByte("/app", style)));
  }

  @TestFactory
  Stream<DynamicTest> aChangeIsOnTheOtherNodeBeforeARedirectWithABody() {
    return styles()
        .filter(ResponseStyle::isRedirect)
        .map(
            style ->
                dynamicTest(style.name(), () -> assertReplicatedBeforeFirstByte("/bodies", style)));
  }

  @Test
  void aChangeInTheLoginPageIsOnTheOtherNodeBeforeTheFirstByte() throws IOException {
    assertReplicatedBeforeFirstByte("/app", "/private/", 200);
  }

  @Test
  void aChangeInAWebSocketHandshakeIsOnTheOtherNodeBeforeTheFirstByte() throws IOException {
    assertReplicatedBeforeFirstByte(
        "/app",
        "/socket",
        101,
        "Connection: Upgrade",
        "Upgrade: websocket",
        "Sec-WebSocket-Version: 13",
        "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==");
  }

  @ParameterizedTest
  @ValueSource(strings = {"stream", "writer"})
  void aStreamedResponseEncodesAtItsStartAndEndAndNotOnEachWrite(String with) {
    Browser user = new Browser();
    user.get(a, "/app/reply/new").text();

    assertThat(user.get(a, "/app/reply/stream?with=" + with).text()).hasSize(500_000);

    assertThat(user.run(b, "get counter")).isEqualTo("2");
    assertThat(Integer.parseInt(a.run("events encoded:" + with))).isBetween(2, 4);
  }

  private Stream<ResponseStyle> styles() {
    return Arrays.stream(ResponseStyle.values())
        .filter(style -> tomcat == Tomcat.V11 || !style.needsServlet61());
  }

  private static void assertReplicatedBeforeFirstByte(String app, ResponseStyle style)
      throws IOException {
    assertReplicatedBeforeFirstByte(app, "/reply/" + style, style.status);
  }

  private static void assertReplicatedBeforeFirstByte(
      String app, String path, int status, String... headers) throws IOException {
    Browser user = new Browser(app);
    Browser operator = new Browser(app);
    String gate = UUID.randomUUID().toString();
    user.get(a, app + "/reply/new").text();

    try (Socket socket = user.open(a, app + path + "?gate=" + gate, headers)) {
      InputStream response = socket.getInputStream();
      if (path.matches(".*ASYNC_(COMPLETE|FLUSH|DISPATCH)")) {
        a.awaitHeld("worker-" + gate);
        operator.run(a, "release worker-" + gate);
      }
      eventually()
          .pollInterval(Duration.ofMillis(10))
          .until(() -> operator.run(a, "held " + gate).equals("true") || response.available() > 0);
      int early = response.available();
      operator.run(a, "release " + gate);

      assertThat(early).as("bytes sent before the change was encoded").isZero();
      String head = head(response);
      assertThat(head).startsWith("HTTP/1.1 " + status);
      // The login page comes with a new id.
      Matcher cookie = Pattern.compile("JSESSIONID=(\\w+)").matcher(head);
      Browser next = cookie.find() ? user.withSessionId(cookie.group(1)) : user;
      assertThat(next.run(b, "get counter")).as("the change, on the other node").isEqualTo("1");
    }
  }

  private static String head(InputStream response) {
    return new BufferedReader(new InputStreamReader(response, ISO_8859_1))
        .lines()
        .takeWhile(line -> !line.isEmpty())
        .collect(joining("\n"));
  }
}
