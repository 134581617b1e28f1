package dev.baton.clustertest.benchmark;

import static dev.baton.clustertest.harness.Waits.eventually;

import dev.baton.clustertest.benchmark.app.Count;
import dev.baton.clustertest.benchmark.app.Filler;
import dev.baton.clustertest.benchmark.app.Shop;
import dev.baton.clustertest.harness.Browser;
import dev.baton.clustertest.harness.Child;
import dev.baton.clustertest.harness.Cluster;
import dev.baton.clustertest.harness.Node;
import dev.baton.clustertest.harness.Tomcat;
import dev.baton.clustertest.harness.WebApp;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A cluster that runs the {@link Shop} on one of the managers. */
final class Rig implements AutoCloseable {
  static final String SHOP = "/app/shop/";

  /** The sessions must outlast the warm-ups of all other managers. */
  private static final String WEB_XML =
      "<distributable/><session-config><session-timeout>1440</session-timeout></session-config>";

  final Contender contender;
  private final Cluster cluster;
  private Child redis;

  /** Sets the nodes up, and starts none. */
  Rig(Contender contender, String purpose, int size, String... jvmOptions) {
    this.contender = contender;
    cluster = Cluster.named("benchmark-" + Options.word(contender) + "-" + purpose);
    for (int i = 0; i < size; i++) {
      cluster.add(Character.toString('a' + i), Tomcat.V11);
    }
    WebApp app = WebApp.empty("app").webXml(WEB_XML).servlet("/shop/*", Shop.class);
    app.servlet("/fill", Filler.class).servlet("/count", Count.class);
    cluster.configure(config -> config.stockJvm().jvm(jvmOptions).deploy(app));
    if (!contender.isBaton()) {
      cluster.configure(config -> config.withoutBaton());
    }
    int port = cluster.freePort();
    switch (contender) {
      case NONE, BATON -> {}
      case BATON_ASYNC -> cluster.configure(config -> config.set("replication", "async"));
      case DELTA_SYNC -> Tribes.configure(nodes(), port, Tribes.DELTA, Tribes.SYNC);
      case DELTA_ASYNC -> Tribes.configure(nodes(), port, Tribes.DELTA, Tribes.ASYNC);
      case BACKUP -> Tribes.configure(nodes(), port, Tribes.BACKUP, Tribes.ASYNC);
      case SPRING_REDIS -> redis = SpringSession.start(app, first().address(), port, directory());
    }
  }

  /** Starts the nodes one by one, and waits until each finds a session of the first. */
  void start() {
    nodes().forEach(Node::start);
    if (contender.isBaton()) {
      cluster.awaitAgreement();
    }
    eventually()
        .alias("a session on every node")
        .until(
            () -> {
              Browser user = open(0);
              return holders().stream()
                  .allMatch(node -> user.get(node, SHOP + "changes").status() == 200);
            });
  }

  void freeze() {
    nodes().stream().filter(Node::isRunning).forEach(Node::freeze);
  }

  /** Waits for Baton's nodes to be in step, since a writer need not wait for one that is not. */
  void thaw() {
    nodes().forEach(Node::thaw);
    if (contender.isBaton()) {
      Cluster.awaitInStep("/app", nodes().toArray(Node[]::new));
    }
  }

  /** Makes a session on the first node. */
  Browser open(int items) {
    Browser user = new Browser();
    user.get(first(), SHOP + "open?items=" + items).text();
    return user;
  }

  String cookieHeader(Browser user) {
    String name = contender == Contender.SPRING_REDIS ? SpringSession.COOKIE : "JSESSIONID";
    return name + "=" + user.cookie(name);
  }

  List<Node> nodes() {
    return cluster.nodes();
  }

  Node first() {
    return nodes().get(0);
  }

  /** The nodes that can serve a session of the first. */
  List<Node> holders() {
    return contender == Contender.NONE ? List.of(first()) : nodes();
  }

  /** The nodes, and Redis if there is one. */
  List<ProcessHandle> servers() {
    return Stream.concat(
            nodes().stream().map(Node::process), Stream.ofNullable(redis).map(Child::handle))
        .toList();
  }

  Path directory() {
    return cluster.directory();
  }

  /** Fails if a node has logged an error since the last check. */
  void checkLogs() {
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
