package dev.baton.clustertest.boundary;

import static dev.baton.clustertest.boundary.SharedNodes.APP;
import static dev.baton.clustertest.boundary.SharedNodes.LISTENING;
import static dev.baton.clustertest.boundary.SharedNodes.UNLOCKED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A request that runs on while another node serves the same session loses nobody's change. */
@ParameterizedClass
@EnumSource(Tomcat.class)
class OverlappingRequestsIT {
  @RegisterExtension static final SharedNodes NODES = new SharedNodes();

  private final Node a;
  private final Node b;
  private final User user = NODES.user(APP);

  OverlappingRequestsIT(Tomcat tomcat) {
    a = NODES.node(tomcat);
    b = NODES.peerOf(tomcat);
  }

  @ParameterizedTest
  @ValueSource(strings = {"reply", "close", "redirect"})
  void aReplyThatIsCompleteEarlyWaitsForWhatTheRequestChangesNext(String reply) {
    user.run(a, "put list list");

    user.start(a, "keep list; add list x; %s; work 100; add list y", reply).awaitLastByte();

    user.assertPrints("[x, y]", "get list", b);
  }

  @Test
  void clicksThatEachReplyAndThenChangeTheirValueAgainAreAllCounted() {
    user.run(a, "put clicks list");
    String click = "keep clicks; add clicks click; reply; work 100; add clicks time";

    List<Reply> replies = new ArrayList<>();
    for (Node node : List.of(a, b, b)) {
      Reply reply = user.start(node, click);
      reply.text();
      replies.add(reply);
    }

    replies.forEach(Reply::awaitEnd);
    user.assertPrints("[click, time, click, time, click, time]", "get clicks", a, b);
  }

  @Test
  void aChangeAfterTheReplyHasLeftDoesNotOverwriteAnotherNodesLaterWrite() {
    assertLateChangeLoses("reply", "add list late");
  }

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({"reply, add list late; setAgain list", "close, add list late"})
  void norDoesAnyOtherFormOfLateChange(String reply, String change) {
    assertLateChangeLoses(reply, change);
  }

  private void assertLateChangeLoses(String reply, String change) {
    user.run(a, "put list list");
    Gate replied = user.gate(a);
    Reply first = user.start(a, "keep list; add list x; %s; %s; %s", reply, replied, change);
    first.text();
    user.run(b, "add list y");

    replied.open();
    first.awaitEnd();

    user.assertPrints("[x, y]", "get list", b, a, b);
  }

  @Tag("slow")
  @Test
  void aChangeAfterTheReplyHasLeftIsSentIfNoOtherNodeHasWritten() {
    user.run(a, "put list list");
    Gate replied = user.gate(a);
    user.run(a, "keep list; add list x; reply; %s; add list late; set name ann", replied);
    user.assertPrints("[x]", "get list", b);

    replied.open();

    user.awaitPrints("[x, late] ann", "get list; get name", b);
  }

  @ParameterizedTest
  @ValueSource(strings = {APP, LISTENING})
  void anotherNodeThatSetsAValueAgainUnchangedDoesNotUndoAChangeInPlace(String app) {
    User shopper = NODES.user(app);
    shopper.run(a, "put cart list");
    Gate added = shopper.gate(a);
    Reply adding = shopper.start(a, "add cart tea; %s; get cart", added);
    added.awaitReached();

    shopper.run(b, "setAgain cart");
    shopper.run(a, "get cart");
    added.open();

    assertThat(adding.text()).isEqualTo("[tea]");
    shopper.assertPrints("[tea]", "get cart", b, a);
  }

  @ParameterizedTest
  @ValueSource(strings = {APP, LISTENING})
  void aRequestKeepsItsInstanceAndSettingItAgainDoesNotUndoAnotherNodesWrite(String app) {
    User shopper = NODES.user(app);
    shopper.run(a, "put cart list");
    Gate fetched = shopper.gate(a);
    Reply reader = shopper.start(a, "keep cart; %s; same cart; setAgain cart", fetched);
    fetched.awaitReached();

    shopper.run(b, "add cart tea");
    shopper.assertPrints("[tea]", "get cart", a);
    fetched.open();

    assertThat(reader.text()).isEqualTo("true");
    shopper.assertPrints("[tea]", "get cart", b, a);
  }

  @Test
  void withoutOwnershipAConfirmedChangeToAnInstanceThatAnotherNodeHasReplacedIsOnBothNodes() {
    User shopper = NODES.user(UNLOCKED);
    shopper.run(a, "put cart list");
    Gate fetched = shopper.gate(a);
    Reply slow = shopper.start(a, "keep cart; %s; add cart tea", fetched);
    fetched.awaitReached();

    shopper.run(b, "add cart milk");
    shopper.assertPrints("[milk]", "get cart", a);
    fetched.open();

    slow.text();
    shopper.assertPrints("[tea]", "get cart", b, a);
  }

  @Test
  void aRequestSeesWhatAParallelRequestOnItsNodeHasSet() {
    user.run(a, "put cart list; set name ann");
    Gate fetched = user.gate(a);
    Reply reader = user.start(a, "get cart; get name; %s; get cart; get name", fetched);
    fetched.awaitReached();

    user.run(a, "put cart filledList; remove name");
    fetched.open();

    assertThat(reader.text()).isEqualTo("[] ann [tea, 2] null");
    user.assertPrints("[tea, 2] null", "get cart; get name", b, a);
  }
}
