package dev.baton.testing.cluster;

import static dev.baton.testing.Waits.eventually;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.MBean;
import dev.baton.testing.TestFiles;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/**
 * Some nodes with one secret, which find each other by static discovery unless told otherwise.
 * Closing it kills them, and fails if one has logged an unexpected error.
 *
 * <pre>{@code
 * try (Cluster cluster = Cluster.named("example")) {
 *   Node a = cluster.add("a", Tomcat.V11);
 *   Node b = cluster.add("b", Tomcat.V10);
 *   cluster.configure(config -> config.set("replication", "sync")).start();
 *   Browser user = new Browser();
 *   user.run(a, "set x 1");
 *   a.kill();
 *   assertThat(user.run(b, "get x")).isEqualTo("1");
 * }
 * }</pre>
 */
public final class Cluster implements AutoCloseable {
  private final Path directory;
  private final Subnet subnet = new Subnet();
  private final String secret = UUID.randomUUID().toString();
  private final int httpPort = subnet.freePort();
  private final int port = subnet.freePort();
  private final int dataPort = subnet.freePort();
  private final List<Node> nodes = new CopyOnWriteArrayList<>();
  private final List<Consumer<NodeConfig>> common = new ArrayList<>();
  private ProxiedNetwork network;

  private Cluster(String name) {
    directory = TestFiles.fromBuild("cluster.work").resolve(name);
    TestFiles.delete(directory);
  }

  /** The name is that of the directory with the logs, so no two tests should share it. */
  public static Cluster named(String name) {
    return new Cluster(name);
  }

  /** A cluster whose nodes reach each other only through its {@link #network}. */
  public static Cluster proxied(String name) {
    Cluster cluster = new Cluster(name);
    cluster.network = new ProxiedNetwork(cluster.freePort(), cluster.freePort());
    return cluster;
  }

  /** Adds a node, and does not start it. */
  public Node add(String name, Tomcat tomcat) {
    String address = subnet.address(nodes.size() + 1);
    InetSocketAddress http = new InetSocketAddress(address, httpPort);
    Node node = new Node(name, tomcat, http, directory.resolve(name), () -> seeds(name));
    NodeConfig config = node.config().set("discovery", "static").set("secret", secret);
    config.set("bindAddress", address).set("port", port).set("dataPort", dataPort);
    if (network != null) {
      network.attach(node);
    }
    common.forEach(change -> change.accept(config));
    nodes.add(node);
    return node;
  }

  /** All nodes that have been added, running or not, the asking one included. */
  private Map<String, String> seeds(String name) {
    Node asking = nodes.stream().filter(node -> node.toString().equals(name)).findAny().get();
    if (!"static".equals(asking.config().get("discovery"))) {
      return Map.of();
    }
    int seedPort = network == null ? port : network.port;
    return Map.of(
        "peers", nodes.stream().map(node -> node.address() + ":" + seedPort).collect(joining(",")));
  }

  /** Changes every node's setup, also that of nodes which are added later. */
  public Cluster configure(Consumer<NodeConfig> change) {
    common.add(change);
    nodes.forEach(node -> change.accept(node.config()));
    return this;
  }

  /** So that a node which restarts can have its sessions from its peers alone. */
  public Cluster withoutStores() {
    return configure(config -> config.set("store", "none"));
  }

  /** Starts all nodes that are not running, at once, and waits until all agree. */
  public Cluster start() {
    launch(nodes.stream().filter(node -> !node.isRunning()).toArray(Node[]::new));
    awaitAgreement();
    return this;
  }

  /** Starts the nodes at once, and waits only until Tomcat answers on each. */
  public static void launch(Node... nodes) {
    Arrays.stream(nodes).forEach(Node::launch);
    Arrays.stream(nodes).forEach(Node::awaitStarted);
  }

  /** Waits until the serving nodes agree on {@code /app}. */
  public void awaitAgreement() {
    awaitAgreement("/app", serving().toArray(Node[]::new));
  }

  /**
   * Waits until just these nodes form a view, each is in sync, and each holds the same state in its
   * own memory. That needs a pause in the writes.
   */
  public static void awaitAgreement(String context, Node... nodes) {
    awaitInSync(context, nodes);
    eventually()
        .untilAsserted(
            () ->
                assertThat(Arrays.stream(nodes).map(n -> n.manager(context).text("stateDigest")))
                    .as("the digests of %s", Arrays.toString(nodes))
                    .containsOnly(nodes[0].manager(context).text("stateDigest")));
  }

  /** Waits until just these nodes form a view, and each is in sync with all the others. */
  public static void awaitInSync(String context, Node... nodes) {
    eventually()
        .untilAsserted(
            () -> {
              for (Node node : nodes) {
                MBean manager = node.manager(context);
                assertThat(node.members()).as("the view of %s", node).isEqualTo(nodes.length);
                assertThat(manager.is("ready")).as("%s is ready", node).isTrue();
                assertThat(manager.is("inStep")).as("%s is in sync", node).isTrue();
                assertThat(manager.number("copies"))
                    .as("%s's copies", node)
                    .isEqualTo(nodes.length);
              }
            });
  }

  public List<Node> nodes() {
    return List.copyOf(nodes);
  }

  public List<Node> serving() {
    return nodes.stream().filter(Node::isServing).toList();
  }

  public ProxiedNetwork network() {
    return Objects.requireNonNull(network, "Only a proxied cluster has a network");
  }

  /** A place for the test's own files. */
  public Path directory() {
    return directory;
  }

  /** A port that is free on every node's address. */
  public int freePort() {
    return subnet.freePort();
  }

  /** Fails if a node has logged an unexpected error since the last check. */
  public void checkLogs() {
    assertThat(nodes.stream().flatMap(node -> node.log().newErrors().stream()))
        .as("unexpected errors in the nodes' logs")
        .isEmpty();
  }

  @Override
  public void close() {
    try {
      checkLogs();
      // Only a node that has had a peer has loaded the classes that matter.
      nodes.stream()
          .filter(node -> !node.log().entries("Connected to node").isEmpty())
          .forEach(Node::createClassArchive);
    } finally {
      nodes.forEach(Node::kill);
      if (network != null) {
        network.close();
      }
    }
  }
}
