package dev.baton.clustertest.compose;

import static dev.baton.clustertest.harness.Disk.unchecked;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One user of the shop, who counts what the shop has confirmed. A method returns false if the shop
 * was unavailable, and throws {@link AssertionError} if it gave a wrong answer.
 */
final class Shopper {
  private static final List<String> PRODUCTS =
      List.of("mug", "notebook", "pencil", "lamp", "plant", "clock");
  private static final int ITEMS_PER_PRODUCT = 15;
  private static final String STICKY_COOKIE = "NODE";

  /** Longer than HAProxy waits, so that a shopper never has two forms under way. */
  private static final Duration PATIENCE = Duration.ofSeconds(90);

  private static final HttpClient CLIENT =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();

  private final URI shop;
  private final Map<String, String> cookies = new HashMap<>();
  private final int[] confirmed = new int[PRODUCTS.size()];
  private final int[] unconfirmed = new int[PRODUCTS.size()];
  private int turn;
  private boolean loggedIn;
  private String page = "";

  Shopper(URI shop) {
    this.shop = shop;
  }

  /** Asks HAProxy for this node from now on. */
  Shopper prefer(String node) {
    cookies.put(STICKY_COOKIE, node);
    return this;
  }

  boolean logIn() {
    loggedIn = look() && submit("login", "name=Ada");
    return loggedIn;
  }

  /** Loads the page, whose cart must hold each confirmed item, and none twice. */
  boolean look() {
    if (!send(HttpRequest.newBuilder(shop), 200)) {
      return false;
    }
    if (loggedIn) {
      assertThat(text("shopper")).as("the login on %s", node()).isEqualTo("Ada");
      for (int i = 0; i < PRODUCTS.size(); i++) {
        assertThat(Integer.parseInt("0" + text("quantity-" + PRODUCTS.get(i))))
            .as("the quantity of %s on %s", PRODUCTS.get(i), node())
            .isBetween(confirmed[i], confirmed[i] + unconfirmed[i]);
      }
    }
    return true;
  }

  /**
   * Adds an item on the open page. One that was not confirmed may be in the cart all the same, so
   * the next product takes over: there it cannot cover up a loss.
   */
  boolean add() {
    int product = turn % PRODUCTS.size();
    boolean added = submit("add", "product=" + PRODUCTS.get(product));
    (added ? confirmed : unconfirmed)[product]++;
    if (!added || confirmed[product] >= ITEMS_PER_PRODUCT) {
      turn++;
    }
    return added;
  }

  boolean isDone() {
    return turn >= PRODUCTS.size();
  }

  /** The node that the open page came from. */
  String node() {
    return text("node");
  }

  private boolean submit(String action, String field) {
    String form = "token=" + find("name=\"token\" value=\"([^\"]+)") + "&" + field;
    return send(
        HttpRequest.newBuilder(shop.resolve(action))
            .header("Content-Type", "application/x-www-form-urlencoded")
            .POST(HttpRequest.BodyPublishers.ofString(form)),
        303);
  }

  private boolean send(HttpRequest.Builder request, int success) {
    if (!cookies.isEmpty()) {
      request.header(
          "Cookie", cookies.entrySet().stream().map(Object::toString).collect(joining("; ")));
    }
    HttpResponse<String> response;
    try {
      response = exchange(request);
    } catch (UncheckedIOException e) {
      return false;
    }
    for (String header : response.headers().allValues("Set-Cookie")) {
      String[] cookie = header.split(";", 2)[0].split("=", 2);
      cookies.compute(cookie[0], (name, old) -> cookie[1].isEmpty() ? null : cookie[1]);
    }
    assertThat(response.statusCode()).as(response.body()).isIn(success, 502, 503, 504);
    if (response.statusCode() == 200) {
      page = response.body();
    }
    return response.statusCode() == success;
  }

  static HttpResponse<String> exchange(HttpRequest.Builder request) {
    return unchecked(
        () -> CLIENT.send(request.timeout(PATIENCE).build(), HttpResponse.BodyHandlers.ofString()));
  }

  private String text(String id) {
    return find("id=\"" + id + "\">([^<]*)");
  }

  private String find(String regex) {
    Matcher matcher = Pattern.compile(regex).matcher(page);
    return matcher.find() ? matcher.group(1) : "";
  }
}
