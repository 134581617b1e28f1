package dev.baton.clustertest.compose;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.HttpEndpoint;
import dev.baton.testing.Response;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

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
  private static final Duration TIMEOUT = Duration.ofSeconds(90);

  private final HttpEndpoint shop;
  private final Browser browser = new Browser().timeout(TIMEOUT);
  private final int[] confirmed = new int[PRODUCTS.size()];
  private final int[] unconfirmed = new int[PRODUCTS.size()];
  private int turn;
  private boolean loggedIn;
  private Response page;

  Shopper(HttpEndpoint shop) {
    this.shop = shop;
  }

  /** Asks HAProxy for this node from now on. */
  Shopper prefer(String node) {
    browser.setCookie(STICKY_COOKIE, node);
    return this;
  }

  boolean logIn() {
    loggedIn = loadPage() && submit("login", "name=Ada");
    return loggedIn;
  }

  /** Loads the page, whose cart must hold each confirmed item, and none twice. */
  boolean loadPage() {
    if (!send(() -> browser.get(shop, "/"), 200)) {
      return false;
    }
    if (loggedIn) {
      assertThat(page.elementText("shopper")).as("the login on %s", node()).isEqualTo("Ada");
      for (int i = 0; i < PRODUCTS.size(); i++) {
        assertThat(Integer.parseInt("0" + page.elementText("quantity-" + PRODUCTS.get(i))))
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
    return page.elementText("node");
  }

  private boolean submit(String action, String field) {
    String form = "token=" + page.fieldValue("token") + "&" + field;
    return send(() -> browser.post(shop, "/" + action, form), 303);
  }

  private boolean send(Supplier<Response> request, int success) {
    Response response;
    try {
      response = request.get();
    } catch (UncheckedIOException e) {
      return false;
    }
    assertThat(response.status()).as(response.body()).isIn(success, 502, 503, 504);
    if (response.status() == 200) {
      page = response;
    }
    return response.status() == success;
  }
}
