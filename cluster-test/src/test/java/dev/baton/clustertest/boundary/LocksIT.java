package dev.baton.clustertest.boundary;

import static dev.baton.clustertest.boundary.SharedNodes.APP;
import static dev.baton.testing.Waits.throughout;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** An application's locks delay and deadlock only the requests that they would in Tomcat. */
@ParameterizedClass
@EnumSource(Tomcat.class)
class LocksIT {
  @RegisterExtension static final SharedNodes NODES = new SharedNodes();

  private final Node a;
  private final Node b;
  private final User user = NODES.user(APP);

  LocksIT(Tomcat tomcat) {
    a = NODES.node(tomcat);
    b = NODES.peerOf(tomcat);
  }

  @ParameterizedTest
  @ValueSource(strings = {"get name", "set name ann; get name", "open; flush; get name"})
  void aRequestDoesNotWaitForALockedValueThatItNeverFetched(String script) {
    user.run(a, "put list vector; set name ann");
    Gate locked = user.gate(a);
    Reply holder = user.start(a, "lock list { add list x; setAgain list; %s }", locked);
    locked.awaitReached();

    assertThat(user.run(a, script)).isEqualTo("ann");

    locked.open();
    holder.text();
    user.assertPrints("[x]", "get list", b);
  }

  @Tag("slow")
  @Test
  void aRequestEndsWhileAWebSocketHoldsTheLockOfAValueThatItFetchedMeanwhile() {
    user.run(a, "put list vector; set name ann");
    ScriptSocket socket = user.openSocket(a);
    Gate running = user.gate(a);
    Gate locked = user.gate(a);
    Reply reader = user.start(a, "get name; %s", running);
    running.awaitReached();
    socket.run("thread { lock list { add list x; %s } }".formatted(locked));
    locked.awaitReached();

    running.open();

    assertThat(reader.text()).isEqualTo("ann");
    locked.open();
    user.awaitPrints("[x]", "get list", b);
  }

  @Test
  void printingUnderTheSessionsLockDoesNotDeadlockWithARequestThatLocksAValueFirst() {
    assertBothEndIfOneRepliesUnderTheSessionsLock("fill 20000");
  }

  @Tag("slow")
  @ParameterizedTest
  @ValueSource(strings = {"flush", "fill 300000", "reply", "close"})
  void noOtherWayOfReplyingUnderTheSessionsLockDeadlocks(String reply) {
    assertBothEndIfOneRepliesUnderTheSessionsLock(reply);
  }

  private void assertBothEndIfOneRepliesUnderTheSessionsLock(String reply) {
    user.run(a, "put list vector");
    Gate hasSession = user.gate(a);
    Gate hasList = user.gate(a);
    Reply printer = user.start(a, "add list x; lock session { %s; %s }", hasSession, reply);
    hasSession.awaitReached();
    Reply locker = user.start(a, "lock list { %s; lock session { add list y } }", hasList);

    hasList.pass();
    hasSession.open();

    printer.text();
    locker.text();
    user.assertPrints("[x, y]", "get list", b, a);
  }

  @Test
  void twoRequestsCanFlushUnderTheLocksOfDifferentValues() {
    user.run(a, "put left vector; put right vector");
    Gate hasLeft = user.gate(a);
    Gate hasRight = user.gate(a);
    Gate flushed = user.gate(a);
    String script = "keep left; keep right; lock %1$s { add %1$s x; %2$s; flush; %3$s }";
    Reply left = user.start(a, script, "left", hasLeft, flushed);
    Reply right = user.start(a, script, "right", hasRight, flushed);
    hasLeft.awaitReached();
    hasRight.pass();
    hasLeft.open();

    left.awaitFirstByte();
    right.awaitFirstByte();
    flushed.open();

    left.text();
    user.assertPrints("[x]", "get left", b);
    right.text();
    user.assertPrints("[x]", "get right", b);
  }

  @Tag("slow")
  @Test
  void aValueThatIsLockedDuringAFlushGoesOutBeforeTheLastByteAndDelaysNoOtherValue() {
    user.run(a, "put list vector; put cart list");
    Gate flushed = user.gate(a);
    Reply reply =
        user.start(a, "lock list { add list x; add cart tea; set name ann; flush; %s }", flushed);

    reply.awaitFirstByte();
    user.assertPrints("[tea] ann", "get cart; get name", b);
    flushed.open();

    reply.text();
    user.assertPrints("[x]", "get list", b);
  }

  @Tag("slow")
  @Test
  void theLastByteWaitsForAChangedValueThatAnotherRequestHasLocked() {
    user.run(a, "put list vector");
    Gate changed = user.gate(a);
    Gate flushed = user.gate(a);
    Gate locked = user.gate(a);
    Reply stream = user.start(a, "add list x; %s; flush; %s", changed, flushed);
    changed.awaitReached();
    user.start(a, "lock list { %s }", locked);
    locked.awaitReached();
    changed.open();

    stream.awaitFirstByte();
    flushed.open();
    throughout(Duration.ofMillis(1500), () -> assertThat(stream.isComplete()).isFalse());
    locked.open();

    stream.text();
    user.assertPrints("[x]", "get list", b);
  }

  @Tag("slow")
  @ParameterizedTest
  @ValueSource(strings = {"session", "global"})
  void aValueCanBeReadFirstUnderALockThatItsHooksNeed(String lock) {
    user.run(a, "put list locking; add list x");

    assertThat(user.run(b, "lock %s { get list; add list y }", lock)).isEqualTo("active[x]");

    user.assertPrints("active[x, y]", "get list", a, b);
  }

  @Tag("slow")
  @Test
  void aRequestCanFlushUnderTheLocksThatAValuesHooksNeed() {
    user.run(a, "put list locking");
    Gate flushed = user.gate(a);
    Reply reply =
        user.start(a, "lock session { lock global { add list x; flush; %s; get list } }", flushed);

    reply.awaitFirstByte();
    flushed.open();

    assertThat(reply.text()).isEqualTo("active[x]");
    user.assertPrints("active[x]", "get list", b, a);
  }
}
