package dev.baton.clustertest.servlet;

import static dev.baton.testing.Waits.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Response;
import dev.baton.testing.Waits;
import dev.baton.testing.cluster.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * One run of a scenario. Each request goes to the next node in turn, and its reply goes into a
 * transcript, with ids numbered in the order in which they appear.
 */
final class ScenarioRun {
  private static final Pattern ID = Pattern.compile("[0-9A-F]{32,}");

  final List<Node> nodes;
  private final String app;
  private final List<String> transcript = new ArrayList<>();
  private final List<String> ids = new ArrayList<>();
  private int turn;

  /** The user whose requests {@link #call} makes. */
  User user;

  ScenarioRun(String app, List<Node> nodes) {
    this.app = app;
    this.nodes = nodes;
    this.user = new User(app);
  }

  /** Runs the scenario twice at once. Both runs must pass its assertions and see the same. */
  static void compare(Consumer<ScenarioRun> scenario, ScenarioRun standard, ScenarioRun baton) {
    CompletableFuture<ScenarioRun> reference =
        inBackground(
            () -> {
              scenario.accept(standard);
              return standard;
            });
    try {
      scenario.accept(baton);
    } finally {
      assertThat(reference)
          .as("the run on StandardManager")
          .succeedsWithin(Waits.LIMIT.plusSeconds(5));
    }
    assertThat(baton.transcript).isNotEmpty().isEqualTo(standard.transcript);
  }

  /** Goes on as a new user of the application with tuned settings. */
  void tuned() {
    user = new User(app + "-tuned");
  }

  Node next() {
    return nodes.get(turn++ % nodes.size());
  }

  String call(String... calls) {
    return call(user, calls);
  }

  String call(User caller, String... calls) {
    return get(caller, User.path(calls)).text();
  }

  Response get(User caller, String path) {
    Response response = caller.get(next(), path);
    String body =
        response.body().length() > 1000 ? response.body().length() + " bytes" : response.body();
    note(path, response.status() + " " + response.headers().allValues("Set-Cookie") + " " + body);
    return response;
  }

  /** For calls whose results differ from run to run. */
  long[] numbers(String... calls) {
    return Pattern.compile(" ")
        .splitAsStream(user.call(next(), calls))
        .mapToLong(Long::parseLong)
        .toArray();
  }

  /**
   * Every node must receive exactly these events. A single node's whole log goes into the
   * transcript.
   */
  void awaitEvents(String... events) {
    nodes.forEach(node -> user.awaitEvents(node, events));
    note("events", nodes.size() == 1 ? user.eventLog(nodes.get(0)) : user.events(nodes.get(0)));
  }

  <T> T note(String what, T result) {
    String line = (what + " -> " + result).replace("Path=" + app, "Path=APP");
    transcript.add(
        ID.matcher(line)
            .replaceAll(
                id -> {
                  if (!ids.contains(id.group())) {
                    ids.add(id.group());
                  }
                  return "ID" + ids.indexOf(id.group()) + "(" + id.group().length() + ")";
                }));
    return result;
  }
}
