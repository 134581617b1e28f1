package dev.baton.demo.launcher;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CountDownLatch;

/** The program behind bin/demo: starts the cluster, then executes commands one at a time. */
public final class Launcher {
  private static final String USAGE =
      """
      Usage: bin/demo [--ports FIRST | --ports A,B,C]

      Runs a small shop on three Tomcats that share their sessions through Baton.
      They listen on 127.0.0.1, on ports 8081 to 8083 unless you choose others.
      While they run, type:
      """;

  private final Terminal terminal;
  private final Cluster cluster;
  private volatile boolean closing;

  private Launcher(Terminal terminal, Cluster cluster) {
    this.terminal = terminal;
    this.cluster = cluster;
  }

  /** Runs the demo, and exits with 1 if it cannot start. */
  public static void main(String[] arguments) throws InterruptedException, URISyntaxException {
    if (Arrays.stream(arguments).anyMatch(List.of("--help", "-h", "help")::contains)) {
      System.out.println(USAGE + Command.HELP);
      return;
    }
    Path jar = Path.of(Launcher.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    Terminal terminal = new Terminal(Boolean.getBoolean("demo.terminal"));
    try {
      new Launcher(terminal, Cluster.create(jar, Ports.parse(arguments), terminal)).run();
      System.exit(0);
    } catch (DemoException e) {
      System.err.println(e.getMessage());
    } catch (IOException e) {
      System.err.println("The demo failed: " + e + "\nRun 'mvn clean' to force a rebuild.");
    }
    System.exit(1);
  }

  private void run() throws DemoException, IOException, InterruptedException {
    Runtime.getRuntime().addShutdownHook(new Thread(this::close, "stop-nodes"));
    terminal.print("Starting three Tomcats. Their logs:");
    cluster.nodes.forEach(node -> terminal.print("  " + node.logFile()));
    try {
      cluster.start(cluster.nodes);
    } catch (DemoException e) {
      if (closing) {
        return;
      }
      throw e;
    }
    terminal.print("\nThe three nodes form one cluster:\n" + status());
    terminal.print("\nOpen one, log in and fill the cart. Then kill that node and open another.");
    terminal.print("To see the nodes hand a session over, press \"Send parallel additions\".");
    terminal.print(
        "Watch the cluster meanwhile at "
            + cluster.nodes.get(2).url().resolve(Cluster.STATUS_PATH)
            + ", or on any other node.");
    terminal.print(Command.HELP + "\n");

    String line = terminal.readLine();
    if (line == null && !terminal.interactive) {
      // As under nohup, or in the background of a script.
      terminal.print("There is no input, so the demo runs until it gets Ctrl-C or SIGTERM.");
      new CountDownLatch(1).await();
    }
    while (line != null && (line.isBlank() || execute(line))) {
      line = terminal.readLine();
    }
  }

  /** Returns whether the demo continues. */
  private boolean execute(String line) throws InterruptedException {
    try {
      Command command = Command.parse(line, cluster.nodes.stream().map(node -> node.port).toList());
      List<Node> named = command.nodes().stream().map(cluster.nodes::get).toList();
      switch (command.verb()) {
        case KILL -> kill(filterByState(named, true));
        case STOP -> stop(filterByState(named, true));
        case START -> start(filterByState(named, false));
        case RESTART -> {
          stop(named.stream().filter(Node::isRunning).toList());
          start(named);
        }
        case STATUS -> terminal.print(status());
        case HELP -> terminal.print(Command.HELP);
        case QUIT -> {
          return false;
        }
      }
    } catch (DemoException e) {
      if (!closing) {
        terminal.print(String.valueOf(e.getMessage()));
      }
    }
    return true;
  }

  /** Picks the nodes that run, or those that do not, and says why it leaves out the rest. */
  private List<Node> filterByState(List<Node> nodes, boolean running) {
    List<Node> picked = nodes.stream().filter(node -> node.isRunning() == running).toList();
    nodes.stream()
        .filter(node -> !picked.contains(node))
        .forEach(node -> terminal.print(node.name + " is already " + (running ? "down." : "up.")));
    return picked;
  }

  private void kill(List<Node> nodes) throws InterruptedException {
    for (Node node : nodes) {
      node.kill();
    }
    nodes.forEach(node -> terminal.print("Killed " + node.name + ". " + remainingNodes()));
  }

  private void stop(List<Node> nodes) throws InterruptedException {
    cluster.stop(nodes);
    nodes.forEach(node -> terminal.print("Stopped " + node.name + ". " + remainingNodes()));
  }

  private void start(List<Node> nodes) throws DemoException, InterruptedException {
    nodes.forEach(node -> terminal.print("Starting " + node.name + "..."));
    cluster.start(nodes);
    nodes.forEach(node -> terminal.print(node.name + " is back at " + node.url()));
  }

  private String remainingNodes() {
    List<String> urls = cluster.running().stream().map(node -> node.url().toString()).toList();
    return urls.isEmpty() ? "No node is left." : "Continue at " + String.join(" or ", urls);
  }

  private String status() {
    return cluster.nodes.stream()
        .map(node -> "  " + node.name + "  " + node.url() + "  " + node.state())
        .collect(joining("\n"));
  }

  /** The shutdown hook, which handles quit, Ctrl-C and SIGTERM alike. */
  private void close() {
    closing = true;
    terminal.endPrompt();
    try {
      cluster.close();
      terminal.print("All nodes have stopped.");
    } catch (InterruptedException e) {
      // The nodes stop by themselves once this process has gone.
      Thread.currentThread().interrupt();
    }
  }
}
