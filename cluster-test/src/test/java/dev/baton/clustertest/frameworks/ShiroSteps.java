package dev.baton.clustertest.frameworks;

import dev.baton.testing.Browser;
import java.util.List;
import java.util.stream.Stream;

/** Users of examples/shiro. */
final class ShiroSteps {
  private static final String ACCOUNT = "/shiro/account";

  private ShiroSteps() {}

  static void logInAndOut(Tab tab) {
    tab.open("/shiro/admin").shows("Please log in.");
    logIn(tab, "ada", "wrong").shows("the password is the name");
    logIn(tab.type("rememberMe", "on"), "ada", "ada").shows("ada is logged in, and has seen 1");
    tab.click("Account").shows("ada is logged in, and has seen 2");

    Tab remembered = tab.in(reopened(tab.browser()));
    remembered.open(ACCOUNT).shows("ada is remembered, and has seen 1");
    remembered.click("Account").shows("ada is remembered, and has seen 2");
    remembered.click("Administration").shows("Please log in.");

    Tab beforeTheLogout = tab.in(tab.browser().copy());
    tab.click("Log out").shows("Please log in.");
    beforeTheLogout.open(ACCOUNT).shows("Please log in.");
    logIn(tab, "bob", "bob").shows("bob is logged in, and has seen 1");
    tab.click("Administration").shows("Status 403");
  }

  static void viewInParallel(Tab tab) {
    logIn(tab.open(ACCOUNT), "bob", "bob").shows("has seen 1 pages");
    List<Tab> tabs = Stream.generate(tab::newTab).limit(6).toList();
    tab.inParallel(
        tabs,
        each -> {
          for (int i = 0; i < 10; i++) {
            each.open(ACCOUNT).shows("bob is logged in");
          }
        });
    tab.click("Account").shows("has seen 62 pages");
  }

  /** The browser after it was closed: it has lost the session's cookie. */
  static Browser reopened(Browser closed) {
    Browser browser = new Browser();
    browser.setCookie("rememberMe", closed.cookie("rememberMe"));
    return browser;
  }

  static Tab logIn(Tab tab, String user, String password) {
    return tab.type("username", user).type("password", password).press("Log in");
  }
}
