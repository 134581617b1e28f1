package dev.baton.clustertest.vaadin;

import static dev.baton.clustertest.vaadin.Scripts.REMINDER;
import static dev.baton.testing.Waits.eventually;
import static dev.baton.testing.Waits.throughout;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Node;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The Vaadin example on Tomcat 11 and 10.1. It gets no network, since Vaadin can phone home. */
@Tag("slow")
@Tag("root")
@ExtendWith(InNetworkNamespace.class)
class VaadinIT {
  private static VaadinNodes nodes;
  private static Node a;
  private static Node b;
  private static List<String> standardVisit;

  @BeforeAll
  static void visitATomcatWithoutBaton() {
    nodes = new VaadinNodes();
    a = nodes.a;
    b = nodes.b;
    nodes.start();
    standardVisit = Scripts.visit(() -> nodes.standard, () -> {});
    assertThat(standardVisit)
        .contains(
            REMINDER + " [tea, crème brûlée, milk, salt]",
            "Note 8 of this session, added from 127.0.0.1 [rice, beans, leeks]")
        .endsWith("The session has expired", "Note 1 of this session, added from 127.0.0.1 [anew]");
  }

  @BeforeEach
  void restartKilledNodes() {
    nodes.start();
  }

  @AfterEach
  void checkLogs() {
    nodes.checkLogs();
  }

  @AfterAll
  static void stopNodes() {
    nodes.close();
  }

  @Test
  void aStickyVisitIsAsWithoutBaton() {
    assertThat(Scripts.visit(() -> a, () -> {})).isEqualTo(standardVisit);
    assertThat(Scripts.visit(() -> b, () -> {})).isEqualTo(standardVisit);
  }

  @Test
  void aVisitWhoseNodeIsKilledIsAsWithoutBaton() {
    assertThat(Scripts.visit(() -> b.isServing() ? b : a, b::kill)).isEqualTo(standardVisit);
  }

  @Test
  void aVisitThatAlternatesBetweenTheNodesIsAsWithoutBaton() {
    assertThat(Scripts.visit(alternating(), () -> {})).isEqualTo(standardVisit);
  }

  @Test
  void sixParallelTabsAreAsWithoutBatonAndThePeerHasAllTheirClicks() {
    List<String> standard = Scripts.sixTabs(() -> nodes.standard, nodes.standard);

    assertThat(standard).endsWith("Note 79 of this session, added from 127.0.0.1 [first]");
    assertThat(Scripts.sixTabs(() -> a, b)).isEqualTo(standard);
    assertThat(Scripts.sixTabs(() -> b, a)).isEqualTo(standard);
  }

  @Test
  void sixParallelTabsThatAreSpreadOverTheNodesAreAsWithoutBaton() {
    // A node that has yet to load Vaadin's classes would take so long that it had to yield.
    List.of(a, b).forEach(node -> Scripts.visit(() -> node, () -> {}));

    assertThat(Scripts.sixTabs(alternating(), b))
        .isEqualTo(Scripts.sixTabs(() -> nodes.standard, nodes.standard));
  }

  private static Supplier<Node> alternating() {
    AtomicInteger requests = new AtomicInteger();
    return () -> requests.getAndIncrement() % 2 == 0 ? a : b;
  }

  @Test
  void aDownloadHandlerStillHasItsCurrentRequestAfterWritingTwentyKilobytes() {
    String line = "x".repeat(999);
    for (Node node : List.of(a, b)) {
      Tab tab = new Tab(new Browser(), node);
      for (int note = 0; note < 20; note++) {
        tab.add(node, line);
      }

      assertThat(tab.download(node).text())
          .isEqualTo((line + "\n").repeat(20) + "Downloaded from 127.0.0.1\n");
    }
  }

  @Test
  void theFirstClickAfterAFailoverHasItsCurrentRequest() {
    Tab tab = new Tab(new Browser(), a).add(a, "tea");

    a.kill();

    assertThat(tab.add(b, "milk").status())
        .isEqualTo("Note 2 of this session, added from 127.0.0.1");
    assertThat(tab.notes()).containsExactly("tea", "milk");
  }

  @Test
  void aChangePushedLongAfterTheLastRequestSurvivesItsNode() {
    Browser user = new Browser();
    Tab tab = new Tab(user, a).add(a, "tea");
    PushConnection connection = tab.connect(a);
    try (connection) {
      tab.remindAfter(a, 7).awaitStatus(REMINDER);

      eventually().untilAsserted(() -> assertThat(probe(user, b, "text")).contains(REMINDER));
      a.kill();
    }

    assertThat(tab.add(b, "milk"))
        .hasToString("Note 2 of this session, added from 127.0.0.1 [tea, milk]");
  }

  /** Here it is a WebSocket's thread that first uses the session on the second node. */
  @Test
  void aClickOverTheWebSocketHasItsCurrentRequestAndReachesThePeer() {
    Browser user = new Browser();
    Tab tab = new Tab(user, a).add(a, "tea");

    try (PushConnection connection = tab.connect(b)) {
      tab.add(connection, "milk");

      eventually().untilAsserted(() -> assertThat(tab.status()).startsWith("Note 2 of this"));
      eventually().untilAsserted(() -> assertThat(probe(user, a, "text")).contains("milk"));
    }
  }

  /** Vaadin changes the session when a push connection closes, outside any request. */
  @Test
  void closingThePushConnectionOnTheOldNodeUndoesNoClickOnTheNew() {
    Tab tab = new Tab(new Browser(), a);
    PushConnection connection = tab.connect(a);
    try (connection) {
      tab.remindAfter(a, 0).awaitStatus(REMINDER);
      tab.add(a, "tea").add(b, "milk");
    }
    List<String> notes = new ArrayList<>(tab.notes());

    throughout(
        Duration.ofSeconds(4),
        () -> {
          String note = "note " + notes.size();
          notes.add(note);
          assertThat(tab.add(b, note).notes()).isEqualTo(notes);
        });

    assertThat(tab.download(a).text()).startsWith(String.join("\n", notes));
  }

  @Test
  void aClickEncodesALargeSessionOnce() {
    Browser user = new Browser();
    Tab tab = new Tab(user, a);
    while (Integer.parseInt(probe(user, a, "size")) < 80_000) {
      tab.add(a, "x".repeat(4000));
    }
    probe(user, a, "startCounting");
    tab.add(a, "tea");
    int before = encodings(a);

    tab.add(a, "milk");

    throughout(Duration.ofSeconds(1), () -> assertThat(encodings(a) - before).isEqualTo(1));
    assertThat(probe(user, b, "text")).contains("milk");
  }

  private static int encodings(Node node) {
    return Integer.parseInt(probe(new Browser(), node, "encodings"));
  }

  private static String probe(Browser user, Node node, String action) {
    return user.get(node, VaadinNodes.CONTEXT + "/probe?action=" + action).text();
  }
}
