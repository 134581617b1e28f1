package dev.baton.clustertest.boundary;

import static dev.baton.clustertest.boundary.SharedNodes.APP;
import static dev.baton.clustertest.boundary.SharedNodes.lone;
import static dev.baton.testing.Waits.throughout;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** A value that cannot be encoded for a while stays on the peers, and fails no other request. */
@ParameterizedClass
@EnumSource(Tomcat.class)
class PassingFailuresIT {
  @RegisterExtension static final SharedNodes NODES = new SharedNodes();

  private final Node a;
  private final Node b;
  private final User user = NODES.user(APP);

  PassingFailuresIT(Tomcat tomcat) {
    a = NODES.node(tomcat);
    b = NODES.peerOf(tomcat);
  }

  @Test
  void aListThatARequestKeepsChangingFailsNoRequestThatReadsOnlyAString() {
    user.run(a, "put lines list; addLines lines 3000; set name ann");
    Gate adding = user.gate(a);
    Reply job = user.start(a, "keep lines; addLinesDuring lines { %s }; size lines", adding);
    adding.awaitReached();

    for (int i = 0; i < 20; i++) {
      user.assertPrints("ann", "get name", a);
    }

    adding.open();
    user.assertPrints(job.text(), "size lines", b);
  }

  @Test
  void aListThatAThreadKeepsChangingStaysOnThePeer() {
    user.run(a, "put lines list; addLines lines 3000");
    Gate started = user.gate(a);
    Gate adding = user.gate(a);
    user.run(a, "keep lines; thread { %s; addLinesDuring lines { %s } }", started, adding);
    started.pass();
    adding.awaitReached();

    for (int i = 0; i < 3; i++) {
      user.start(a, "size lines").awaitEnd();

      assertThat(user.peek(b, "size lines")).isNotEqualTo("null").asInt().isGreaterThan(2999);
    }
  }

  @Test
  void aConcurrentModificationKeepsTheLastGoodValueAndIsRetriedWithNoFurtherRequest() {
    assertKeptAndRetried("ConcurrentModificationException", "add value y");
  }

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({
    "IllegalStateException, add value y",
    "IOException, add value y; setAgain value",
    "ConcurrentModificationException, add value y; flush; work 50"
  })
  void soDoesAHookThatThrowsForAWhile(String exception, String change) {
    assertKeptAndRetried(exception, change);
  }

  private void assertKeptAndRetried(String exception, String change) {
    user.run(a, "put value hooked; add value x");
    user.failWrites(a, "value", exception);

    user.start(a, change).awaitEnd();
    user.assertPrints("[x]", "get value", b);
    user.run(a, "set name ann");
    user.assertPrints("[x] ann", "get value; get name", b);

    user.recover(a, "value");
    user.awaitPrints("[x, y]", "get value", b);
  }

  @Tag("slow")
  @Test
  void aNewValueWhoseHookFailsAtFirstIsSentOnceItWorks() {
    user.run(a, "open");
    user.failWrites(a, "value", "IllegalStateException");
    user.start(a, "put value hooked; add value x").awaitEnd();

    user.recover(a, "value");

    user.awaitPrints("[x]", "get value", b);
  }

  @Tag("slow")
  @Test
  void aRetryDoesNotOverwriteWhatAnotherNodeHasWrittenSince() {
    user.run(a, "put value hooked; add value x");
    user.failWrites(a, "value", "ConcurrentModificationException");
    user.start(a, "add value old").awaitEnd();

    user.run(b, "add value new");
    user.recover(a, "value");

    throughout(Duration.ofSeconds(3), () -> user.assertPrints("[x, new]", "get value", b));
    user.assertPrints("[x, new]", "get value", a);
  }

  @Test
  void aStopDuringAFailureSavesTheLastGoodValue() {
    User alone = NODES.user(lone(a));
    alone.run(a, "put value hooked; add value x");
    alone.failWrites(a, "value", "IllegalStateException");
    alone.start(a, "add value y").awaitEnd();

    Logins.control(a, lone(a), "reload");

    alone.assertPrints("[x]", "get value", a);
  }
}
