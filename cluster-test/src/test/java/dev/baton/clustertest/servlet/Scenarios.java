package dev.baton.clustertest.servlet;

import static dev.baton.testing.Waits.eventually;
import static dev.baton.testing.Waits.inBackground;
import static dev.baton.testing.Waits.throughout;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.baton.testing.Response;
import dev.baton.testing.Waits;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What an application may expect of its sessions, under any manager and on any number of nodes. */
abstract class Scenarios {
  private static final String REJECTED = "IllegalStateException";

  /** Runs the scenario under StandardManager and under Baton, and compares the transcripts. */
  abstract void compare(Consumer<ScenarioRun> scenario);

  /** The release of the node that gets a scenario's first request. */
  abstract Tomcat firstTomcat();

  @Test
  void aCookieTracksTheSessionWhichIsNewUntilTheClientJoinsIt() {
    compare(
        run -> {
          assertThat(run.call("id", "requested", "valid")).isEqualTo("none null false");
          Response first = run.get(run.user, User.path("create", "set x 1", "new"));
          String id = run.user.id();
          assertThat(first.text()).isEqualTo("true");
          assertThat(first.header("Set-Cookie"))
              .matches("JSESSIONID=[0-9A-F]{32}; Path=.*HttpOnly");
          for (int i = 0; i < 2; i++) {
            assertThat(run.call("get x", "new", "id", "valid", "fromCookie", "fromUrl", "link"))
                .isEqualTo("1 false %s true true false next", id);
          }
        });
  }

  @Test
  void aRewrittenUrlTracksTheSessionOfAClientWithoutCookies() {
    compare(
        run -> {
          String link = run.call("create", "set x 1", "link");
          String parameter = ";jsessionid=" + run.user.id();
          assertThat(link).isEqualTo("next" + parameter);
          String path = User.path("get x", "fromCookie", "fromUrl", "link");
          Response response = run.get(new User(run.user.app), path.replace("?", parameter + "?"));
          assertThat(response.text()).isEqualTo("1 false true " + link);
        });
  }

  @Test
  void anIdThatTheClientMadeUpIsNotAdopted() {
    compare(
        run -> {
          for (String id : List.of("0123456789ABCDEF0123456789ABCDEF", "../x", ".", "a.b.c")) {
            User client = run.user.withSessionId(id);
            assertThat(run.call(client, "valid", "id", "create", "new", "valid"))
                .isEqualTo("false none true false");
            assertThat(client.id()).isNotEqualTo(id);
          }
        });
  }

  @Test
  void theCreationTimeStaysAndTheLastAccessIsThatOfTheRequestBefore() {
    compare(
        run -> {
          long[] first = run.numbers("now", "create", "created", "accessed", "now");
          assertThat(first[1]).isBetween(first[0], first[3]).isEqualTo(first[2]);
          for (int i = 0; i < 2; i++) {
            long before = run.numbers("set x " + i, "now")[0];
            long later = before + 300;
            eventually().until(() -> System.currentTimeMillis() > later);
            long[] times = run.numbers("now", "created", "accessed");
            assertThat(times[1]).isEqualTo(first[1]);
            // Nodes exchange ages, which are rounded.
            assertThat(times[2]).isBetween(before - 25, times[0] - 1);
          }
          assertThat(run.call("get x", "new")).isEqualTo("1 false");
        });
  }

  @Test
  void everyTimeoutValueIsKeptAndOnlyAPositiveOneEndsTheSession() {
    compare(
        run -> {
          assertThat(run.call("create", "interval")).isEqualTo("420");
          List<Integer> lasting = List.of(0, -1, Integer.MIN_VALUE, Integer.MAX_VALUE, 3600);
          List<User> users = lasting.stream().map(unused -> new User(run.user.app)).toList();
          for (int i = 0; i < users.size(); i++) {
            run.call(users.get(i), "create", "timeout " + lasting.get(i));
          }
          run.call("set x 1", "timeout 1");
          run.awaitEvents("created", "added x=1", "destroyed x=1", "removed x=1");
          assertThat(run.call("valid", "id", "requested")).isEqualTo("false none " + run.user.id());
          assertThat(run.call("create", "new", "get x", "valid")).isEqualTo("true null false");
          for (int i = 0; i < users.size(); i++) {
            assertThat(run.call(users.get(i), "interval")).isEqualTo(lasting.get(i).toString());
          }
        });
  }

  @Test
  void aChangedIdKeepsAttributesTimeoutAndCreationTimeAndTheOldIdIsDead() {
    compare(
        run -> {
          assertThat(run.call("rename")).isEqualTo(REJECTED);
          run.call("create", "set csrf t0k3n", "timeout 500");
          long created = run.numbers("created")[0];
          String old = run.user.id();
          assertThat(run.call("set a 1", "rename", "set b 2", "valid", "new", "id"))
              .isEqualTo("true false " + run.user.id())
              .doesNotContain(old);
          assertThat(run.call("get csrf", "get a", "get b", "interval")).isEqualTo("t0k3n 1 2 500");
          assertThat(run.numbers("created")).containsExactly(created);
          assertThat(run.call(run.user.withSessionId(old), "valid", "id")).isEqualTo("false none");
        });
  }

  @Test
  void attributesFollowTheSpecificationAtItsEdges() {
    compare(
        run -> {
          assertThat(run.call("create", "names", "get", "remove", "remove x", "set"))
              .isEqualTo("[] null IllegalArgumentException");
          assertThat(run.call("set x 1", "set y 2", "set é 3", "unserializable z", "names"))
              .isEqualTo("IllegalArgumentException [x, y, é]");
          assertThat(run.call("set x", "remove y", "names")).isEqualTo("[é]");
          assertThat(run.call("names", "get x", "get é")).isEqualTo("[é] null 3");
        });
  }

  @Test
  void anInvalidatedSessionRejectsUseAndItsSuccessorStartsEmpty() {
    compare(
        run -> {
          run.call("create", "set x 1");
          String id = run.user.id();
          String[] calls =
              "keep,invalidate,get x,set x 2,remove x,names,new,created,accessed,invalidate,id,interval"
                  .split(",");
          assertThat(run.call(calls)).isEqualTo((REJECTED + " ").repeat(8) + id + " 420");
          assertThat(run.call("valid", "create", "set y 1", "invalidate", "create", "names"))
              .isEqualTo("false []");
          assertThat(run.call("valid", "names")).isEqualTo("true []");
        });
  }

  @Test
  void maxActiveSessionsRejectsAndCountsNewSessionsUntilThereIsRoom() {
    compare(
        run -> {
          run.tuned();
          User second = new User(run.user.app);
          User third = new User(run.user.app);
          long before = rejected(run);
          run.call("create");
          run.call(second, "create");
          assertThat(run.call(third, "create")).isEqualTo("TooManyActiveSessionsException");
          assertThat(run.note("rejected", rejected(run) - before)).isOne();
          assertThat(run.call("rename", "set x 1", "get x")).isEqualTo("1");
          run.call(second, "invalidate");
          assertThat(run.call(third, "create", "new", "invalidate")).isEqualTo("true");
          run.call("invalidate");
        });
  }

  private static long rejected(ScenarioRun run) {
    return run.nodes.stream()
        .mapToLong(node -> node.manager(run.user.app).number("rejectedSessions"))
        .sum();
  }

  @Test
  void idsComeFromTheConfiguredGenerator() {
    compare(
        run -> {
          run.tuned();
          assertThat(run.call("create", "id")).matches("77[0-9A-F]{46}");
          assertThat(run.call("rename", "id", "invalidate")).matches("77[0-9A-F]{46}");
        });
  }

  @Test
  void sessionIdAndAttributeListenersReceiveEachEventOnce() {
    compare(
        run -> {
          for (String call :
              "create,set x 1,set x 2,setAgain x,set y 3,remove y,remove y".split(",")) {
            run.call(call);
          }
          run.call("rename");
          run.call("invalidate");
          run.awaitEvents(
              "created",
              "added x=1",
              "replaced x=1",
              "replaced x=2",
              "added y=3",
              "removed y=3",
              "container renamed",
              "renamed",
              "destroyed x=2",
              "removed x=2");
        });
  }

  @Test
  void aValueIsBoundOnceAndUnboundOnceHoweverItIsUsed() {
    compare(
        run -> {
          run.call("create", "bind w first");
          run.call("setAgain w");
          run.call("modify w");
          run.call("modify w");
          assertThat(run.call("get w")).isEqualTo("first/2/open");
          run.call("bind w second");
          run.call("timeout 1");
          run.awaitEvents(
              "created",
              "bound first",
              "added w",
              "replaced w",
              "bound second",
              "unbound first",
              "replaced w",
              "destroyed x=null",
              "unbound second",
              "removed w");
        });
  }

  @Test
  void theUnchangedValueSwitchesAreHonoured() {
    compare(
        run -> {
          run.tuned();
          run.call("create", "bind w same");
          run.call("setAgain w");
          run.call("modify w");
          run.call("invalidate");
          run.awaitEvents(
              "created",
              "bound same",
              "added w",
              "bound same",
              "unbound same",
              "destroyed x=null",
              "unbound same",
              "removed w");
        });
  }

  @Test
  void parallelRequestsShareOneSessionObjectAndLoseNothing() {
    compare(
        run -> {
          run.call("create");
          Node node = run.next();
          List<CompletableFuture<String>> clients =
              IntStream.range(0, 8)
                  .mapToObj(
                      client ->
                          inBackground(
                              () -> {
                                for (int i = 0; i < 15; i++) {
                                  run.user.call(node, "increment n");
                                }
                                Node any = run.nodes.get(client % run.nodes.size());
                                return run.user.call(any, "set k" + client + " v");
                              }))
                  .toList();
          clients.forEach(CompletableFuture::join);
          assertThat(run.call("get n", "names"))
              .isEqualTo("120 [k0, k1, k2, k3, k4, k5, k6, k7, n]");
        });
  }

  @Test
  void aWebSocketUsesItsSessionAndIsClosedByTheLogout() {
    compare(
        run -> {
          run.call("create", "login", "set x 1", "list cart");
          try (WebSocketClient socket = new WebSocketClient(run.user, run.next())) {
            assertThat(run.note("socket", socket.call("get x"))).isEqualTo("1");
            socket.call("set x 2");
            socket.call("add cart pear");
            Node other = run.next();
            eventually().until(() -> run.user.call(other, "get x", "get cart"), "2 [pear]"::equals);
            run.call("invalidate");
            assertThat(run.note("closed", socket.awaitClose()))
                .isEqualTo(WebSocketClient.POLICY_VIOLATION);
          }
        });
  }

  @Test
  void anAccessorKeepsTheSessionAliveAndFailsOnceItHasEnded() {
    assumeTrue(firstTomcat() == Tomcat.V11, "Servlet 6.0 has no accessor");
    compare(
        run -> {
          Node node = run.nodes.get(0);
          run.call("create");
          try (WebSocketClient socket = new WebSocketClient(run.user, node)) {
            socket.call("accessor timeout 2");
            throughout(
                Duration.ofSeconds(3),
                () -> assertThat(socket.call("accessor set x touched")).isEqualTo("done"));
            assertThat(run.call("get x", "invalidate")).isEqualTo("touched");
            assertThat(run.note("socket", socket.call("accessor get x"))).isEqualTo(REJECTED);
          }
        });
  }

  @Test
  void changesMadeDuringANonBlockingWriteAreKept() {
    compare(
        run -> {
          run.call("create", "list downloads");
          for (String expected : List.of("[finished]", "[finished, finished]")) {
            assertThat(run.get(run.user, "/download").text().length()).isEqualTo(4 << 20);
            assertThat(run.call("get downloads", "get progress")).isEqualTo(expected + " half");
            run.call("remove progress");
          }
        });
  }

  @Test
  void aPageKeepsItsSessionBean() {
    compare(
        run -> {
          assertThat(run.get(run.user, "/page.jsp?from=a").text()).isEqualTo("[a]true200");
          run.get(run.user, "/page.jsp?from=b");
          assertThat(run.get(run.user, "/page.jsp?from=c").text()).isEqualTo("[a, b, c]false200");
        });
  }

  @Test
  void streamsOfOneHttp2ConnectionShareTheSession() {
    compare(
        run -> {
          run.call("create", "list downloads");
          HttpClient client = HttpClient.newBuilder().version(HttpClient.Version.HTTP_2).build();
          Node node = run.next();
          assertThat(send(client, run, node, User.path("protocol")).join()).isEqualTo("HTTP/2.0");
          CompletableFuture<String> held =
              send(client, run, node, User.path("set a 1", "hold h2", "get b"));
          run.user.awaitHeld(node, "h2");
          assertThat(send(client, run, node, User.path("set b 2", "get a", "protocol")).join())
              .isEqualTo("1 HTTP/2.0");
          run.user.release(node, "h2");
          assertThat(held.join()).isEqualTo("2");
          assertThat(send(client, run, node, "/download").join().length()).isEqualTo(4 << 20);
          assertThat(run.call("get a", "get b", "get downloads")).isEqualTo("1 2 [finished]");
        });
  }

  private static CompletableFuture<String> send(
      HttpClient client, ScenarioRun run, Node node, String path) {
    HttpRequest request =
        HttpRequest.newBuilder(node.uri(run.user.app + path))
            .header("Cookie", "JSESSIONID=" + run.user.id())
            .timeout(Waits.LIMIT)
            .build();
    return client
        .sendAsync(request, HttpResponse.BodyHandlers.ofString())
        .thenApply(HttpResponse::body);
  }
}
