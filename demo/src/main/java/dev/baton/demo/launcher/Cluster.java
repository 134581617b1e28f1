package dev.baton.demo.launcher;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The three nodes: starts them until they share sessions, and stops them. */
final class Cluster {
  static final String STATUS_PATH = "/baton/";

  private static final Duration START_LIMIT = Duration.ofMinutes(2);
  private static final Duration PROBE_INTERVAL = Duration.ofMillis(250);

  final List<Node> nodes;
  private final Terminal terminal;
  private final SharingProbe probe = new SharingProbe();

  private Cluster(List<Node> nodes, Terminal terminal) {
    this.nodes = nodes;
    this.terminal = terminal;
  }

  /** Makes the nodes' directories. Demos on different ports share neither files nor sessions. */
  static Cluster create(Path launcherJar, List<Integer> ports, Terminal terminal)
      throws DemoException, IOException {
    for (int port : ports) {
      Ports.requireFree(port);
    }
    String clusterName = "demo-" + ports.get(0);
    String links =
        IntStream.range(0, ports.size())
            .mapToObj(i -> name(i) + "=" + ports.get(i))
            .collect(joining(","));
    Map<String, String> properties =
        Map.of("demo.cluster", clusterName, "shop.links", links, "baton.statusPath", STATUS_PATH);
    List<Node> nodes = new ArrayList<>();
    for (int i = 0; i < ports.size(); i++) {
      CatalinaBase base =
          new CatalinaBase(launcherJar, launcherJar.resolveSibling(clusterName).resolve(name(i)));
      base.create();
      nodes.add(new Node(name(i), ports.get(i), base, properties));
    }
    return new Cluster(List.copyOf(nodes), terminal);
  }

  private static String name(int index) {
    return "node" + (index + 1);
  }

  List<Node> running() {
    return nodes.stream().filter(Node::isRunning).toList();
  }

  /** Returns once these nodes share sessions with all running nodes, or else stops them. */
  void start(List<Node> starting) throws DemoException, InterruptedException {
    try {
      for (Node node : starting) {
        node.start();
      }
      long began = System.nanoTime();
      for (Node node : starting) {
        while (!hasJoined(node, starting)) {
          if (System.nanoTime() - began > START_LIMIT.toNanos()) {
            throw new DemoException(
                "%s did not join the cluster in %s seconds.\n%s"
                    .formatted(node.name, START_LIMIT.toSeconds(), node.diagnosis()));
          }
          node.awaitExit(PROBE_INTERVAL);
        }
      }
    } catch (DemoException e) {
      stop(starting);
      throw e;
    }
    starting.forEach(node -> node.reportCrashTo(terminal));
  }

  private boolean hasJoined(Node node, List<Node> starting)
      throws DemoException, InterruptedException {
    List<Node> others = running().stream().filter(other -> !other.equals(node)).toList();
    for (Node started : starting) {
      if (!started.isRunning() || probe.isShopMissing(started)) {
        throw new DemoException(started.name + " failed to start.\n" + started.diagnosis());
      }
    }
    return probe.sharesSessions(node, others);
  }

  void stop(List<Node> stopping) throws InterruptedException {
    stopping.forEach(Node::requestStop);
    long began = System.nanoTime();
    for (Node node : stopping) {
      if (!node.awaitExit(NodeMain.STOP_LIMIT.minusNanos(System.nanoTime() - began))) {
        node.kill();
        terminal.print(node.name + " did not stop in time, and was killed. Log: " + node.logFile());
      }
    }
  }

  void close() throws InterruptedException {
    nodes.forEach(Node::disableStarts);
    stop(nodes);
  }
}
