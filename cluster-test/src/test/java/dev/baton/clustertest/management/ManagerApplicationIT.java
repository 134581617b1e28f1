package dev.baton.clustertest.management;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.net.http.HttpRequest;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Tomcat's own Manager application, on sessions that another node has made. */
@Tag("slow")
class ManagerApplicationIT {
  private static final Pattern NONCE =
      Pattern.compile("org\\.apache\\.catalina\\.filters\\.CSRF_NONCE=\\w+");

  private static Cluster cluster;
  private static Node a;
  private static Node b;

  private final Browser operator = new Browser();

  @BeforeAll
  static void startNodes() {
    cluster = Cluster.named("manager-application");
    Logins.addRealm(cluster);
    a = cluster.add("a", Tomcat.V11);
    b = cluster.add("b", Tomcat.V10);
    for (Node node : cluster.nodes()) {
      node.config().jvmRoute(node.toString()).deploy(WebApp.stock(node.tomcat(), "manager"));
    }
    cluster.start();
  }

  @AfterAll
  static void stopNodes() {
    cluster.close();
  }

  static Stream<Arguments> directions() {
    return Stream.of(Arguments.of(a, b), Arguments.of(b, a));
  }

  private String open(Node node, String path) {
    String login = Base64.getEncoder().encodeToString("ops:ops".getBytes(StandardCharsets.UTF_8));
    HttpRequest.Builder request = HttpRequest.newBuilder(node.uri("/manager" + path));
    return operator.send(node, request.header("Authorization", "Basic " + login)).text();
  }

  /** Follows a link of the page, which needs the page's nonce. */
  private String sessions(Node node, String page, String query) {
    String nonce = NONCE.matcher(page).results().findFirst().orElseThrow().group();
    return open(node, "/html/sessions?path=/app&" + nonce + query);
  }

  @ParameterizedTest
  @MethodSource("directions")
  void theTextInterfaceCountsAndExpiresSessions(Node creator, Node asked) {
    Browser user = new Browser();
    user.run(creator, "create");
    new Browser().run(creator, "create");

    assertThat(open(asked, "/text/list")).contains("/app:running:2:app");
    assertThat(open(asked, "/text/sessions?path=/app")).contains("[<1] minutes: [2] sessions");
    assertThat(open(asked, "/status/all")).contains("Active sessions: 2");
    assertThat(open(asked, "/text/expire?path=/app&idle=0")).contains("[2] sessions were expired");
    assertThat(user.run(creator, "id")).isEqualTo("none");
  }

  @ParameterizedTest
  @MethodSource("directions")
  void theHtmlInterfaceListsInspectsAndInvalidatesASession(Node creator, Node asked) {
    Browser user = new Browser();
    String id =
        user.run(creator, "set drink oolong", "set x 1", "id").replace("." + creator, "." + asked);

    String page = sessions(asked, open(asked, "/html/"), "");
    assertThat(page).contains(id, "1 active Sessions");
    page = sessions(asked, page, "&action=sessionDetail&sessionId=" + id);
    assertThat(page).contains("drink", "oolong");

    page = sessions(asked, page, "&action=removeSessionAttribute&attributeName=x&sessionId=" + id);
    assertThat(user.run(creator, "names")).isEqualTo("drink");
    page = sessions(asked, page, "&action=invalidateSessions&sessionIds=" + id);
    assertThat(page).contains("1 sessions invalidated");
    assertThat(user.run(creator, "id")).isEqualTo("none");
  }
}
