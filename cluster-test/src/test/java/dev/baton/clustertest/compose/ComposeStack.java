package dev.baton.clustertest.compose;

import static dev.baton.testing.Unchecked.unchecked;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.ChildProcess;
import dev.baton.testing.FreePorts;
import dev.baton.testing.HttpEndpoint;
import dev.baton.testing.TestFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;

/** The repository's docker-compose.yml, under a project name and on ports of its own. */
final class ComposeStack implements AutoCloseable {
  static final List<String> NODES = List.of("node1", "node2", "node3");
  static final List<String> SERVICES = List.of("haproxy", "node1", "node2", "node3");

  private final Path work = TestFiles.fromBuild("cluster.work").resolve("compose");
  private final String project = "baton-test-" + UUID.randomUUID().toString().substring(0, 8);
  private final int firstPort =
      Integer.getInteger("compose.firstPort", FreePorts.range(SERVICES.size()));
  private final HttpEndpoint shop = HttpEndpoint.loopback(firstPort);
  private final Map<String, String> variables = new HashMap<>();
  private final List<String> compose = new ArrayList<>();
  private int starts;

  ComposeStack() {
    TestFiles.delete(work);
    unchecked(() -> Files.createDirectories(work));
    boolean plugin = command(List.of("docker", "compose", "version")).attempt().status() == 0;
    compose.addAll(plugin ? List.of("docker", "compose") : List.of("docker-compose"));
    String file = Path.of("../docker-compose.yml").toAbsolutePath().normalize().toString();
    compose.addAll(List.of("--project-name", project, "--file", file));

    variables.put("SHOP_PORT", "" + firstPort);
    NODES.forEach(node -> variables.put("SHOP_JMX_PORT_" + node.substring(4), "" + jmxPort(node)));
    // Empty, they mean the file's defaults, whatever the user's shell or .env says.
    variables.putAll(Map.of("BATON_DISCOVERY", "", "BATON_MIN_COPIES", ""));
  }

  HttpEndpoint shop() {
    return shop;
  }

  int jmxPort(String node) {
    return firstPort + SERVICES.indexOf(node);
  }

  void up(Map<String, String> changed) {
    variables.putAll(changed);
    starts++;
    compose("up", "--detach");
  }

  void down() {
    keepLogs();
    compose("down");
  }

  /** Runs a docker command, such as {@code kill}, on a service's container. */
  String docker(String service, String... command) {
    return run(List.of("docker"), List.of(command), List.of(container(service)));
  }

  String inspect(String service, String template) {
    return docker(service, "inspect", "--format", template);
  }

  String read(String service, String file) {
    return run(List.of("docker", "exec", container(service), "cat", file));
  }

  String secret(String node, String name) {
    return read(node, "/var/lib/shop/secrets/" + name);
  }

  String log(String service) {
    ChildProcess.Result result = command(List.of("docker", "logs", container(service))).attempt();
    return result.output() + result.errors();
  }

  /** Takes a node off a network, and returns what puts it back. */
  Runnable disconnect(String node, String network, String... aliases) {
    String name = project + "_" + network;
    String template = "{{(index .NetworkSettings.Networks `" + name + "`).IPAddress}}";
    String address = inspect(node, template);
    docker(node, "network", "disconnect", name);
    return () -> {
      List<String> connect = new ArrayList<>(List.of("network", "connect", name));
      Stream.of(aliases).forEach(alias -> connect.add("--alias=" + alias));
      docker(node, connect.toArray(String[]::new));
      assertThat(inspect(node, template)).as("the address that Docker gave").isEqualTo(address);
    };
  }

  private String container(String service) {
    String label = "--filter=label=com.docker.compose.";
    return run(
        List.of("docker", "ps", "--all", "--quiet"),
        List.of(label + "project=" + project, label + "service=" + service));
  }

  private void keepLogs() {
    SERVICES.forEach(
        each -> TestFiles.write(work.resolve(each + "-" + starts + ".log"), log(each)));
  }

  private void compose(String... arguments) {
    run(compose, List.of(arguments));
  }

  @SafeVarargs
  private String run(List<String>... parts) {
    return command(Stream.of(parts).flatMap(List::stream).toList()).run().strip();
  }

  private ChildProcess.Builder command(List<String> words) {
    return ChildProcess.command(words).environment(variables).separateErrors();
  }

  /** Removes the containers, networks, volumes and built images of this project alone. */
  @Override
  public void close() {
    try {
      keepLogs();
    } finally {
      compose("down", "--volumes", "--rmi", "local", "--timeout", "1");
    }
  }
}
