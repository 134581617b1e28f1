package dev.baton.clustertest.servlet;

import static dev.baton.testing.Waits.eventually;
import static dev.baton.testing.Waits.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Response;
import dev.baton.testing.cluster.Node;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which values are replicated, in what form, and at what cost. */
abstract class ValueCases extends ThreeNodeCases {
  private static final String PRIMARY = "attribute org.apache.catalina.ha.tcp.isPrimarySession";

  ValueCases(ThreeNodeCluster nodes) {
    super(nodes);
  }

  @Test
  void aCycleSurvivesEachNodeKeepsItsInstanceAndTwoAttributesStillShareOne() {
    User user = new User("/app");
    String original = user.call(a, "create", "cyclic", "instance parent");
    String copy = user.call(b, "instance parent");
    user.call(c, "set x 1", "rename");
    assertThat(user.call(a, "instance parent", "cycle parent", "shared"))
        .isEqualTo(original + " true true");
    assertThat(user.call(b, "instance parent", "cycle parent", "cycle alias", "shared"))
        .isEqualTo(copy + " true true true");
  }

  @Test
  void parallelRequestsThatAreTheFirstOnAPeerLoseNoIncrement() {
    for (int round = 0; round < 10; round++) {
      User user = new User("/no-session-events");
      user.call(a, "create");
      List<CompletableFuture<String>> requests =
          IntStream.range(0, 8)
              .mapToObj(i -> inBackground(() -> user.call(b, "increment n")))
              .toList();
      assertThat(requests.stream().map(CompletableFuture::join)).doesNotHaveDuplicates();
      assertThat(user.call(c, "get n", "invalidate")).isEqualTo("8");
    }
  }

  @Test
  void aFilteredAttributeStaysUsableOnItsNodeAndIsUnboundThereAtTheEnd() {
    User user = new User("/silent");
    user.call(a, "create", "set x 1", "set y old");
    user.call(a, "bind local.w v", "plain y new");
    assertThat(user.call(b, "names", "get local.w", "get y", "set x 2")).isEqualTo("[x] null null");
    assertThat(user.call(a, "get x", "get local.w", "get y")).isEqualTo("2 v/0/open new");
    a.log().await("WARNING", "[local.w]");
    a.log().await("WARNING", "[y]", "PlainValue");

    user.call(b, "invalidate");
    eventually().until(() -> user.eventLog(a).contains("unbound v"));
    assertThat(user.eventLog(a)).doesNotContain("passivated v", "destroyed x=2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"/pair", "/app"})
  void trafficFollowsTheChangeAndNotTheSizeOfTheSession(String app) {
    User user = new User(app);
    long start = bytesSent();
    user.call(a, "create", "megabyte big");
    long whole = bytesSent() - start;
    assertThat(whole).isGreaterThan(1 << 20);

    long deltas = a.manager(app).number("counterSend_EVT_SESSION_DELTA");
    long touches = a.manager(app).number("counterSend_EVT_SESSION_ACCESSED");
    for (int i = 0; i < 100; i++) {
      assertThat(user.get(a, "/large.txt").status()).isEqualTo(200);
      assertThat(user.call(a, "length big")).isEqualTo("1048576");
    }
    assertThat(a.manager(app).number("counterSend_EVT_SESSION_DELTA")).isEqualTo(deltas);
    assertThat(a.manager(app).number("counterSend_EVT_SESSION_ACCESSED") - touches).isLessThan(50);
    user.call(a, "length big", "set x 1");
    assertThat(bytesSent() - start - whole).isLessThan(whole / 4);

    String unedited = user.call(b, "hash big");
    long patches = a.baton().number("patchesSent");
    long refused = a.baton().number("patchesRefused");
    long beforeEdits = bytesSent();
    for (int i = 0; i < 10; i++) {
      user.call(a, "bump big " + i * 50_000, "bump big " + (1_000_000 - i));
    }
    // Pings and background repair count too.
    assertThat(bytesSent() - beforeEdits).isLessThan(whole / 20);
    assertThat(a.baton().number("patchesSent") - patches).isGreaterThanOrEqualTo(10);
    assertThat(a.baton().number("patchesRefused")).isEqualTo(refused);
    assertThat(user.call(b, "hash big")).isEqualTo(user.call(a, "hash big")).isNotEqualTo(unedited);
    assertThat(user.call(b, "get x", "length big", "invalidate")).isEqualTo("1 1048576");
  }

  private long bytesSent() {
    return a.baton().number("bytesSent");
  }

  @Test
  void anExcludedUrlStillHasItsSessionAndLosesNoChange() {
    User user = new User("/pair");
    assertThat(excluded(user, a, "create", "set x 1").text()).isEmpty();
    eventually().until(() -> user.call(b, "get x"), "1"::equals);

    Response response = excluded(user, b, "create", "get x", "set x 2");
    assertThat(response.text()).isEqualTo("1");
    assertThat(response.header("Set-Cookie")).isNull();
    eventually().until(() -> user.call(a, "get x"), "2"::equals);
  }

  private static Response excluded(User user, Node node, String... calls) {
    return user.get(node, User.path(calls).replace("?", "/excluded?"));
  }

  @Test
  void primaryIndicatorSaysWhetherThisNodeServedTheRequestBefore() {
    User user = new User("/pair");
    assertThat(user.call(a, PRIMARY, "create")).isEqualTo("null");
    for (Node node : List.of(b, a, b)) {
      assertThat(user.call(node, PRIMARY, "increment n"))
          .as("%s at first", node)
          .startsWith("false");
      assertThat(user.call(node, PRIMARY, "increment n")).as("%s again", node).startsWith("true");
    }
    User other = new User("/app");
    other.call(a, "create");
    assertThat(other.call(a, PRIMARY)).isEqualTo("null");
  }
}
