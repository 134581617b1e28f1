package dev.baton.clustertest.frameworks;

import dev.baton.testing.Browser;
import java.util.List;
import java.util.stream.Stream;

/** Users of examples/faces. */
final class FacesSteps {
  private static final String HOME = "/faces/counter.xhtml";

  private FacesSteps() {}

  static void countAndSave(Tab tab) {
    tab.open(HOME).press("More").shows(counts(1, 1));
    Tab second = tab.newTab().open(HOME).shows(counts(0, 1));
    second.type("step", "10").press("More").shows(counts(10, 11));
    tab.type("step", "").press("More").shows("Value is required").shows(counts(1, 11));
    tab.type("step", "2").press("More").shows(counts(3, 13));
    tab.press("Save").shows("You have saved 3. Saved counts: [3].");
    tab.open("saved.xhtml").shows("Saved counts: [3].").lacks("You have saved");
    second.press("More").shows(counts(20, 23));
    second.press("Save").shows("You have saved 20. Saved counts: [3, 20].");
    second.click("Count again").shows(counts(0, 23));
    second.press("Start over").shows(counts(0, 0));
  }

  /** Mojarra keeps the flash of all users in one map, to which each session refers. */
  static void saveAtTheSameTime(Tab tab) {
    Tab other = tab.in(new Browser());
    tab.open(HOME).press("More");
    other.open(HOME).type("step", "2").press("More");
    tab.press("Save", () -> other.press("Save").shows("You have saved 2. Saved counts: [2]."));
    tab.shows("You have saved 1. Saved counts: [1].");
  }

  static void countInParallel(Tab tab) {
    List<Tab> tabs = Stream.generate(() -> tab.newTab().open(HOME)).limit(6).toList();
    tab.inParallel(
        tabs,
        each -> {
          for (int count = 1; count <= 10; count++) {
            each.press("More").shows("This page has counted to " + count + ",");
          }
        });
    for (int i = 0; i < tabs.size(); i++) {
      tabs.get(i).press("More").shows(counts(11, 61 + i));
    }
  }

  private static String counts(int page, int session) {
    return "This page has counted to %d, and all pages to %d.".formatted(page, session);
  }
}
