package dev.baton.clustertest.boot;

import static dev.baton.testing.Browser.form;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.cluster.Node;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The user of the example shop. Each form is sent with the CSRF token of the last page. */
final class Shopper {
  static final String PASSWORD = "for-this-test";

  final Browser browser = new Browser();
  private final String base;
  private String token;

  Shopper() {
    this("");
  }

  Shopper(String contextPath) {
    base = contextPath;
  }

  /** The first group of a pattern that must be found. */
  static String find(String regex, String page) {
    Matcher matcher = Pattern.compile(regex).matcher(page);
    assertThat(matcher.find()).as("%s in %s", regex, page).isTrue();
    return matcher.group(1);
  }

  String open(Node node, String path) {
    String page = browser.get(node, base + path).text();
    token = find("name=\"_csrf\" type=\"hidden\" value=\"([^\"]+)", page);
    return page;
  }

  Response submit(Node node, String path, String fields) {
    return browser.post(node, base + path, fields + "&" + form("_csrf", token));
  }

  /** Sends the login form, and returns where that leads. */
  String submitLogin(Node node) {
    return submit(node, "/login", "username=ada&password=" + PASSWORD).header("Location");
  }

  Shopper logIn(Node node) {
    open(node, "/login");
    assertThat(submitLogin(node)).isNotNull().doesNotContain("error");
    assertThat(cart(node)).isEqualTo("[]");
    return this;
  }

  void add(Node node, String item) {
    Response response = submit(node, "/cart", form("item", item));
    assertThat(response.status()).isEqualTo(302);
    assertThat(response.header("Location")).doesNotContain("login");
  }

  String cart(Node node) {
    return find("ada's cart: (.*)</p>", open(node, "/"));
  }
}
