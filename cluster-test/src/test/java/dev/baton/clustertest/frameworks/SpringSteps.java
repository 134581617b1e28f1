package dev.baton.clustertest.frameworks;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;

/** Users of examples/spring-mvc. */
final class SpringSteps {
  static final String HOME = "/spring-mvc/";
  static final String ORDER = "/spring-mvc/order";
  static final String QUICK_ORDER = "/spring-mvc/order/quick";

  private SpringSteps() {}

  static void order(Tab tab) {
    tab.open(HOME).shows(views(1));
    tab.press("Order tea").shows("Your order: 1 of tea. The details are not loaded.");
    tab.press("Show details").shows("It comes from the hill farm, in [100 g, 250 g].");
    tab.type("quantity", "3").press("Change").shows("3 of tea. It comes from the hill farm");
    tab.press("Confirm").shows("You have ordered 3 of tea.").shows(views(2));
    tab.open(HOME).shows(views(3)).lacks("You have ordered");
    tab.post(QUICK_ORDER, "product=2").shows("The order is open.");
    tab.open(ORDER).shows("Your order: 1 of coffee.");
    tab.open(HOME).press("Log out").shows(views(1));
  }

  /** Spring keeps the destruction callback in a second attribute, which refers to the bean. */
  static void endAVisit(Tab tab) {
    tab.open(HOME).open(HOME).open(HOME).open(HOME).shows(views(4));
    String visit = visit(tab);
    tab.press("Log out");
    assertThat(tab.handler().log().entries(visit))
        .singleElement()
        .asString()
        .contains("ended after 4 views");
  }

  static void viewInParallel(Tab tab) {
    tab.open(HOME).press("Order tea");
    List<Tab> tabs = Stream.generate(tab::newTab).limit(6).toList();
    tab.inParallel(
        tabs,
        each -> {
          for (int i = 0; i < 10; i++) {
            each.open(HOME).shows("You have opened");
            each.open(ORDER).shows("Your order: 1 of tea.");
          }
        });
    tab.press("Confirm").shows("You have ordered 1 of tea.").shows(views(62));
  }

  /** How the log names the session bean of the user who sees this home page. */
  static String visit(Tab tab) {
    return "Visit " + tab.page().body().attr("data-visit");
  }

  private static String views(int count) {
    return "You have opened this page " + count + " times.";
  }
}
