package dev.baton.clustertest.ownership;

import static dev.baton.clustertest.boundary.SharedNodes.application;
import static dev.baton.clustertest.boundary.SharedNodes.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.boundary.User;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Three nodes, which all suites of this package share because starts are expensive. Node b runs
 * Tomcat 10.1, and the others run 11. JUnit closes the cluster at the end of the run.
 */
final class OwnershipNodes implements BeforeAllCallback, AfterEachCallback {
  /** Has the default settings. */
  static final String APP = "/app";

  /** The same, as the target of dispatches. */
  static final String OTHER = "/other";

  /** Has the longest {@code sessionLockWait}, so that a request at a gate keeps its session. */
  static final String PATIENT = "/patient";

  static final String ALWAYS = "/always";
  static final String OFF = "/off";
  static final String ASYNC = "/async";

  static final String STYLE_SHEET = "style.css";

  private static final List<String> APPS = List.of(APP, OTHER, PATIENT, ALWAYS, OFF, ASYNC);

  /** A node takes no ownership for a route once this many requests have only read the session. */
  private static final int READS_TO_LEARN = 20;

  private final Queue<User> users = new ConcurrentLinkedQueue<>();
  private Cluster cluster;

  @Override
  public void beforeAll(ExtensionContext context) {
    cluster =
        context
            .getRoot()
            .getStore(ExtensionContext.Namespace.create(OwnershipNodes.class))
            .computeIfAbsent(Cluster.class, key -> start(), Cluster.class);
  }

  private static Cluster start() {
    Cluster cluster = Cluster.named("ownership").withoutStores();
    cluster.add("a", Tomcat.V11);
    cluster.add("b", Tomcat.V10);
    cluster.add("c", Tomcat.V11);
    cluster.configure(
        config ->
            config
                .set("filter", ".*" + User.FILTERED)
                .deploy(application(APP))
                .deploy(application(OTHER))
                .deploy(application(PATIENT).set("sessionLockWait", "5s").file(STYLE_SHEET, "p {}"))
                .deploy(application(ALWAYS).set("sessionLock", "always").file(STYLE_SHEET, "p {}"))
                .deploy(application(OFF).set("sessionLock", "off"))
                .deploy(application(ASYNC).set("replication", "async")));
    cluster.start();
    awaitInSync(cluster);
    return cluster;
  }

  private static void awaitInSync(Cluster cluster) {
    APPS.forEach(app -> Cluster.awaitInSync(app, cluster.nodes().toArray(Node[]::new)));
  }

  void awaitInSync() {
    awaitInSync(cluster);
  }

  Node a() {
    return all()[0];
  }

  Node b() {
    return all()[1];
  }

  Node c() {
    return all()[2];
  }

  Node[] all() {
    return cluster.nodes().toArray(Node[]::new);
  }

  /**
   * A user with no session yet. It sends POSTs, which take ownership whatever earlier tests have
   * taught the nodes. Its gates and connections are released after the test.
   */
  User user(String app) {
    User user = new User(app).sending("POST", "");
    users.add(user);
    return user;
  }

  /**
   * Has the nodes see enough reads of a route, and returns the user as one who gets it. The query
   * is part of a route, but all scripts of more than one word look like ids, and so are alike.
   */
  static User learn(User user, String route, Node... nodes) {
    User reader = user.sending("GET", route);
    for (Node node : nodes) {
      for (int read = 0; read < READS_TO_LEARN; read++) {
        reader.start(node, "get cart").awaitEnd();
      }
    }
    return reader;
  }

  /** An application's counter, summed over the nodes. */
  long count(String app, String counter) {
    return cluster.nodes().stream().mapToLong(node -> node.manager(app).number(counter)).sum();
  }

  /** Asserts that the requests neither move a session of the application nor wait for one. */
  void assertNoOwnershipNeeded(String app, Runnable requests) {
    List<Long> before = movesAndWaits(app);
    requests.run();
    assertThat(movesAndWaits(app)).as("handovers, takeovers and waits").isEqualTo(before);
  }

  private List<Long> movesAndWaits(String app) {
    return List.of(count(app, "handovers"), count(app, "takeovers"), count(app, "ownershipWaits"));
  }

  /** Asserts that the requests move a session of the application once, with its owner's consent. */
  void assertOneHandover(String app, Runnable requests) {
    long handovers = count(app, "handovers");
    long takeovers = count(app, "takeovers");
    requests.run();
    assertThat(count(app, "handovers") - handovers).as("handovers").isEqualTo(1);
    assertThat(count(app, "takeovers") - takeovers).as("takeovers").isZero();
  }

  /** Waits until Tomcat is serving a request to the application, whose code need not have begun. */
  static void awaitArrival(Node node, String app) {
    soon()
        .alias("a request to " + app + " on " + node)
        .until(
            () ->
                node.jmx().query("Catalina:type=RequestProcessor,*").stream()
                    .anyMatch(
                        processor -> processor.text("currentUri").startsWith(app + "/script")));
  }

  @Override
  public void afterEach(ExtensionContext context) {
    for (User user = users.poll(); user != null; user = users.poll()) {
      user.close();
    }
    cluster.checkLogs();
  }
}
