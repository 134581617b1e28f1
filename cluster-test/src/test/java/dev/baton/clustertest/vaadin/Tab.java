package dev.baton.clustertest.vaadin;

import static dev.baton.testing.Unchecked.unchecked;
import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.cluster.Node;
import java.net.http.HttpRequest;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A browser tab that shows the example. It sends the messages that Vaadin's own client would. */
final class Tab {
  static final String MESSAGE_PREFIX = "for(;;);";

  private static final ObjectMapper JSON = new ObjectMapper();
  private static final String ROOT = VaadinNodes.CONTEXT + "/";
  private static final int BODY = 1;
  private static final int PROPERTIES = 1;

  private final Browser browser;
  private final int uiId;
  private final String csrfToken;
  private final String pushId;
  private int nextRequest;

  // All guarded by this, since pushed messages arrive on another thread.
  private final Page page = new Page();
  private final Map<Integer, JsonNode> earlyMessages = new HashMap<>();
  private int nextMessage;
  private boolean expired;

  /** Takes two requests, which may go to different nodes. */
  Tab(Browser browser, Node first, Node second) {
    this.browser = browser;
    JsonNode config = parse(browser.get(first, ROOT + "?v-r=init&location=").text());
    JsonNode message = config.at("/appConfig/uidl");
    uiId = config.at("/appConfig/v-uiId").asInt();
    csrfToken = message.get("Vaadin-Security-Key").asText();
    pushId = message.get("Vaadin-Push-ID").asText();
    apply(message);
    Map<String, String> target =
        Map.of("route", "", "query", "", "appShellTitle", "", "trigger", "");
    send(second, List.of(event(BODY, "ui-navigate", target)));
  }

  Tab(Browser browser, Node node) {
    this(browser, node, node);
  }

  Tab add(Node node, String note) {
    return send(node, List.of(input("note", note), clickOn("Add")));
  }

  /** As with {@code @Push(transport = WEBSOCKET)}. It does not wait for the reply. */
  void add(PushConnection connection, String note) {
    connection.send(request(List.of(input("note", note), clickOn("Add"))));
  }

  Tab remindAfter(Node node, int seconds) {
    return send(node, List.of(input("seconds", "" + seconds), clickOn("Remind me")));
  }

  Tab endSession(Node node) {
    return send(node, List.of(clickOn("End the session")));
  }

  Response download(Node node) {
    return browser.get(node, ROOT + downloadAddress());
  }

  int heartbeat(Node node) {
    return browser.post(node, ROOT + "?v-r=heartbeat&v-uiId=" + uiId, "").status();
  }

  PushConnection connect(Node node) {
    String path = ROOT + "VAADIN/push?v-r=push&v-uiId=" + uiId + "&v-pushId=" + pushId;
    return new PushConnection(node, path, browser.sessionId(), text -> apply(unwrap(text)));
  }

  synchronized List<String> notes() {
    return page.childTexts(page.withId("notes"));
  }

  synchronized String status() {
    return page.text(page.withId("status"));
  }

  void awaitStatus(String text) {
    eventually().untilAsserted(() -> assertThat(status()).isEqualTo(text));
  }

  /** What the user sees. */
  @Override
  public synchronized String toString() {
    return expired ? "The session has expired" : status() + " " + notes();
  }

  private synchronized String downloadAddress() {
    return page.value(page.withText("a", "Download"), "href");
  }

  private synchronized Map<String, Object> input(String id, String text) {
    int node = page.withId(id);
    return Map.of(
        "type", "mSync", "node", node, "feature", PROPERTIES, "property", "value", "value", text);
  }

  private synchronized Map<String, Object> clickOn(String label) {
    return event(page.withText("button", label), "click", Map.of());
  }

  private static Map<String, Object> event(int node, String name, Map<String, String> data) {
    return Map.of("type", "event", "node", node, "event", name, "data", data);
  }

  private String request(List<Map<String, Object>> calls) {
    Map<String, Object> request =
        Map.of(
            "csrfToken", csrfToken,
            "rpc", calls,
            "syncId", lastMessage(),
            "clientId", nextRequest++);
    return JSON.valueToTree(request).toString();
  }

  private Tab send(Node node, List<Map<String, Object>> calls) {
    HttpRequest.Builder post =
        HttpRequest.newBuilder(node.uri(ROOT + "?v-r=uidl&v-uiId=" + uiId))
            .header("Content-Type", "application/json; charset=UTF-8")
            .POST(HttpRequest.BodyPublishers.ofString(request(calls)));
    JsonNode reply = unwrap(browser.send(node, post).text());
    apply(reply);
    eventually().alias("the pushed messages that precede " + reply).until(() -> hasApplied(reply));
    return this;
  }

  private synchronized boolean hasApplied(JsonNode message) {
    return expired || message.get("syncId").asInt() < nextMessage;
  }

  private synchronized int lastMessage() {
    return nextMessage - 1;
  }

  /** Applies the messages in the order of their numbers, since a reply can overtake a push. */
  private synchronized void apply(JsonNode message) {
    if (message.at("/meta/sessionExpired").asBoolean()) {
      expired = true;
      return;
    }
    assertThat(message.path("meta").has("appError")).as("an error in %s", message).isFalse();
    int number = message.get("syncId").asInt();
    assertThat(number)
        .as("the message's number, which goes back if the server has an old state: %s", message)
        .isGreaterThanOrEqualTo(nextMessage);
    earlyMessages.put(number, message);
    while (earlyMessages.containsKey(nextMessage)) {
      earlyMessages.remove(nextMessage++).path("changes").forEach(page::apply);
    }
  }

  private static JsonNode unwrap(String text) {
    assertThat(text).startsWith(MESSAGE_PREFIX);
    return parse(text.substring(MESSAGE_PREFIX.length())).get(0);
  }

  private static JsonNode parse(String json) {
    return unchecked(() -> JSON.readTree(json));
  }
}
