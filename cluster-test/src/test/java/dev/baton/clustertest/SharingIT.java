package dev.baton.clustertest;

import static dev.baton.testing.Waits.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.app.EdgeCaseValues;
import dev.baton.testing.app.Values;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What users and applications see of three healthy nodes. */
@ParameterizedClass
@EnumSource(Tomcat.class)
class SharingIT {
  private static Cluster cluster;
  private static Node a;
  private static Node b;
  private static Node c;

  @Parameter Tomcat tomcat;
  private final Browser user = new Browser();

  @BeforeParameterizedClassInvocation
  static void startNodes(Tomcat tomcat) {
    cluster = Cluster.named("sharing-" + tomcat);
    a = cluster.add("a", tomcat);
    b = cluster.add("b", tomcat);
    c = cluster.add("c", tomcat);
    a.config().deploy(WebApp.stock(tomcat, "examples"));
    b.config().deploy(WebApp.stock(tomcat, "examples"));
    // Several tests hold a request on one node until another node has served the session.
    cluster.configure(config -> config.set("sessionLockWait", "50ms")).start();
  }

  @AfterParameterizedClassInvocation
  static void stopNodes() {
    cluster.close();
  }

  @AfterEach
  void checkLogs() {
    cluster.checkLogs();
  }

  @Test
  void twoThousandIncrementsRoundRobinSeeNoStaleRead() {
    for (int count = 1; count <= 2000; count++) {
      Response response = user.attempt(cluster.nodes().get(count % 3), "increment n");
      assertThat(response.text()).isEqualTo(Integer.toString(count));
      assertThat(response.header("Content-Length")).isNotNull();
    }
  }

  @Test
  void aNodeDoesNotServeAStaleReplicaWhenTheUserComesBack() {
    user.run(a, "set x 1");
    user.run(b, "set x 2");

    assertThat(user.run(a, "get x")).isEqualTo("2");
  }

  @Test
  void aMutableValueThatWasOnlyReadIsNotSentAgain() {
    user.run(a, "put large bytes 1000000");
    long sent = a.baton().number("bytesSent") + b.baton().number("bytesSent");

    assertThat(user.run(b, "describe large")).isEqualTo(user.run(a, "describe large"));

    assertThat(a.baton().number("bytesSent") + b.baton().number("bytesSent") - sent)
        .isLessThan(1_000_000);
  }

  @Test
  void aSlowRequestDoesNotUndoAWriteMadeElsewhereMeanwhile() {
    user.run(a, "set x 1", "put cart list");
    var slow = inBackground(() -> user.run(a, "get x", "get cart", "hold slow", "set y 1"));
    a.awaitHeld("slow");
    user.run(b, "set x 2", "add cart apple");
    a.run("release slow");

    assertThat(slow.join()).isEqualTo("1 []");
    assertEverywhere(user, "2 1 [apple]", "get x", "get y", "get cart");
  }

  @Test
  void twoWritesToOneAttributeAtOnceEndWithOneValueEverywhere() {
    user.run(a, "create");
    for (int round = 0; round < 20; round++) {
      String value = Integer.toString(round);
      var onA = inBackground(() -> user.run(a, "set x a" + value));
      user.run(b, "set x b" + value);
      onA.join();

      String winner = user.run(c, "get x");
      assertThat(winner).isIn("a" + value, "b" + value);
      assertEverywhere(user, winner, "get x");
    }
  }

  @Test
  void aLogoutHoldsAgainstARequestThatIsStillWriting() {
    user.run(a, "set name ann", "put cart list");
    var late =
        inBackground(
            () -> user.run(b, "keep", "set x 1", "add cart apple", "hold late", "late y 1"));
    b.awaitHeld("late");
    user.run(a, "logout");
    b.run("release late");
    late.join();

    assertEverywhere(user, "none", "names");
  }

  @Test
  void aSessionMadeAfterALogoutHasANewIdAndNoOldData() {
    user.run(a, "set name ann");
    Browser before = user.copy();

    user.run(b, "logout", "set fresh 1");

    assertThat(user.sessionId()).isNotEqualTo(before.sessionId());
    assertEverywhere(user, "fresh", "names");
    assertEverywhere(before, "none", "names");
  }

  @Test
  void aChangedIdKeepsAllDataAndTheOldIdIsDead() {
    user.run(a, "timeout 1234");
    Browser before = user.copy();

    user.run(a, "set a 1", "rename", "set b 2");

    assertEverywhere(user, "1 2 1234", "get a", "get b", "interval");
    assertEverywhere(before, "none", "names");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void twoIdChangesAtOnceLoseNothingAndEndTheOldId(int secondNode) {
    Node other = cluster.nodes().get(secondNode);
    for (int round = 0; round < 10; round++) {
      Browser before = new Browser();
      before.run(a, "set x 1");
      List<Browser> tabs = List.of(before.copy(), before.copy());
      String first = "first-" + other + round;
      String second = "second-" + other + round;
      var one = inBackground(() -> tabs.get(0).attempt(a, "keep", "hold " + first, "rename"));
      var two = inBackground(() -> tabs.get(1).attempt(other, "keep", "hold " + second, "rename"));
      a.awaitHeld(first);
      other.awaitHeld(second);

      var released = inBackground(() -> a.run("release " + first));
      other.run("release " + second);
      released.join();

      assertThat(List.of(one.join(), two.join())).extracting(Response::status).containsOnly(200);
      assertEverywhere(before, "none", "names");
      List<String> found = tabs.stream().map(tab -> tab.run(c, "get x")).toList();
      assertThat(found).contains("1").isSubsetOf("1", "none");
      assertEverywhere(tabs.get(0), found.get(0), "get x");
      assertEverywhere(tabs.get(1), found.get(1), "get x");
    }
  }

  @Test
  void valuesFollowTheRulesOfJavaSerialization() throws Exception {
    assertArriveAsUnderJavaSerialization(EdgeCaseValues.CONTRACTS.keySet());
  }

  @Test
  void valuesFromClosedJdkModulesNeedNoFlags() throws Exception {
    assertArriveAsUnderJavaSerialization(EdgeCaseValues.CLOSED.keySet());
  }

  private void assertArriveAsUnderJavaSerialization(Set<String> kinds) throws Exception {
    for (String kind : kinds) {
      var bytes = new ByteArrayOutputStream();
      try (var out = new ObjectOutputStream(bytes)) {
        out.writeObject(Values.make(kind));
      }
      Object copy =
          new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();

      user.run(a, "put value " + kind);

      assertThat(user.run(b, "describe value")).as(kind).isEqualTo(Values.describe(copy));
    }
  }

  @Test
  void aValueThatIsNotSerializableIsRejected() {
    assertThat(user.run(a, "set x 1", "put plain unserializable"))
        .contains("IllegalArgumentException", "plain");

    assertEverywhere(user, "x", "names");
  }

  @Test
  void aValueWithAnUnserializableFieldStaysOnItsNodeAndAffectsNoOther() {
    long failures = a.manager().number("encodingFailures");
    user.run(a, "set deep old");

    user.run(a, "set before 1", "put deep thread-holder", "set after 2");

    assertThat(user.run(b, "get before", "get deep", "get after")).isEqualTo("1 null 2");
    user.run(b, "set after 3");
    assertThat(user.run(a, "get deep", "get after")).isEqualTo("holder 3");
    assertThat(a.log().entries("WARNING", "\"deep\"", "Values$Holder", "Thread")).hasSize(1);
    assertThat(a.manager().number("encodingFailures")).isEqualTo(failures + 1);
  }

  @Test
  void theSessionPageOfTomcatsExamplesWorksAcrossNodes() {
    String page = "/examples/servlets/servlet/SessionExample";
    user.post(a, page, "dataname=colour&datavalue=blue").text();
    String id = user.sessionId();
    user.post(b, page, "dataname=shape&datavalue=round").text();

    for (Node node : List.of(a, b)) {
      assertThat(user.get(node, page).text()).contains(id, "colour = blue", "shape = round");
    }
  }

  @Test
  void theNumberGuessOfTomcatsExamplesCanBeWonAcrossNodes() {
    String page = "/examples/jsp/num/numguess.jsp";
    var compiled = inBackground(() -> new Browser().get(b, page));
    user.get(a, page).text();
    compiled.join();

    // Two guesses that cannot be right, so that each node has seen the other's.
    assertThat(user.get(b, page + "?guess=0").text()).contains("made 1 guesses");
    assertThat(user.get(a, page + "?guess=101").text()).contains("made 2 guesses");
    int low = 1;
    int high = 100;
    for (int guesses = 3; ; guesses++) {
      assertThat(low).as("the hints agree").isLessThanOrEqualTo(high);
      int guess = (low + high) / 2;
      String answer = user.get(guesses % 2 == 0 ? a : b, page + "?guess=" + guess).text();
      if (answer.contains("Congratulations")) {
        assertThat(answer).contains("just " + guesses + " tries");
        return;
      }
      assertThat(answer).contains("made " + guesses + " guesses");
      if (answer.contains("higher")) {
        low = guess + 1;
      } else {
        high = guess - 1;
      }
    }
  }

  private static void assertEverywhere(Browser browser, String expected, String... steps) {
    for (Node node : cluster.nodes()) {
      assertThat(browser.run(node, steps)).as("on %s", node).isEqualTo(expected);
    }
  }
}
