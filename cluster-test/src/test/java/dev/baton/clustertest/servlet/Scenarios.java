package dev.baton.clustertest.servlet;

import static dev.baton.clustertest.harness.Waits.eventually;
import static dev.baton.clustertest.harness.Waits.meanwhile;
import static dev.baton.clustertest.harness.Waits.throughout;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.baton.clustertest.harness.Node;
import dev.baton.clustertest.harness.Reply;
import dev.baton.clustertest.harness.Tomcat;
import dev.baton.clustertest.harness.Waits;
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
  private static final String REFUSED = "IllegalStateException";

  /** Runs the scenario under StandardManager and under Baton, and compares the transcripts. */
  abstract void compare(Consumer<Visit> scenario);

  /** The release of the node that gets a scenario's first request. */
  abstract Tomcat firstTomcat();

  @Test
  void aCookieTracksTheSessionWhichIsNewUntilTheClientJoinsIt() {
    compare(
        visit -> {
          assertThat(visit.call("id", "requested", "valid")).isEqualTo("none null false");
          Reply first = visit.get(visit.user, User.path("create", "set x 1", "new"));
          String id = visit.user.id();
          assertThat(first.text()).isEqualTo("true");
          assertThat(first.header("Set-Cookie"))
              .matches("JSESSIONID=[0-9A-F]{32}; Path=.*HttpOnly");
          for (int i = 0; i < 2; i++) {
            assertThat(visit.call("get x", "new", "id", "valid", "fromCookie", "fromUrl", "link"))
                .isEqualTo("1 false %s true true false next", id);
          }
        });
  }

  @Test
  void aRewrittenUrlTracksTheSessionOfAClientWithoutCookies() {
    compare(
        visit -> {
          String link = visit.call("create", "set x 1", "link");
          String parameter = ";jsessionid=" + visit.user.id();
          assertThat(link).isEqualTo("next" + parameter);
          String path = User.path("get x", "fromCookie", "fromUrl", "link");
          Reply reply = visit.get(new User(visit.user.app), path.replace("?", parameter + "?"));
          assertThat(reply.text()).isEqualTo("1 false true " + link);
        });
  }

  @Test
  void anIdThatTheClientMadeUpIsNotAdopted() {
    compare(
        visit -> {
          for (String id : List.of("0123456789ABCDEF0123456789ABCDEF", "../x", ".", "a.b.c")) {
            User stranger = visit.user.presenting(id);
            assertThat(visit.call(stranger, "valid", "id", "create", "new", "valid"))
                .isEqualTo("false none true false");
            assertThat(stranger.id()).isNotEqualTo(id);
          }
        });
  }

  @Test
  void theCreationTimeStaysAndTheLastAccessIsThatOfTheRequestBefore() {
    compare(
        visit -> {
          long[] first = visit.numbers("now", "create", "created", "accessed", "now");
          assertThat(first[1]).isBetween(first[0], first[3]).isEqualTo(first[2]);
          for (int i = 0; i < 2; i++) {
            long before = visit.numbers("set x " + i, "now")[0];
            long later = before + 300;
            eventually().until(() -> System.currentTimeMillis() > later);
            long[] times = visit.numbers("now", "created", "accessed");
            assertThat(times[1]).isEqualTo(first[1]);
            // Nodes pass on ages, which are rounded.
            assertThat(times[2]).isBetween(before - 25, times[0] - 1);
          }
          assertThat(visit.call("get x", "new")).isEqualTo("1 false");
        });
  }

  @Test
  void everyTimeoutValueIsKeptAndOnlyAPositiveOneEndsTheSession() {
    compare(
        visit -> {
          assertThat(visit.call("create", "interval")).isEqualTo("420");
          List<Integer> lasting = List.of(0, -1, Integer.MIN_VALUE, Integer.MAX_VALUE, 3600);
          List<User> users = lasting.stream().map(unused -> new User(visit.user.app)).toList();
          for (int i = 0; i < users.size(); i++) {
            visit.call(users.get(i), "create", "timeout " + lasting.get(i));
          }
          visit.call("set x 1", "timeout 1");
          visit.heard("created", "added x=1", "destroyed x=1", "removed x=1");
          assertThat(visit.call("valid", "id", "requested"))
              .isEqualTo("false none " + visit.user.id());
          assertThat(visit.call("create", "new", "get x", "valid")).isEqualTo("true null false");
          for (int i = 0; i < users.size(); i++) {
            assertThat(visit.call(users.get(i), "interval")).isEqualTo(lasting.get(i).toString());
          }
        });
  }

  @Test
  void aChangedIdKeepsAttributesTimeoutAndCreationTimeAndTheOldIdIsDead() {
    compare(
        visit -> {
          assertThat(visit.call("rename")).isEqualTo(REFUSED);
          visit.call("create", "set csrf t0k3n", "timeout 500");
          long created = visit.numbers("created")[0];
          String old = visit.user.id();
          assertThat(visit.call("set a 1", "rename", "set b 2", "valid", "new", "id"))
              .isEqualTo("true false " + visit.user.id())
              .doesNotContain(old);
          assertThat(visit.call("get csrf", "get a", "get b", "interval"))
              .isEqualTo("t0k3n 1 2 500");
          assertThat(visit.numbers("created")).containsExactly(created);
          assertThat(visit.call(visit.user.presenting(old), "valid", "id")).isEqualTo("false none");
        });
  }

  @Test
  void attributesFollowTheSpecificationAtItsEdges() {
    compare(
        visit -> {
          assertThat(visit.call("create", "names", "get", "remove", "remove x", "set"))
              .isEqualTo("[] null IllegalArgumentException");
          assertThat(visit.call("set x 1", "set y 2", "set é 3", "unserializable z", "names"))
              .isEqualTo("IllegalArgumentException [x, y, é]");
          assertThat(visit.call("set x", "remove y", "names")).isEqualTo("[é]");
          assertThat(visit.call("names", "get x", "get é")).isEqualTo("[é] null 3");
        });
  }

  @Test
  void anInvalidatedSessionRefusesUseAndItsSuccessorStartsEmpty() {
    compare(
        visit -> {
          visit.call("create", "set x 1");
          String id = visit.user.id();
          String[] calls =
              "keep,invalidate,get x,set x 2,remove x,names,new,created,accessed,invalidate,id,interval"
                  .split(",");
          assertThat(visit.call(calls)).isEqualTo((REFUSED + " ").repeat(8) + id + " 420");
          assertThat(visit.call("valid", "create", "set y 1", "invalidate", "create", "names"))
              .isEqualTo("false []");
          assertThat(visit.call("valid", "names")).isEqualTo("true []");
        });
  }

  @Test
  void maxActiveSessionsRefusesAndCountsNewSessionsUntilThereIsRoom() {
    compare(
        visit -> {
          visit.tuned();
          User second = new User(visit.user.app);
          User third = new User(visit.user.app);
          long before = rejected(visit);
          visit.call("create");
          visit.call(second, "create");
          assertThat(visit.call(third, "create")).isEqualTo("TooManyActiveSessionsException");
          assertThat(visit.note("rejected", rejected(visit) - before)).isOne();
          assertThat(visit.call("rename", "set x 1", "get x")).isEqualTo("1");
          visit.call(second, "invalidate");
          assertThat(visit.call(third, "create", "new", "invalidate")).isEqualTo("true");
          visit.call("invalidate");
        });
  }

  private static long rejected(Visit visit) {
    return visit.nodes.stream()
        .mapToLong(node -> node.manager(visit.user.app).number("rejectedSessions"))
        .sum();
  }

  @Test
  void idsComeFromTheConfiguredGenerator() {
    compare(
        visit -> {
          visit.tuned();
          assertThat(visit.call("create", "id")).matches("77[0-9A-F]{46}");
          assertThat(visit.call("rename", "id", "invalidate")).matches("77[0-9A-F]{46}");
        });
  }

  @Test
  void sessionIdAndAttributeListenersHearEachEventOnce() {
    compare(
        visit -> {
          for (String call :
              "create,set x 1,set x 2,setAgain x,set y 3,remove y,remove y".split(",")) {
            visit.call(call);
          }
          visit.call("rename");
          visit.call("invalidate");
          visit.heard(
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
        visit -> {
          visit.call("create", "bind w first");
          visit.call("setAgain w");
          visit.call("poke w");
          visit.call("poke w");
          assertThat(visit.call("get w")).isEqualTo("first/2/open");
          visit.call("bind w second");
          visit.call("timeout 1");
          visit.heard(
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
        visit -> {
          visit.tuned();
          visit.call("create", "bind w same");
          visit.call("setAgain w");
          visit.call("poke w");
          visit.call("invalidate");
          visit.heard(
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
        visit -> {
          visit.call("create");
          Node node = visit.next();
          List<CompletableFuture<String>> clients =
              IntStream.range(0, 8)
                  .mapToObj(
                      client ->
                          meanwhile(
                              () -> {
                                for (int i = 0; i < 15; i++) {
                                  visit.user.call(node, "increment n");
                                }
                                Node any = visit.nodes.get(client % visit.nodes.size());
                                return visit.user.call(any, "set k" + client + " v");
                              }))
                  .toList();
          clients.forEach(CompletableFuture::join);
          assertThat(visit.call("get n", "names"))
              .isEqualTo("120 [k0, k1, k2, k3, k4, k5, k6, k7, n]");
        });
  }

  @Test
  void aWebSocketUsesItsSessionAndIsClosedByTheLogout() {
    compare(
        visit -> {
          visit.call("create", "login", "set x 1", "list cart");
          try (Socket socket = new Socket(visit.user, visit.next())) {
            assertThat(visit.note("socket", socket.call("get x"))).isEqualTo("1");
            socket.call("set x 2");
            socket.call("add cart pear");
            Node other = visit.next();
            eventually()
                .until(() -> visit.user.call(other, "get x", "get cart"), "2 [pear]"::equals);
            visit.call("invalidate");
            assertThat(visit.note("closed", socket.awaitClose()))
                .isEqualTo(Socket.POLICY_VIOLATION);
          }
        });
  }

  @Test
  void anAccessorKeepsTheSessionAliveAndFailsOnceItHasEnded() {
    assumeTrue(firstTomcat() == Tomcat.V11, "Servlet 6.0 has no accessor");
    compare(
        visit -> {
          Node node = visit.nodes.get(0);
          visit.call("create");
          try (Socket socket = new Socket(visit.user, node)) {
            socket.call("accessor timeout 2");
            throughout(
                Duration.ofSeconds(3),
                () -> assertThat(socket.call("accessor set x touched")).isEqualTo("done"));
            assertThat(visit.call("get x", "invalidate")).isEqualTo("touched");
            assertThat(visit.note("socket", socket.call("accessor get x"))).isEqualTo(REFUSED);
          }
        });
  }

  @Test
  void changesMadeDuringANonBlockingWriteAreKept() {
    compare(
        visit -> {
          visit.call("create", "list downloads");
          for (String expected : List.of("[finished]", "[finished, finished]")) {
            assertThat(visit.get(visit.user, "/download").text().length()).isEqualTo(4 << 20);
            assertThat(visit.call("get downloads", "get progress")).isEqualTo(expected + " half");
            visit.call("remove progress");
          }
        });
  }

  @Test
  void aPageKeepsItsSessionBean() {
    compare(
        visit -> {
          assertThat(visit.get(visit.user, "/page.jsp?from=a").text()).isEqualTo("[a]true200");
          visit.get(visit.user, "/page.jsp?from=b");
          assertThat(visit.get(visit.user, "/page.jsp?from=c").text())
              .isEqualTo("[a, b, c]false200");
        });
  }

  @Test
  void streamsOfOneHttp2ConnectionShareTheSession() {
    compare(
        visit -> {
          visit.call("create", "list downloads");
          HttpClient client = HttpClient.newBuilder().version(HttpClient.Version.HTTP_2).build();
          Node node = visit.next();
          assertThat(send(client, visit, node, User.path("protocol")).join()).isEqualTo("HTTP/2.0");
          CompletableFuture<String> held =
              send(client, visit, node, User.path("set a 1", "hold h2", "get b"));
          visit.user.awaitHeld(node, "h2");
          assertThat(send(client, visit, node, User.path("set b 2", "get a", "protocol")).join())
              .isEqualTo("1 HTTP/2.0");
          visit.user.release(node, "h2");
          assertThat(held.join()).isEqualTo("2");
          assertThat(send(client, visit, node, "/download").join().length()).isEqualTo(4 << 20);
          assertThat(visit.call("get a", "get b", "get downloads")).isEqualTo("1 2 [finished]");
        });
  }

  private static CompletableFuture<String> send(
      HttpClient client, Visit visit, Node node, String path) {
    HttpRequest request =
        HttpRequest.newBuilder(node.uri(visit.user.app + path))
            .header("Cookie", "JSESSIONID=" + visit.user.id())
            .timeout(Waits.LIMIT)
            .build();
    return client
        .sendAsync(request, HttpResponse.BodyHandlers.ofString())
        .thenApply(HttpResponse::body);
  }
}
