package dev.baton.clustertest.boundary;

import static dev.baton.clustertest.boundary.SharedNodes.APP;
import static dev.baton.clustertest.boundary.SharedNodes.LISTENING;
import static dev.baton.clustertest.boundary.SharedNodes.QUIET;
import static dev.baton.clustertest.boundary.SharedNodes.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which values a request encodes and sends, and how often. */
@ParameterizedClass
@EnumSource(Tomcat.class)
class EncodingIT {
  @RegisterExtension static final SharedNodes NODES = new SharedNodes();

  private final Node a;
  private final Node b;
  private final User user = NODES.user(APP);

  EncodingIT(Tomcat tomcat) {
    a = NODES.node(tomcat);
    b = NODES.peerOf(tomcat);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "add value x",
        "add value x; setAgain value",
        "add value x; reply",
        "add value x; reply; close",
        "add value x; fill 20000; fill 20000",
        "add value x; redirect",
        "add value x; error",
        "add value x; throw",
        "add value x; forward /app { get value }",
        "dispatch { add value x }"
      })
  void aRequestEncodesAChangedValueOnce(String script) {
    user.run(a, "put value hooked");
    assertThat(writes("value")).isEqualTo(1);

    user.start(a, script).awaitEnd();

    assertThat(writes("value")).isEqualTo(2);
    user.assertPrints("[x]", "get value", b);
  }

  @Test
  void aRequestEncodesOnlyWhatItFetchedOrSet() {
    user.run(a, "put fetched hooked; put untouched hooked; put busy hooked");
    Gate fetched = user.gate(a);
    user.start(a, "keep busy; %s", fetched);
    fetched.awaitReached();

    user.start(a, "names; get fetched; put fresh hooked").awaitEnd();

    assertThat(Stream.of("fetched", "fresh", "untouched", "busy").map(this::writes))
        .containsExactly(2, 1, 1, 1);
  }

  private int writes(String attribute) {
    return (int) user.hooks(a, attribute).stream().filter(call -> call.startsWith("write")).count();
  }

  @ParameterizedTest
  @ValueSource(strings = {"open", "set name ann", "open; flush; work 50"})
  void anotherRequestDoesNotSendHalfOfAStep(String script) {
    user.run(a, "put account list");
    Gate halfway = user.gate(a);
    Reply transfer =
        user.start(
            a,
            "lock session { add account debit; set from 1; %s; add account credit; set to 1 }",
            halfway);
    halfway.awaitReached();

    user.start(a, script).awaitEnd();

    user.assertPrints("[] null null", "get account; get from; get to", b);
    halfway.open();
    transfer.text();
    user.assertPrints("[debit, credit] 1 1", "get account; get from; get to", b);
  }

  @ParameterizedTest
  @ValueSource(strings = {"%s", "async { %s }", "dispatch { %s }"})
  void norDoesARequestThatWasAlreadyRunningWhenTheStepBegan(String place) {
    user.run(a, "put account list; set name ann");
    Gate running = user.gate(a);
    Gate halfway = user.gate(a);
    Reply other = user.start(a, "get name; %s", running);
    running.awaitReached();
    Gate begin = user.gate(a);
    String step = "%s; lock session { add account debit; %s; add account credit }";
    Reply transfer = user.start(a, "open; " + place, step.formatted(begin, halfway));
    begin.pass();
    halfway.awaitReached();

    running.open();
    other.awaitEnd();

    user.assertPrints("[]", "get account", b);
    halfway.open();
    transfer.text();
    user.assertPrints("[debit, credit]", "get account", b);
  }

  @Test
  void whatAnotherApplicationChangedInAnIncludeIsSentBeforeTheFirstByte() {
    user.run(a, "open; include /other { put value hooked }");

    user.start(a, "open; include /other { add value x }; flush; %s", user.gate(a)).awaitFirstByte();

    user.assertPrints("[x]", "open; include /other { get value }", b);
  }

  @ParameterizedTest
  @CsvSource({
    "executor { add value x }, [x]",
    "keep value; executor { add value x }, [x]",
    "executor { put value hooked; add value x }, [x]",
    "executor { set value x }, x",
    "executor { remove value }, null"
  })
  void whatAnExecutorChangesWhileTheRequestWaitsIsSentBeforeTheReply(String script, String value) {
    user.run(a, "put value hooked");

    user.run(a, script);

    user.assertPrints(value, "get value", b);
  }

  @ParameterizedTest
  @ValueSource(strings = {"string", "integer", "double", "filledList"})
  void settingAnEqualValueSendsNothingFromEitherNode(String kind) {
    User quiet = NODES.user(QUIET);
    quiet.run(a, "put value %s", kind);
    long sent = deltasSent();

    for (Node node : List.of(a, b, b, a)) {
      quiet.start(node, "put value %s; reply", kind).awaitEnd();
    }
    assertThat(deltasSent()).isEqualTo(sent);

    quiet.run(a, "set value different");
    assertThat(deltasSent()).isEqualTo(sent + 1);
  }

  private long deltasSent() {
    return Stream.of(a, b)
        .mapToLong(node -> node.manager(QUIET).number("counterSend_EVT_SESSION_DELTA"))
        .sum();
  }

  @Test
  void anEqualValueStillReplacesTheInstanceAndIsWatched() {
    user.run(a, "put cart filledList");

    assertThat(user.run(a, "keep cart; put cart filledList; same cart")).isEqualTo("false");
    user.run(a, "add cart milk");

    user.assertPrints("[tea, 2, milk]", "get cart", b, a);
  }

  @Test
  void aValueThatEqualsOnlyThisNodesLastWriteIsSent() {
    user.run(a, "set name ann; put cart filledList");
    user.run(b, "set name bob; add cart milk");

    user.run(a, "set name ann; put cart filledList");

    user.assertPrints("ann [tea, 2]", "get name; get cart", b, a);
  }

  @Test
  void withAListenerAnEqualValueIsAnEventOnEveryNode() {
    User listened = NODES.user(LISTENING);
    listened.run(a, "set name ann");

    listened.run(a, "set name ann");

    assertThat(listened.hooks(a, "name")).hasSize(1);
    soon().untilAsserted(() -> assertThat(listened.hooks(b, "name")).containsExactly("replaced"));
  }
}
