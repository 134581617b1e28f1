package dev.baton.clustertest.vaadin;

import static dev.baton.testing.Waits.inBackground;

import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.cluster.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Uses of the example. Each returns what the user saw, to compare with a Tomcat without Baton. */
final class Scripts {
  static final String REMINDER = "Reminder: read your notes";

  private static final int TABS = 6;
  private static final int NOTES_PER_TAB = 12;

  private Scripts() {}

  /**
   * One user works in two tabs, and then ends the session.
   *
   * @param balancer chooses the node for each request
   * @param halfway runs between two requests
   */
  static List<String> visit(Supplier<Node> balancer, Runnable halfway) {
    List<String> seen = new ArrayList<>();
    Browser user = new Browser();
    Tab first = new Tab(user, balancer.get(), balancer.get());
    seen.add(first.toString());
    seen.add(first.add(balancer.get(), "tea").toString());
    seen.add(first.add(balancer.get(), "crème brûlée").toString());
    seen.add(describe(first.download(balancer.get())));
    Tab second = new Tab(user, balancer.get(), balancer.get());
    seen.add(second.add(balancer.get(), "rice").toString());
    seen.add("heartbeat " + first.heartbeat(balancer.get()));
    seen.add(first.add(balancer.get(), "milk").toString());

    halfway.run();

    seen.add(describe(second.download(balancer.get())));
    seen.add(first.add(balancer.get(), "salt").toString());
    seen.add(second.add(balancer.get(), "beans").toString());
    seen.add("heartbeat " + second.heartbeat(balancer.get()));
    seen.add(describe(first.download(balancer.get())));
    // A push connection and the requests of its tab must reach the same node.
    Node pushing = balancer.get();
    PushConnection connection = first.connect(pushing);
    try (connection) {
      first.remindAfter(pushing, 0).awaitStatus(REMINDER);
      seen.add(first.toString());
      seen.add(first.add(pushing, "oil").toString());
      seen.add(second.add(balancer.get(), "leeks").toString());
      seen.add(second.endSession(balancer.get()).toString());
      seen.add(second.add(balancer.get(), "too late").toString());
    }
    seen.add(new Tab(user, balancer.get(), balancer.get()).add(balancer.get(), "anew").toString());
    return seen;
  }

  /**
   * Six tabs of one session click and download at once through a balancer, and go on at one node.
   */
  static List<String> sixTabs(Supplier<Node> busy, Node next) {
    Browser user = new Browser();
    Tab opener = new Tab(user, busy.get());
    List<CompletableFuture<Tab>> working =
        IntStream.range(0, TABS).mapToObj(n -> inBackground(() -> fill(user, busy, n))).toList();
    List<Tab> tabs = working.stream().map(CompletableFuture::join).toList();
    List<String> seen = new ArrayList<>();
    for (Tab tab : tabs) {
      seen.add(tab.add(next, "last").toString());
      seen.add(describe(tab.download(next)));
    }
    seen.add(opener.add(busy.get(), "first").toString());
    return seen;
  }

  private static Tab fill(Browser user, Supplier<Node> balancer, int number) {
    Tab tab = new Tab(user, balancer.get(), balancer.get());
    for (int note = 0; note < NOTES_PER_TAB; note++) {
      tab.add(balancer.get(), number + "." + note);
      if (note % 4 == 0) {
        tab.download(balancer.get()).text();
      }
    }
    return tab;
  }

  private static String describe(Response download) {
    return String.join(
        " ",
        download.header("Content-Type"),
        download.header("Content-Disposition"),
        download.text());
  }
}
