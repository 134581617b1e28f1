package dev.baton.clustertest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import dev.baton.testing.cluster.WriteLoad;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** A node joins or is lost. Any order of the tests works; this one needs the fewest starts. */
@ParameterizedClass
@EnumSource(Tomcat.class)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class FailoverIT {
  private static Cluster cluster;

  @Parameter Tomcat tomcat;

  /** Two nodes that are serving. There may be a third. */
  private Node a;

  private Node b;

  @BeforeParameterizedClassInvocation
  static void prepare(Tomcat tomcat) {
    // With a body, a redirect leaves at once and not at the request's end.
    WebApp app = WebApp.standard("app").contextAttribute("sendRedirectBody", "true");
    cluster = Cluster.named("failover-" + tomcat).configure(config -> config.deploy(app));
  }

  @AfterParameterizedClassInvocation
  static void stopNodes() {
    cluster.close();
  }

  @BeforeEach
  void haveTwoNodes() {
    int missing = Math.max(0, 2 - cluster.serving().size());
    Cluster.launch(Stream.generate(this::addNode).limit(missing).toArray(Node[]::new));
    cluster.awaitAgreement();
    a = cluster.serving().get(0);
    b = cluster.serving().get(1);
  }

  private Node addNode() {
    return cluster.add("node" + (cluster.nodes().size() + 1), tomcat);
  }

  @AfterEach
  void checkLogs() {
    cluster.checkLogs();
  }

  @Test
  @Order(1)
  void aNodeThatJoinsUnderLoadEndsWithTheSameState() {
    List<Node> others = cluster.serving();
    try (WriteLoad load = new WriteLoad().clients(4, Duration.ofMillis(30), a, b)) {
      load.awaitWrites(250);
      Node joiner = addNode().start();
      Cluster.awaitInSync("/app", cluster.serving().toArray(Node[]::new));
      load.awaitWrites(50);
      load.stop();
      cluster.awaitAgreement();

      // With the others frozen, the joiner can only answer from what it holds itself.
      others.forEach(Node::freeze);
      try {
        load.assertNothingLostOn(joiner);
      } finally {
        others.forEach(Node::thaw);
      }
    }
  }

  @Test
  @Order(2)
  void noConfirmedWriteOf32ClientsIsLostWithTheirNode() {
    try (WriteLoad load = new WriteLoad().clients(32, Duration.ZERO, a)) {
      load.awaitWrites(1000);
      a.kill();
      load.stop();

      cluster.serving().forEach(load::assertNothingLostOn);
      cluster.awaitAgreement();
    }
  }

  @Test
  @Order(3)
  void changesMadeInsideAnAttributeSurviveTheirNode() {
    Browser user = new Browser();
    user.run(a, "put cart list");
    user.run(a, "add cart apple");
    user.run(a, "add cart pear");
    user.run(a, "add cart plum");
    user.run(a, "put wishes list", "add wishes pony");

    a.kill();

    assertThat(user.run(b, "get cart", "get wishes")).isEqualTo("[apple, pear, plum] [pony]");
  }

  @Test
  @Order(4)
  void aWriteSurvivesAKillAtTheMomentItsRedirectArrives() throws IOException {
    Browser user = new Browser();
    user.run(a, "create");
    String steps = Browser.form("step", "set x 1", "redirect next", "hold forever");

    try (Socket socket = user.open(a, "/app/steps?" + steps)) {
      assertThat(socket.getInputStream().readNBytes(12)).asString().isEqualTo("HTTP/1.1 302");
      a.kill();
    }

    assertThat(user.run(b, "get x")).isEqualTo("1");
  }
}
