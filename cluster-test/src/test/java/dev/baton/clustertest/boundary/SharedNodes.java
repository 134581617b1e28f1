package dev.baton.clustertest.boundary;

import dev.baton.clustertest.boundary.app.ReplacementCounter;
import dev.baton.clustertest.boundary.app.ScriptEndpoint;
import dev.baton.clustertest.boundary.app.ScriptServlet;
import dev.baton.testing.Waits;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * One node of each Tomcat, which all suites of this package share because starts are expensive.
 * JUnit closes the cluster at the end of the run.
 */
public final class SharedNodes implements BeforeAllCallback, AfterEachCallback {
  /** Ends a test that has deadlocked. It is several times the longest wait in the product. */
  static final Duration LIMIT = Duration.ofSeconds(15);

  static final String APP = "/app";

  /** The target of dispatches, and the place for tests that swap sessions or stop a manager. */
  static final String OTHER = "/other";

  /** For counting messages, which the background checks of other tests' sessions would disturb. */
  static final String QUIET = "/quiet";

  /** Has an attribute listener, and {@code sessionActivityCheck}. */
  static final String LISTENING = "/listening";

  /** Has {@code sessionLock="off"}. */
  static final String UNLOCKED = "/unlocked";

  /** Runs on Tomcat's own manager. */
  static final String STANDARD = "/standard";

  private final Queue<User> users = new ConcurrentLinkedQueue<>();
  private Cluster cluster;

  /** Polls for at most {@link #LIMIT}. */
  public static ConditionFactory soon() {
    return Waits.eventually().pollInterval(Duration.ofMillis(10)).atMost(LIMIT);
  }

  public static WebApp application(String path) {
    return WebApp.standard(path.substring(1))
        .servlet("/script/*", ScriptServlet.class)
        .listener(ScriptEndpoint.class)
        .contextAttribute("crossContext", "true");
  }

  /** An application that only this node has, so that its sessions have no other copy. */
  static String lone(Node node) {
    return "/lone-" + node;
  }

  @Override
  public void beforeAll(ExtensionContext context) {
    cluster =
        context
            .getRoot()
            .getStore(ExtensionContext.Namespace.create(SharedNodes.class))
            .computeIfAbsent(Cluster.class, key -> start(), Cluster.class);
  }

  private static Cluster start() {
    Cluster cluster = Cluster.named("boundary");
    for (Tomcat tomcat : Tomcat.values()) {
      Node node = cluster.add(tomcat.name(), tomcat);
      node.log().expectError(ScriptServlet.THROWN);
      node.config()
          .sweepEverySecond()
          .set("filter", ".*" + User.FILTERED)
          // Several tests hold a request on one node until the other has served the session.
          .set("sessionLockWait", "100ms")
          .deploy(application(APP))
          .deploy(application(OTHER))
          .deploy(application(QUIET))
          .deploy(application(UNLOCKED).set("sessionLock", "off"))
          .deploy(application(lone(node)))
          .deploy(
              application(LISTENING)
                  .listener(ReplacementCounter.class)
                  .set("sessionActivityCheck", "true"))
          .deploy(
              application(STANDARD)
                  .contextXml(
                      "<Manager className='org.apache.catalina.session.StandardManager'"
                          + " processExpiresFrequency='1'/>"));
    }
    cluster.start();
    for (String app : List.of(OTHER, QUIET, LISTENING, UNLOCKED)) {
      Cluster.awaitInSync(app, cluster.nodes().toArray(Node[]::new));
    }
    return cluster;
  }

  Node node(Tomcat tomcat) {
    return cluster.nodes().get(tomcat.ordinal());
  }

  Node peerOf(Tomcat tomcat) {
    return cluster.nodes().get(1 - tomcat.ordinal());
  }

  /** A user with no session yet. Its gates and connections are released after the test. */
  User user(String app) {
    User user = new User(app);
    users.add(user);
    return user;
  }

  @Override
  public void afterEach(ExtensionContext context) {
    for (User user = users.poll(); user != null; user = users.poll()) {
      user.close();
    }
    cluster.checkLogs();
  }
}
