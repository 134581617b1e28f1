package dev.baton.clustertest.servlet;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.cluster.Node;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** A browser that makes calls in one application, and can read the events of its sessions. */
final class User {
  final String app;
  final Browser browser;

  /** Every id that this user has been given. Guarded by itself. */
  private final Set<String> ids = new LinkedHashSet<>();

  User(String app) {
    this(app, new Browser(app));
  }

  private User(String app, Browser browser) {
    this.app = app;
    this.browser = browser;
  }

  /** The same browser, in another application. */
  User in(String otherApp) {
    return new User(otherApp, browser);
  }

  /** Another browser, which presents the given id. */
  User withSessionId(String id) {
    return new User(app, browser.withSessionId(id));
  }

  String id() {
    return browser.sessionId();
  }

  String call(Node node, String... calls) {
    return get(node, path(calls)).text();
  }

  static String path(String... calls) {
    return "/calls?" + Browser.form("call", calls);
  }

  Response get(Node node, String path) {
    Response response = browser.get(node, app + path);
    if (id() != null) {
      synchronized (ids) {
        ids.add(id());
      }
    }
    return response;
  }

  /** All events that a node's listeners have received for this user's sessions. */
  List<String> eventLog(Node node) {
    String all;
    synchronized (ids) {
      all = String.join(",", ids);
    }
    return new User(app).call(node, "eventLog " + all).lines().toList();
  }

  /**
   * Waits until a node has received exactly these events, apart from passivation and activation.
   */
  void awaitEvents(Node node, String... events) {
    eventually()
        .untilAsserted(
            () -> assertThat(events(node)).as("events on %s", node).containsExactly(events));
  }

  List<String> events(Node node) {
    return eventLog(node).stream()
        .filter(event -> !event.startsWith("passivated") && !event.startsWith("activated"))
        .toList();
  }

  /** Waits without using the session, which would keep it alive. */
  void awaitEnd(Node node) {
    eventually().until(() -> call(node, "valid"), "false"::equals);
  }

  /** Waits until the application has reached the call {@code hold GATE}. */
  void awaitHeld(Node node, String gate) {
    eventually().until(() -> new Browser(app).run(node, "held " + gate), "true"::equals);
  }

  void release(Node node, String gate) {
    new Browser(app).run(node, "release " + gate);
  }
}
