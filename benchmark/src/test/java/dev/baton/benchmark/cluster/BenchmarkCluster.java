package dev.baton.benchmark.cluster;

import static dev.baton.testing.Waits.eventually;

import dev.baton.benchmark.app.CountServlet;
import dev.baton.benchmark.app.FillServlet;
import dev.baton.benchmark.app.HoldServlet;
import dev.baton.benchmark.app.ShopServlet;
import dev.baton.testing.Browser;
import dev.baton.testing.ChildProcess;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.NodeConfig;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** A cluster that runs the {@link ShopServlet} on one of the managers. */
public final class BenchmarkCluster implements AutoCloseable {
  public static final String APP = "/app";
  public static final String WITHOUT_OWNERSHIP = "/off";
  public static final String SHOP = APP + "/shop/";

  /** The sessions must outlast the warm-ups of all other managers. */
  private static final String WEB_XML =
      "<distributable/><session-config><session-timeout>1440</session-timeout></session-config>";

  public final ManagerType manager;
  private final Cluster cluster;
  private final List<String> contexts = new ArrayList<>(List.of(APP));
  private ChildProcess redis;

  /**
   * Sets the nodes up, and starts none.
   *
   * @param dropInJar the build of Baton to run, if the manager is Baton
   */
  public BenchmarkCluster(
      ManagerType manager, Path dropInJar, String purpose, int size, String... jvmOptions) {
    this.manager = manager;
    String name = manager.name().toLowerCase(Locale.ROOT).replace('_', '-');
    cluster = Cluster.named(name + "-" + purpose);
    for (int i = 0; i < size; i++) {
      cluster.add(Character.toString('a' + i), Tomcat.V11);
    }
    WebApp app = shop(APP).servlet("/hold/*", HoldServlet.class);
    app.servlet("/fill", FillServlet.class).servlet("/count", CountServlet.class);
    cluster.configure(config -> config.stockJvm().jvm(jvmOptions).deploy(app));
    if (manager.isBaton()) {
      cluster.configure(config -> config.dropInJar(dropInJar));
    } else {
      cluster.configure(NodeConfig::withoutBaton);
    }
    int port = cluster.freePort();
    switch (manager) {
      case NONE, BATON, BASELINE -> {}
      case BATON_ASYNC -> cluster.configure(config -> config.set("replication", "async"));
      case DELTA_SYNC ->
          TomcatClustering.configure(nodes(), port, TomcatClustering.DELTA, TomcatClustering.SYNC);
      case DELTA_ASYNC ->
          TomcatClustering.configure(nodes(), port, TomcatClustering.DELTA, TomcatClustering.ASYNC);
      case BACKUP ->
          TomcatClustering.configure(
              nodes(), port, TomcatClustering.BACKUP, TomcatClustering.ASYNC);
      case SPRING_REDIS -> redis = SpringSession.start(app, first().address(), port, directory());
    }
  }

  private static WebApp shop(String context) {
    return WebApp.empty(context.substring(1)).webXml(WEB_XML).servlet("/shop/*", ShopServlet.class);
  }

  /** Deploys the servlet once more, at {@link #WITHOUT_OWNERSHIP}. Call it before the start. */
  public void addApplicationWithoutOwnership() {
    WebApp app = shop(WITHOUT_OWNERSHIP).set("sessionLock", "off");
    cluster.configure(config -> config.deploy(app));
    contexts.add(WITHOUT_OWNERSHIP);
  }

  /** Starts the nodes one by one, and waits until each finds a session of the first. */
  public void start() {
    nodes().forEach(Node::start);
    if (manager.isBaton()) {
      cluster.awaitAgreement();
    }
    eventually()
        .alias("a session on every node")
        .until(
            () -> {
              Browser user = open(0);
              return replicaNodes().stream()
                  .allMatch(node -> user.get(node, SHOP + "changes").status() == 200);
            });
  }

  public void freeze() {
    nodes().stream().filter(Node::isRunning).forEach(Node::freeze);
  }

  /** Waits for Baton's nodes to be in sync, since a writer need not wait for one that is not. */
  public void thaw() {
    nodes().forEach(Node::thaw);
    if (manager.isBaton()) {
      contexts.forEach(context -> Cluster.awaitInSync(context, nodes().toArray(Node[]::new)));
    }
  }

  /** Makes a session on the first node. */
  public Browser open(int items) {
    return open(APP, items);
  }

  public Browser open(String context, int items) {
    Browser user = new Browser();
    user.get(first(), context + "/shop/open?items=" + items).text();
    return user;
  }

  public String cookieHeader(Browser user) {
    String name = manager == ManagerType.SPRING_REDIS ? SpringSession.COOKIE : "JSESSIONID";
    return name + "=" + user.cookie(name);
  }

  public List<Node> nodes() {
    return cluster.nodes();
  }

  public Node first() {
    return nodes().get(0);
  }

  /** The nodes that can serve a session of the first. */
  public List<Node> replicaNodes() {
    return manager == ManagerType.NONE ? List.of(first()) : nodes();
  }

  /** The nodes, and Redis if there is one. */
  public List<ProcessHandle> servers() {
    return Stream.concat(
            nodes().stream().map(Node::process), Stream.ofNullable(redis).map(ChildProcess::handle))
        .toList();
  }

  public Path directory() {
    return cluster.directory();
  }

  /** Fails if a node has logged an error since the last check. */
  public void checkLogs() {
    cluster.checkLogs();
  }

  @Override
  public void close() {
    try {
      cluster.close();
    } finally {
      if (redis != null) {
        redis.close();
      }
    }
  }
}
