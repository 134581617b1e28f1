package dev.baton.clustertest.frameworks;

import java.util.List;
import java.util.stream.Stream;

/** Users of examples/wicket. */
final class WicketSteps {
  private static final String HOME = "/wicket/";

  private WicketSteps() {}

  static void logInAndCount(Tab tab) {
    logIn(tab.open(HOME), "ada", "wrong").shows("the password is the name");
    logIn(tab, "ada", "ada").shows("ada has counted to 0.");
    tab.click("More").shows("ada has counted to 1.");
    Tab newer = tab.newTab().open(HOME).click("More").shows("ada has counted to 1.");
    tab.click("More").shows("ada has counted to 2.");
    newer.click("More").shows("ada has counted to 2.");
    Tab beforeTheLogout = tab.in(tab.browser().copy());
    tab.click("Log out").shows("Log in");
    beforeTheLogout.open(HOME).shows("Log in");
  }

  static void countInParallel(Tab tab) {
    logIn(tab.open(HOME), "ada", "ada");
    List<Tab> tabs = Stream.generate(() -> tab.newTab().open(HOME)).limit(6).toList();
    tab.inParallel(
        tabs,
        each -> {
          for (int count = 1; count <= 10; count++) {
            each.click("More").shows("ada has counted to " + count + ".");
          }
        });
    tabs.forEach(each -> each.click("More").shows("ada has counted to 11."));
  }

  static Tab logIn(Tab tab, String user, String password) {
    return tab.type("username", user).type("password", password).press("Log in");
  }
}
