package dev.baton.clustertest.route;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The route takeover as users meet it: behind Apache httpd and mod_jk, over AJP. */
@Tag("slow")
class ModJkIT {
  private static final String AJP =
      "<Connector protocol='AJP/1.3' address='%s' port='%d' secretRequired='false'/>";

  private static Cluster cluster;
  private static Httpd httpd;

  @BeforeAll
  static void start() {
    cluster = Cluster.named("mod-jk");
    Logins.addRealm(cluster);
    int port = cluster.freePort();
    for (Node node : List.of(cluster.add("a", Tomcat.V11), cluster.add("b", Tomcat.V10))) {
      node.config()
          .jvmRoute(node.toString())
          .deploy(Logins.app("app"))
          .serviceXml(AJP.formatted(node.address(), port));
    }
    cluster.start();
    httpd = new Httpd(cluster, port);
  }

  @AfterAll
  static void stop() {
    try {
      cluster.close();
    } finally {
      if (httpd != null) {
        httpd.close();
      }
    }
  }

  static Stream<Arguments> directions() {
    List<Node> nodes = cluster.nodes();
    return Stream.of(
        Arguments.of(nodes.get(0), nodes.get(1)), Arguments.of(nodes.get(1), nodes.get(0)));
  }

  private static String get(Browser user, String path) {
    return user.get(httpd, path).text();
  }

  /** Returns a new user, as soon as the balancer gives one to this node. */
  private static Browser userOn(Node node) {
    return eventually()
        .until(
            () -> {
              Browser user = new Browser();
              get(user, "/app/steps?step=set+x+1");
              return user;
            },
            user -> user.sessionId().endsWith("." + node));
  }

  private static void activate(Node node, String state) {
    String query = "?cmd=update&mime=txt&w=balancer&sw=" + node + "&vwa=" + state;
    assertThat(get(new Browser(), "/status" + query)).contains("type=OK");
  }

  @ParameterizedTest
  @MethodSource("directions")
  void usersOfALostNodeContinueAndDoNotFallBackWhenItReturns(Node lost, Node other) {
    Browser user = userOn(lost);
    Browser oldCookie = user.copy();
    Browser loggingIn = userOn(lost);
    assertThat(loggingIn.post(httpd, "/app/private/order", "name=tea").text()).isEqualTo("form");
    lost.kill();

    assertThat(get(user, "/app/steps?step=get+x")).isEqualTo("1");
    assertThat(user.sessionId()).endsWith("." + other);
    Response redirect = loggingIn.post(httpd, "/app/j_security_check", Logins.credentials("bob"));
    assertThat(get(loggingIn, redirect.header("Location"))).isEqualTo("POST tea by bob FORM user");

    cluster.start();
    userOn(lost);
    assertThat(get(user, "/app/public/node")).isEqualTo(other.toString());
    assertThat(get(oldCookie, "/app/public/node")).isEqualTo(lost.toString());
  }

  @ParameterizedTest
  @MethodSource("directions")
  void stoppingAWorkerDrainsItsNodePermanently(Node drained, Node other) {
    Browser user = userOn(drained);
    activate(drained, "stopped");
    try {
      assertThat(get(user, "/app/steps?step=get+x")).isEqualTo("1");
    } finally {
      activate(drained, "active");
    }
    userOn(drained);
    assertThat(get(user, "/app/public/node")).isEqualTo(other.toString());
  }
}
