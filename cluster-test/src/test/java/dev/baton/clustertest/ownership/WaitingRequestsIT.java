package dev.baton.clustertest.ownership;

import static dev.baton.clustertest.ownership.OwnershipNodes.APP;
import static dev.baton.clustertest.ownership.OwnershipNodes.OTHER;
import static dev.baton.clustertest.ownership.OwnershipNodes.PATIENT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.boundary.Gate;
import dev.baton.clustertest.boundary.Reply;
import dev.baton.clustertest.boundary.User;
import dev.baton.testing.cluster.Node;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Waits for ownership end, also in a circle, and when the session changes its id or ends. */
class WaitingRequestsIT {
  @RegisterExtension static final OwnershipNodes NODES = new OwnershipNodes();

  private final Node a = NODES.a();
  private final Node b = NODES.b();

  @Test
  void anApplicationCanCallItselfOnAnotherNodeWithTheSameCookie() {
    User user = NODES.user(APP);
    user.run(a, "put cart list");

    user.run(a, "add cart tea; call %s { set name ann }; add cart milk", b.uri(APP + "/script"));

    user.assertPrints("[tea, milk] ann", "get cart; get name", NODES.all());
  }

  @Test
  void twoRequestsThatDispatchToEachOthersApplicationBothEnd() {
    User user = NODES.user(APP);
    user.run(a, "open; include %s { open }", OTHER);
    Gate ownsApp = user.gate(a);
    Gate ownsOther = user.in(OTHER).gate(b);
    String script = "set %1$s outer; %2$s; include %3$s { set %1$s inner }";
    Reply fromApp = user.start(a, script, "left", ownsApp, OTHER);
    Reply fromOther = user.in(OTHER).start(b, script, "right", ownsOther, APP);
    ownsApp.awaitReached();
    ownsOther.pass();
    ownsApp.open();

    fromApp.text();
    fromOther.text();

    user.assertPrints("outer inner", "get left; get right", NODES.all());
    user.in(OTHER).assertPrints("inner outer", "get left; get right", NODES.all());
  }

  @Test
  void aRequestThatWaitsDuringALoginNeitherRunsAsTheUserNorReplacesTheCookie() {
    User user = NODES.user(PATIENT);
    user.run(a, "put cart filledList");
    String anonymous = user.sessionId();
    Gate loggingIn = user.gate(a);
    Reply login = user.start(a, "open; %s; rename; set name ann", loggingIn);
    loggingIn.awaitReached();
    Reply waiting = user.start(b, "add cart milk; get cart");
    OwnershipNodes.awaitArrival(b, PATIENT);

    loggingIn.open();

    login.text();
    assertThat(waiting.status()).isEqualTo(503);
    assertThat(user.sessionId()).isNotEqualTo(anonymous);
    user.assertPrints("ann [tea, 2]", "get name; get cart", NODES.all());
    assertThat(user.browser().withSessionId(anonymous).run(b, "names")).isEqualTo("none");
  }

  @Test
  void aRequestThatWaitsDuringALogoutFindsNoSession() {
    User user = NODES.user(PATIENT);
    user.run(a, "set name ann");
    Gate loggingOut = user.gate(a);
    Reply logout = user.start(a, "open; %s; invalidate", loggingOut);
    loggingOut.awaitReached();
    Reply waiting = user.start(b, "get name");
    OwnershipNodes.awaitArrival(b, PATIENT);

    loggingOut.open();

    logout.text();
    assertThat(waiting.text()).isEqualTo("null");
  }
}
