package dev.baton.clustertest.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Node;

/** A container login with a "stay signed in" token, in the application at the given path. */
record SignedInUser(String path, Browser browser, String token) {
  private static final String IDENTITY = "ada FORM user,admin";

  static SignedInUser logIn(Node node, String path) {
    Browser browser = new Browser(path);
    Logins.logIn(browser, node, path, Logins.credentials("ada") + "&j_stay_signed_in=on");
    return new SignedInUser(path, browser, browser.cookie(tokenCookie(path)));
  }

  private static String tokenCookie(String path) {
    return "BATON_SIGN_IN_" + path.substring(1);
  }

  void logOut(Node node) {
    browser.get(node, path + "/public/logout").text();
  }

  /** Presents the session and the token separately, so that neither can stand in for the other. */
  void assertSignedInOn(Node node) {
    assertThat(who(browser.copy(), node)).as("the login on %s", node).isEqualTo(IDENTITY);
    assertThat(who(withTokenOnly(), node)).as("the token on %s", node).isEqualTo(IDENTITY);
  }

  void assertSignedOutOn(Node node) {
    assertThat(who(browser.copy(), node)).as("the ended login on %s", node).isEqualTo("nobody");
    assertThat(who(withTokenOnly(), node)).as("the revoked token on %s", node).isEqualTo("nobody");
  }

  private Browser withTokenOnly() {
    Browser reopened = new Browser(path);
    reopened.setCookie(tokenCookie(path), token);
    return reopened;
  }

  private String who(Browser visitor, Node node) {
    return visitor.get(node, path + "/public/who").text();
  }
}
