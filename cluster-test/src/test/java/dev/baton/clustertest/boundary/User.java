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
public final class User implements AutoCloseable {
  /** A route that the nodes' {@code filter} matches, so that its requests take no ownership. */
  public static final String FILTERED = "/filtered";

  private final String app;
  private final String method;
  private final String route;
  private final Browser browser;
  private final Queue<Runnable> cleanUps;

  public User(String app) {
    this(app, "GET", "", new Browser(app), new ConcurrentLinkedQueue<>());
  }

  private User(String app, String method, String route, Browser browser, Queue<Runnable> cleanUps) {
    this.app = app;
    this.method = method;
    this.route = route;
    this.browser = browser;
    this.cleanUps = cleanUps;
  }

  /** The same user, whose requests have this method and go to this path below the servlet. */
  public User sending(String otherMethod, String otherRoute) {
    return new User(app, otherMethod, otherRoute, browser, cleanUps);
  }

  /** The same user, with the same cookie, in another application. */
  public User in(String otherApp) {
    return new User(otherApp, method, route, browser, cleanUps);
  }

  public Browser browser() {
    return browser;
  }

  public String sessionId() {
    return browser.sessionId();
  }

  /**
   * Runs a script that must succeed, and returns what it printed as soon as the reply is complete.
   * The script is a format string.
   */
  public String run(Node node, String script, Object... arguments) {
    return start(node, script, arguments).text();
  }

  /** Sends a script, and does not wait for the reply. */
  public Reply start(Node node, String script, Object... arguments) {
    return start(SharedNodes.LIMIT, node, script.formatted(arguments));
  }

  /** Sends a script that reads a body of this length, which {@link Reply#upload} must send. */
  public Reply startUpload(Node node, int length, String script) {
    return start(SharedNodes.LIMIT, node, script, length);
  }

  Reply start(Duration limit, Node node, String script) {
    return start(limit, node, script, 0);
  }

  private Reply start(Duration limit, Node node, String script, int bodyLength) {
    String path = app + "/script" + route + "?" + Browser.form("script", script);
    String length = "Content-Length: " + bodyLength;
    Reply reply =
        new Reply(
            "\"%s\" on %s".formatted(script, node),
            unchecked(() -> browser.open(method, node, path, "Connection: close", length)),
            limit,
            id -> browser.setCookie("JSESSIONID", id));
    cleanUps.add(reply::close);
    return reply;
  }

  /**
   * Reads what a node holds. The request takes no ownership, because a handover would send what the
   * owner has failed to replicate.
   */
  public String peek(Node node, String script) {
    return sending("GET", FILTERED).run(node, script);
  }

  /** Asserts what a script that {@link #peek peeks} prints on each of the nodes, in their order. */
  public void assertPrints(String expected, String script, Node... nodes) {
    for (Node node : nodes) {
      assertThat(peek(node, script)).as("\"%s\" on %s", script, node).isEqualTo(expected);
    }
  }

  public void awaitPrints(String expected, String script, Node node) {
    SharedNodes.soon().untilAsserted(() -> assertPrints(expected, script, node));
  }

  public Gate gate(Node node) {
    Gate gate = new Gate(node, app);
    cleanUps.add(gate::open);
    return gate;
  }

  public ScriptSocket openSocket(Node node) {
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
