package dev.baton.clustertest.boundary;

import static dev.baton.clustertest.boundary.SharedNodes.APP;
import static dev.baton.clustertest.boundary.SharedNodes.LISTENING;
import static dev.baton.clustertest.boundary.SharedNodes.OTHER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.boundary.app.Hooks;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Serialization hooks and activation callbacks never run inside a call of the application. */
@ParameterizedClass
@EnumSource(Tomcat.class)
class HookThreadsIT {
  @RegisterExtension static final SharedNodes NODES = new SharedNodes();

  private final Node a;
  private final Node b;
  private final User user = NODES.user(APP);

  HookThreadsIT(Tomcat tomcat) {
    a = NODES.node(tomcat);
    b = NODES.peerOf(tomcat);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "fill 20000",
        "fill 300000",
        "flush; work 100",
        "flush; add value y; flush",
        "rename",
        "include /app { flush }"
      })
  void threadLocalsSurviveAStreamedReply(String steps) {
    user.run(a, "put value activated");
    String id = user.sessionId();

    assertThat(user.run(a, "setLocal kept; add value x; %s; takeLocal", steps)).isEqualTo("kept");

    assertThat(user.peek(b, "get value")).startsWith("[x");
    assertOutsideApplication(user.hooks(a, APP, id, "value"), "write");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "reply",
        "close",
        "redirect",
        "error",
        "forward /app { add value y }",
        "async { add value y }",
        "async { add value y; flush; work 100 }",
        "async { add value y; close }",
        "dispatch { add value y; fill 300000 }"
      })
  void noHookRunsInsideACallThatCompletesTheReply(String steps) {
    user.run(a, "put value activated");

    user.start(a, "add value x; %s", steps).awaitEnd();

    assertThat(user.peek(b, "get value")).startsWith("[x");
    assertOutsideApplication(user.hooks(a, "value"), "write", "passivate");
  }

  @Test
  void threadLocalsSurviveTheFirstReadOnAnotherNode() {
    user.run(a, "put value activated; add value x");

    assertThat(user.run(b, "setLocal kept; get value; takeLocal")).isEqualTo("[x] kept");

    assertOutsideApplication(user.hooks(b, "value"), "read", "activate");
  }

  @ParameterizedTest
  @ValueSource(strings = {"remove value", "set value other", "invalidate"})
  void threadLocalsSurviveDecodingAValueForAListener(String step) {
    User listened = NODES.user(LISTENING);
    listened.start(a, "put value activated").awaitEnd();
    // A peer's listener would decode the value at once. After a swap, only the step does.
    a.manager(LISTENING).invoke("unload");

    assertThat(listened.run(a, "setLocal kept; %s; takeLocal", step)).isEqualTo("kept");

    assertOutsideApplication(listened.hooks(a, "value"), "read");
  }

  @Test
  void threadLocalsSurviveReadingAndSettingFromAWebSocket() {
    user.run(b, "put old activated");
    ScriptSocket socket = user.openSocket(a);

    assertThat(socket.run("setLocal kept; get old; put new activated; takeLocal"))
        .isEqualTo("[] kept");

    user.assertPrints("[]", "get new", b);
    assertOutsideApplication(user.hooks(a, "old"), "read");
    assertOutsideApplication(user.hooks(a, "new"), "write");
  }

  @ParameterizedTest
  @ValueSource(strings = {"include", "forward"})
  void noHookRunsInsideADispatchToAnotherApplication(String dispatch) {
    user.run(b, "open; include /other { put value activated }");

    user.run(a, "open; %s /other { add value x }", dispatch);

    user.assertPrints("[x]", "open; include /other { get value }", b);
    for (Node node : List.of(a, b)) {
      assertOutsideApplication(user.hooks(node, OTHER, user.sessionId(), "value"), "write", "read");
    }
  }

  @Test
  void threadLocalsSurviveASessionAccessor() {
    // Tomcat 10.1 has no accessor, so it is only ever the peer here.
    Node node = NODES.node(Tomcat.V11);
    Node peer = NODES.peerOf(Tomcat.V11);
    user.run(a, "put value activated");
    ScriptSocket socket = user.openSocket(node);

    assertThat(socket.run("setLocal kept; accessor { add value x }; takeLocal")).isEqualTo("kept");
    user.assertPrints("[x]", "get value", peer);
    assertThat(user.run(node, "setLocal kept; accessor { add value y }; takeLocal"))
        .isEqualTo("kept");
    user.assertPrints("[x, y]", "get value", peer);

    assertOutsideApplication(user.hooks(node, "value"), "write");
  }

  private static void assertOutsideApplication(List<String> calls, String... expected) {
    assertThat(calls).noneMatch(call -> call.endsWith(Hooks.INSIDE_APPLICATION)).contains(expected);
  }
}
