package dev.baton.clustertest.ownership;

import static dev.baton.clustertest.ownership.OwnershipNodes.ALWAYS;
import static dev.baton.clustertest.ownership.OwnershipNodes.ASYNC;
import static dev.baton.clustertest.ownership.OwnershipNodes.OFF;
import static dev.baton.clustertest.ownership.OwnershipNodes.PATIENT;
import static dev.baton.clustertest.ownership.OwnershipNodes.STYLE_SHEET;
import static dev.baton.clustertest.ownership.OwnershipNodes.learn;
import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.boundary.Gate;
import dev.baton.clustertest.boundary.Reply;
import dev.baton.clustertest.boundary.User;
import dev.baton.testing.cluster.Node;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which requests take ownership. The nodes remember routes, so each test has its own. */
class RoutesIT {
  @RegisterExtension static final OwnershipNodes NODES = new OwnershipNodes();

  private final Node a = NODES.a();
  private final Node b = NODES.b();
  private final User user = NODES.user(PATIENT);

  @Test
  void readsOfALearnedRouteRunOnAllNodesAtOnceWithoutAHandover() {
    user.run(a, "put cart filledList");
    User reader = learn(user, "/catalog", NODES.all());
    user.run(a, "add cart milk");

    NODES.assertNoOwnershipNeeded(
        PATIENT,
        () -> {
          List<Gate> gates = new ArrayList<>();
          List<Reply> replies = new ArrayList<>();
          for (int i = 0; i < 6; i++) {
            Node node = NODES.all()[i % 3];
            gates.add(user.gate(node));
            replies.add(reader.start(node, "get cart; %s", gates.get(i)));
          }
          gates.forEach(Gate::awaitReached);
          gates.forEach(Gate::open);
          assertThat(replies).map(Reply::text).containsOnly("[tea, 2, milk]");
        });
  }

  @Test
  void aReadWithoutOwnershipSeesEveryConfirmedWrite() {
    user.run(a, "put cart list");
    User reader = learn(user, "/count", b);

    for (int count = 1; count <= 50; count++) {
      user.run(count % 2 == 0 ? a : NODES.c(), "increment n");
      assertThat(reader.run(b, "get n")).isEqualTo("" + count);
    }
  }

  @Test
  void aGetToANewRouteAndAPostToALearnedOneTakeOwnership() {
    user.run(b, "put cart list");
    learn(user, "/search", b);

    user.run(a, "open");
    NODES.assertOneHandover(PATIENT, () -> user.sending("GET", "/unseen").run(b, "get cart"));
    user.run(a, "open");
    NODES.assertOneHandover(PATIENT, () -> user.sending("POST", "/search").run(b, "get cart"));
  }

  @Test
  void routesThatDifferInAnIdAreLearnedTogether() {
    user.run(b, "put cart list");
    for (int id = 100; id < 120; id++) {
      user.sending("GET", "/products/" + id).start(b, "get cart").awaitEnd();
    }
    user.run(a, "open");

    NODES.assertNoOwnershipNeeded(
        PATIENT, () -> user.sending("GET", "/products/7").run(b, "get cart"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"add cart tea", "set name ann", "remove cart"})
  void oneChangeTakesOwnershipAndPutsItsRouteBack(String change) {
    user.run(b, "put cart list");
    User reader = learn(user, "/" + change.split(" ")[0], b);
    user.run(a, "open");
    NODES.assertNoOwnershipNeeded(PATIENT, () -> reader.run(b, "get cart"));

    NODES.assertOneHandover(
        PATIENT,
        () -> {
          Reply changing = reader.start(b, change + "; get cart; get name");
          user.assertPrints(changing.text(), "get cart; get name", NODES.all());
          changing.awaitEnd();
        });

    user.run(a, "open");
    NODES.assertOneHandover(PATIENT, () -> reader.run(b, "get cart"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"keep cart; %s; add cart tea", "increment n { %s }"})
  void aConflictingChangeFromALearnedRouteGets503AndNothingOfItIsKept(String change) {
    user.run(b, "put cart list; put notes list");
    User reader = learn(user, "/" + change.split(" ")[0], b);
    user.run(a, "open");
    String id = user.sessionId();
    long refused = NODES.count(PATIENT, "refusedChanges");
    Gate fetched = user.gate(b);
    Reply stale = reader.start(b, "set name ann; add notes x; " + change, fetched);
    fetched.awaitReached();

    user.run(a, "add cart milk; increment n; increment n");
    fetched.open();

    assertThat(stale.status()).isEqualTo(503);
    stale.awaitEnd();
    assertThat(user.sessionId()).isEqualTo(id);
    assertThat(NODES.count(PATIENT, "refusedChanges")).isEqualTo(refused + 1);
    String read = "get cart; get n; get name; get notes";
    user.assertPrints("[milk] 2 null []", read, NODES.all());
    assertThat(user.run(b, read)).isEqualTo("[milk] 2 null []");
    assertThat(user.run(a, read)).isEqualTo("[milk] 2 null []");
  }

  @Test
  void aStaticFileAFilteredUriAndALogoutDoNotWaitForABusyOwner() {
    user.run(b, "put cart list");
    User reader = learn(user, "/account", b);
    Gate busy = user.gate(a);
    Reply owning = user.start(a, "keep cart; %s; add cart tea", busy);
    busy.awaitReached();

    NODES.assertNoOwnershipNeeded(
        PATIENT,
        () -> {
          assertThat(user.browser().get(b, PATIENT + "/" + STYLE_SHEET).text()).isEqualTo("p {}");
          assertThat(user.sending("POST", User.FILTERED).run(b, "get cart")).isEqualTo("[]");
          reader.run(b, "get cart; invalidate");
        });

    busy.open();
    owning.awaitEnd();
    for (Node node : NODES.all()) {
      assertThat(user.browser().run(node, "names")).isEqualTo("none");
    }
  }

  @Test
  void withAlwaysNoRouteIsLearnedAndAStaticFileStillNeedsNoOwnership() {
    User strict = NODES.user(ALWAYS);
    strict.run(b, "put cart list");
    User reader = learn(strict, "/catalog", b);
    strict.run(a, "open");

    NODES.assertNoOwnershipNeeded(
        ALWAYS, () -> strict.browser().get(b, ALWAYS + "/" + STYLE_SHEET).text());
    NODES.assertOneHandover(ALWAYS, () -> reader.run(b, "get cart"));
    assertThat(b.manager(ALWAYS).text("ownership")).isEqualTo("on");
  }

  @ParameterizedTest
  @ValueSource(strings = {OFF, ASYNC})
  void withOwnershipOffNoRequestWaitsAndTheLastWriterWins(String app) {
    User shopper = NODES.user(app);
    shopper.run(a, "put cart list");
    String id = shopper.sessionId();
    eventually().until(() -> b.manager(app).text("sessionIdsFull").contains(id));

    NODES.assertNoOwnershipNeeded(
        app,
        () -> {
          Gate fetched = shopper.gate(a);
          Reply slow = shopper.start(a, "keep cart; %s; add cart tea", fetched);
          fetched.awaitReached();
          shopper.run(b, "add cart milk");
          shopper.awaitPrints("[milk]", "get cart", a);
          fetched.open();
          slow.text();
        });

    for (Node node : NODES.all()) {
      shopper.awaitPrints("[tea]", "get cart", node);
      assertThat(node.manager(app).text("ownership")).isEqualTo("off");
    }
  }
}
