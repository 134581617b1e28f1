package dev.baton.clustertest.boundary;

import static dev.baton.testing.Unchecked.unchecked;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Node;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * Has an application run scripts in one session. Each request has a connection of its own, so that
 * it never queues behind one that has replied and is still running.
 */
final class User implements AutoCloseable {
  private final String app;
  private final Browser browser = new Browser();
  private final Queue<Runnable> cleanUps = new ConcurrentLinkedQueue<>();

  User(String app) {
    this.app = app;
  }

  String sessionId() {
    return browser.sessionId();
  }

  /**
   * Runs a script that must succeed, and returns what it printed as soon as the reply is complete.
   * The script is a format string.
   */
  String run(Node node, String script, Object... arguments) {
    return start(node, script, arguments).text();
  }

  /** Sends a script, and does not wait for the reply. */
  Reply start(Node node, String script, Object... arguments) {
    return start(SharedNodes.LIMIT, node, script.formatted(arguments));
  }

  Reply start(Duration limit, Node node, String script) {
    String path = app + "/script?" + Browser.form("script", script);
    Reply reply =
        new Reply(
            "\"%s\" on %s".formatted(script, node),
            unchecked(() -> browser.open(node, path, "Connection: close")),
            limit,
            id -> browser.setCookie("JSESSIONID", id));
    cleanUps.add(reply::close);
    return reply;
  }

  /** Asserts what a script prints on each of the nodes, in their order. */
  void assertPrints(String expected, String script, Node... nodes) {
    for (Node node : nodes) {
      assertThat(run(node, script)).as("\"%s\" on %s", script, node).isEqualTo(expected);
    }
  }

  void awaitPrints(String expected, String script, Node node) {
    SharedNodes.soon().untilAsserted(() -> assertPrints(expected, script, node));
  }

  Gate gate(Node node) {
    Gate gate = new Gate(node, app);
    cleanUps.add(gate::open);
    return gate;
  }

  ScriptSocket openSocket(Node node) {
    ScriptSocket socket = new ScriptSocket(node, app, sessionId());
    cleanUps.add(socket::close);
    return socket;
  }

  /** The calls of an attribute's hooks on a node so far. It does not use the session. */
  List<String> hooks(Node node, String attribute) {
    return hooks(node, app, sessionId(), attribute);
  }

  /** The same in any application, for a value that was made under the given session id. */
  List<String> hooks(Node node, String inApp, String id, String attribute) {
    String calls = control(node, inApp, "hooks " + id + "/" + attribute);
    return Arrays.stream(calls.split(" ")).filter(call -> !call.isEmpty()).toList();
  }

  /** Has an attribute's {@code writeObject} throw on a node, until {@link #recover}. */
  void failWrites(Node node, String attribute, String exception) {
    control(node, app, "fail " + tag(attribute) + " " + exception);
    cleanUps.add(() -> recover(node, attribute));
  }

  void recover(Node node, String attribute) {
    control(node, app, "recover " + tag(attribute));
  }

  private String tag(String attribute) {
    return sessionId() + "/" + attribute;
  }

  private static String control(Node node, String app, String script) {
    return new Browser().post(node, app + "/script", Browser.form("script", script)).text();
  }

  @Override
  public void close() {
    cleanUps.forEach(Runnable::run);
  }
}
