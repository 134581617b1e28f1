package dev.baton.clustertest.ownership;

import static dev.baton.clustertest.ownership.OwnershipNodes.APP;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.boundary.Gate;
import dev.baton.clustertest.boundary.Reply;
import dev.baton.clustertest.boundary.User;
import dev.baton.testing.cluster.Node;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * A request that runs on gives its session to another node. Each long request stays open until the
 * other node's has ended, so a test would hang if it did not yield.
 */
class LongRequestsIT {
  @RegisterExtension static final OwnershipNodes NODES = new OwnershipNodes();

  private static final String BODY = "file";

  /** Each script fetches the cart, waits, and then makes a change. */
  enum Kind {
    LONG_POLL("keep cart; %s; %s"),
    ASYNC_TASK("open; async { keep cart; %s; %s }"),
    PARKED("open; park { keep cart; %s; %s }"),
    UPLOAD("keep cart; %s; upload; %s"),
    STREAM("keep cart; flush; %s; %s; fill 10"),
    ASYNC_STREAM("open; park { keep cart; flush; %s; %s; fill 10 }");

    private final String script;

    Kind(String script) {
      this.script = script;
    }

    boolean streams() {
      return script.contains("flush");
    }
  }

  private record LongRequest(Reply reply, Runnable resumption) {
    static LongRequest start(Kind kind, User user, Node node, String change) {
      Gate fetched = user.gate(node);
      String script = kind.script.formatted(fetched, change);
      if (kind == Kind.UPLOAD) {
        Reply reply = user.startUpload(node, BODY.length(), script);
        fetched.pass();
        return new LongRequest(reply, () -> reply.upload(BODY));
      }
      Reply reply = user.start(node, script);
      fetched.awaitReached();
      if (kind.streams()) {
        reply.awaitFirstByte();
      }
      return new LongRequest(reply, fetched::open);
    }

    Reply resume() {
      resumption.run();
      return reply;
    }
  }

  private final Node a = NODES.a();
  private final Node b = NODES.b();
  private final User user = NODES.user(APP);

  @ParameterizedTest
  @EnumSource(names = {"UPLOAD", "PARKED"})
  void itsLaterChangeIsKeptIfTheOtherNodeChangedSomethingElse(Kind kind) {
    assertChangeIsKept(kind, a, b);
  }

  @ParameterizedTest
  @EnumSource(names = {"LONG_POLL", "STREAM"})
  void itsLaterChangeIsRefusedIfTheOtherNodeChangedTheSameValue(Kind kind) {
    assertChangeIsRefused(kind, a, b);
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource
  void bothHoldForEveryKindOfLongRequestOnBothTomcats(Kind kind) {
    assertChangeIsKept(kind, a, b);
    assertChangeIsKept(kind, b, a);
    assertChangeIsRefused(kind, a, b);
    assertChangeIsRefused(kind, b, a);
  }

  private static void assertChangeIsKept(Kind kind, Node owner, Node other) {
    User shopper = NODES.user(APP);
    shopper.run(owner, "put cart list");
    LongRequest request = LongRequest.start(kind, shopper, owner, "add cart tea; set note late");

    NODES.assertOneHandover(APP, () -> shopper.run(other, "get cart; set name ann"));
    NODES.assertNoOwnershipNeeded(APP, () -> shopper.run(other, "set name bob"));
    request.resume().text();

    shopper.assertPrints("[tea] late bob", "get cart; get note; get name", NODES.all());
  }

  private static void assertChangeIsRefused(Kind kind, Node owner, Node other) {
    User shopper = NODES.user(APP);
    shopper.run(owner, "put cart list");
    long refused = NODES.count(APP, "refusedChanges");
    LongRequest request = LongRequest.start(kind, shopper, owner, "add cart tea");

    shopper.run(other, "add cart milk");
    Reply reply = request.resume();

    if (kind.streams()) {
      assertThat(reply.wasCut()).as("the stream was cut").isTrue();
    } else {
      assertThat(reply.status()).isEqualTo(503);
      reply.awaitEnd();
    }
    shopper.assertPrints("[milk]", "get cart", NODES.all());
    assertThat(shopper.run(owner, "get cart")).isEqualTo("[milk]");
    assertThat(NODES.count(APP, "refusedChanges")).isEqualTo(refused + 1);
  }

  @Test
  void itMaySetAnAttributeThatItNeverReadAndNeedsNoOwnershipToEnd() {
    user.run(a, "put cart list");
    LongRequest writer = LongRequest.start(Kind.LONG_POLL, user, a, "set name ann");
    LongRequest reader = LongRequest.start(Kind.LONG_POLL, user, a, "get cart");
    user.run(b, "add cart milk; set name bob");

    NODES.assertNoOwnershipNeeded(APP, () -> assertThat(reader.resume().text()).isEqualTo("[]"));
    writer.resume().text();

    user.assertPrints("[milk] ann", "get cart; get name", NODES.all());
  }

  /** The node then has two instances of the cart: the long request's, and the later one. */
  @Test
  void itDoesNotOverwriteAChangeThatItsOwnNodeMadeAfterTheSessionCameBack() {
    user.run(a, "put cart list");
    LongRequest request = LongRequest.start(Kind.PARKED, user, a, "add cart tea");
    user.run(b, "add cart milk");
    assertThat(user.run(a, "add cart rice; get cart")).isEqualTo("[milk, rice]");

    assertThat(request.resume().status()).isEqualTo(503);

    user.assertPrints("[milk, rice]", "get cart", NODES.all());
  }

  @Test
  void aChangeThatItMadeBeforeItYieldedIsKeptOrRefusedButNeverLost() {
    user.run(a, "put cart list");
    Gate changed = user.gate(a);
    Reply slow = user.start(a, "add cart tea; %s", changed);
    changed.awaitReached();

    user.run(b, "add cart milk");
    changed.open();

    assertThat(slow.status()).isIn(200, 503);
    user.assertPrints(slow.status() == 200 ? "[tea, milk]" : "[milk]", "get cart", NODES.all());
  }
}
