package dev.baton.clustertest.frameworks;

import static dev.baton.testing.Unchecked.unchecked;
import static dev.baton.testing.Waits.inBackground;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.Waits;
import dev.baton.testing.cluster.Node;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.jsoup.nodes.Element;

/**
 * A browser tab. It follows redirects, and adds a line to a transcript for each request. The route
 * chooses a node for each request, so a redirect can lead to another node.
 */
final class Tab {
  private static final int MAX_REDIRECTS = 5;

  private final Browser browser;
  private final Supplier<Node> route;
  private final List<String> transcript;
  private boolean spread;
  private final Map<String, String> typed = new HashMap<>();
  private URI address = URI.create("/");
  private Document page;
  private Node handler;

  Tab(Supplier<Node> route) {
    this(new Browser(), route, new ArrayList<>());
  }

  private Tab(Browser browser, Supplier<Node> route, List<String> transcript) {
    this.browser = browser;
    this.route = route;
    this.transcript = transcript;
  }

  /** Has {@link #inParallel} ask the route for each request, instead of once for all. */
  Tab spreading() {
    spread = true;
    return this;
  }

  Tab newTab() {
    return in(browser);
  }

  /** A tab of another browser, with the same route and transcript. */
  Tab in(Browser other) {
    return new Tab(other, route, transcript);
  }

  Browser browser() {
    return browser;
  }

  Document page() {
    return page;
  }

  /** The node that got the last click, before any redirect. */
  Node handler() {
    return handler;
  }

  List<String> transcript() {
    return List.copyOf(transcript);
  }

  Tab open(String path) {
    return follow(send(path, null));
  }

  Tab post(String path, String form) {
    return follow(send(path, form));
  }

  Tab click(String link) {
    return open(labelled("a", link).attr("href"));
  }

  /** Fills in the field whose name ends like this, for the next submission. */
  Tab type(String field, String value) {
    typed.put(page.expectFirst("input[name$=" + field + "]").attr("name"), value);
    return this;
  }

  Tab press(String button) {
    return follow(submit(button));
  }

  /** Presses the button, and lets something else happen before the redirect is followed. */
  Tab press(String button, Runnable beforeTheRedirect) {
    Response response = submit(button);
    beforeTheRedirect.run();
    return follow(response);
  }

  Tab shows(String text) {
    assertThat(page.text()).as(this::history).contains(text);
    return this;
  }

  Tab lacks(String text) {
    assertThat(page.text()).as(this::history).doesNotContain(text);
    return this;
  }

  /**
   * Has all the tabs begin at the same moment, by default on the route's next node. The order of
   * their requests is open, so these stay out of the transcript; the steps must check what they
   * see.
   */
  void inParallel(List<Tab> tabs, Consumer<Tab> steps) {
    Node node = route.get();
    CyclicBarrier start = new CyclicBarrier(tabs.size());
    List<CompletableFuture<?>> runs = new ArrayList<>();
    for (Tab tab : tabs) {
      Tab copy =
          new Tab(tab.browser, spread ? route : () -> node, new ArrayList<>()).takePageOf(tab);
      runs.add(
          inBackground(
              () -> {
                unchecked(() -> start.await(Waits.LIMIT.toSeconds(), TimeUnit.SECONDS));
                steps.accept(copy);
                return tab.takePageOf(copy);
              }));
    }
    CompletableFuture.allOf(runs.toArray(CompletableFuture[]::new)).join();
  }

  private Tab takePageOf(Tab other) {
    address = other.address;
    page = other.page;
    return this;
  }

  private Response submit(String label) {
    Element button = labelled("button, input[type=submit]", label);
    Element form = button.closest("form");
    Map<String, String> fields = new HashMap<>();
    form.select("input[name]:not([type=submit]):not([type=checkbox])")
        .forEach(input -> fields.put(input.attr("name"), input.val()));
    if (button.hasAttr("name")) {
      fields.put(button.attr("name"), button.val());
    }
    fields.putAll(typed);
    typed.clear();
    return send(
        form.attr("action"),
        fields.entrySet().stream()
            .map(field -> Browser.form(field.getKey(), field.getValue()))
            .collect(joining("&")));
  }

  private Element labelled(String selector, String label) {
    return page.select(selector).stream()
        .filter(element -> label.equals(element.text()) || label.equals(element.val()))
        .findFirst()
        .orElseThrow(() -> new AssertionError("Nothing is labelled " + label + " " + history()));
  }

  private Tab follow(Response first) {
    Node clicked = handler;
    Response response = first;
    for (int hops = 0; hops < MAX_REDIRECTS && response.status() == 302; hops++) {
      response = send(response.header("Location"), null);
    }
    handler = clicked;
    return this;
  }

  /** Sends a GET if there is no form. */
  private Response send(String target, String form) {
    URI whole = address.resolve(target);
    String query = whole.getRawQuery();
    String path = whole.getRawPath() + (query == null ? "" : "?" + query);
    address = URI.create(path);
    handler = route.get();
    Response response =
        form == null ? browser.get(handler, path) : browser.post(handler, path, form);
    // Tomcat's error pages name its version, and its redirects differ in their bodies.
    page = Jsoup.parse(response.status() == 200 ? response.body() : "Status " + response.status());
    transcript.add("%s %s: %s".formatted(form == null ? "GET" : "POST", path, page.text()));
    return response;
  }

  private String history() {
    return "after\n" + String.join("\n", transcript) + "\n";
  }
}
