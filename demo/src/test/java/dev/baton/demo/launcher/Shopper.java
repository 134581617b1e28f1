package dev.baton.demo.launcher;

import static dev.baton.testing.Browser.form;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.HttpEndpoint;
import dev.baton.testing.Response;

/** A user of the shop, with the page that they have open. */
final class Shopper {
  final Browser browser = new Browser();
  private Response page;

  Shopper open(HttpEndpoint node) {
    page = browser.get(node, "/");
    assertThat(page.status()).as(page.body()).isEqualTo(200);
    return this;
  }

  /** Submits a form of the open page, and follows the redirect. */
  void submit(HttpEndpoint node, String action, String field, String value) {
    assertThat(post(node, action, "token=" + token() + "&" + form(field, value))).isEqualTo(303);
    open(node);
  }

  /** Returns the status. */
  int post(HttpEndpoint node, String action, String fields) {
    return browser.post(node, "/" + action, fields).status();
  }

  String token() {
    return page.fieldValue("token");
  }

  /** The text of an element of the open page, or empty if there is none. */
  String text(String id) {
    return page.elementText(id);
  }
}
