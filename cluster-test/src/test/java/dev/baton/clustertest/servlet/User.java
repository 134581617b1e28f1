package dev.baton.clustertest.servlet;

import static dev.baton.clustertest.harness.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.harness.Browser;
import dev.baton.clustertest.harness.Node;
import dev.baton.clustertest.harness.Reply;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** A browser that makes calls in one application, and can read what its sessions set off. */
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
  User presenting(String id) {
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

  Reply get(Node node, String path) {
    Reply reply = browser.get(node, app + path);
    if (id() != null) {
      synchronized (ids) {
        ids.add(id());
      }
    }
    return reply;
  }

  /** All that a node's listeners have heard of this user's sessions. */
  List<String> journal(Node node) {
    String all;
    synchronized (ids) {
      all = String.join(",", ids);
    }
    return new User(app).call(node, "journal " + all).lines().toList();
  }

  /** Waits until a node has heard just these events, leaving aside those of a value's travels. */
  void awaitEvents(Node node, String... events) {
    eventually()
        .untilAsserted(
            () -> assertThat(events(node)).as("heard on %s", node).containsExactly(events));
  }

  List<String> events(Node node) {
    return journal(node).stream()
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
