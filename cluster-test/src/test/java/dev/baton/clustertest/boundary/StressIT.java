package dev.baton.clustertest.boundary;

import static dev.baton.clustertest.boundary.SharedNodes.APP;
import static dev.baton.clustertest.boundary.SharedNodes.LISTENING;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.boundary.app.Hooks;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Parallel requests of one session lock, change, print, flush, go async and throw, in random order.
 * A seed fixes their scripts, but not how the threads interleave.
 */
class StressIT {
  @RegisterExtension static final SharedNodes NODES = new SharedNodes();

  private static final Long REPLAY = Long.getLong("seed");
  private static final String COMMAND =
      "mvn verify -pl cluster-test -am -Dtest=none -Dsurefire.failIfNoSpecifiedTests=false"
          + " -Dit.test=StressIT -Dfailsafe.failIfNoSpecifiedTests=false -Dseed=";

  private static final int CLIENTS = 6;

  /** Each request may queue for a lock behind all others, each of which flushes under it. */
  private static final Duration LIMIT = Duration.ofSeconds(40);

  private static final String PUT_ALL =
      "put log vector; put cart list; put first hooked; put second activated";
  private static final String READ_PERMANENT = "get log; get cart";
  private static final String READ_ALL =
      "names; get log; get cart; get first; get second; get name; get colour";

  @Test
  void noRequestHangsOrIsRefusedAndThePeerEndsWithTheSameValues() {
    runAtOnce(seeds(), StressIT::runOnOneNode);
  }

  /** A request that waits for a lock may have to yield the session, and may then be refused. */
  @Tag("slow")
  @Test
  void spreadOverBothNodesNoRequestHangsAndNoConfirmedItemIsLost() {
    runAtOnce(seeds(), StressIT::runOnBothNodes);
  }

  private static LongStream seeds() {
    return REPLAY == null ? new Random().longs(10) : LongStream.of(REPLAY);
  }

  @Tag("slow")
  @DisabledIfSystemProperty(named = "seed", matches = ".+")
  @Test
  void theSameHoldsForManyMoreSeeds() {
    for (int round = 0; round < 15; round++) {
      runAtOnce(seeds(), StressIT::runOnOneNode);
    }
  }

  /** Each seed has a session of its own. They run together, since they mostly wait for locks. */
  private static void runAtOnce(LongStream seeds, LongConsumer run) {
    joinAll(seeds.mapToObj(seed -> () -> runAndReport(seed, run)));
  }

  private static void runAndReport(long seed, LongConsumer run) {
    try {
      run.accept(seed);
    } catch (AssertionError | RuntimeException e) {
      throw new AssertionError("Seed %d fails: %s%nReplay: %s%1$d".formatted(seed, e, COMMAND), e);
    }
  }

  private static void runOnOneNode(long seed) {
    Random random = new Random(seed);
    Tomcat tomcat = Tomcat.values()[random.nextInt(2)];
    Node node = NODES.node(tomcat);
    Node peer = NODES.peerOf(tomcat);
    User user = NODES.user(random.nextBoolean() ? APP : LISTENING);
    List<List<RandomScript>> clients = scripts(random);
    // Half of the runs begin with values that the serving node has yet to decode.
    user.run(random.nextBoolean() ? node : peer, PUT_ALL);

    joinAll(clients.stream().map(all -> () -> all.forEach(one -> send(one, user, node, peer))));

    List<String> added =
        clients.stream().flatMap(List::stream).flatMap(s -> s.permanentItems().stream()).toList();
    // The peer first: a read on the serving node would send whatever the requests had left behind.
    String onPeer = user.peek(peer, READ_ALL);
    assertThat(onPeer).as("the values on the peer").isEqualTo(user.run(node, READ_ALL));
    assertThat(items(user.run(node, READ_PERMANENT))).containsExactlyInAnyOrderElementsOf(added);
    for (String attribute : List.of("first", "second")) {
      assertThat(user.hooks(node, attribute))
          .noneMatch(call -> call.endsWith(Hooks.INSIDE_APPLICATION));
    }
  }

  private static void runOnBothNodes(long seed) {
    Random random = new Random(seed);
    List<Node> nodes = List.of(NODES.node(Tomcat.V11), NODES.node(Tomcat.V10));
    User user = NODES.user(random.nextBoolean() ? APP : LISTENING);
    List<List<RandomScript>> clients = scripts(random);
    user.run(nodes.get(0), PUT_ALL);
    Queue<String> confirmed = new ConcurrentLinkedQueue<>();

    joinAll(
        IntStream.range(0, CLIENTS)
            .mapToObj(
                client ->
                    () -> {
                      for (RandomScript script : clients.get(client)) {
                        if (isConfirmed(script, user, nodes.get(client % 2))) {
                          confirmed.addAll(script.permanentItems());
                        }
                      }
                    }));

    SharedNodes.soon()
        .untilAsserted(
            () -> user.assertPrints(user.peek(nodes.get(0), READ_ALL), READ_ALL, nodes.get(1)));
    assertThat(items(user.peek(nodes.get(0), READ_PERMANENT)))
        .doesNotHaveDuplicates()
        .containsAll(confirmed);
  }

  private static boolean isConfirmed(RandomScript script, User user, Node node) {
    Reply reply = user.start(LIMIT, node, script.text());
    return !reply.wasCut() && reply.status() == 200 && !script.closes() && !script.fails();
  }

  private static List<List<RandomScript>> scripts(Random random) {
    List<String> lockOrder = new ArrayList<>(RandomScript.LISTS);
    lockOrder.add("session");
    Collections.shuffle(lockOrder, random);
    List<List<RandomScript>> clients = new ArrayList<>();
    for (int client = 0; client < CLIENTS; client++) {
      String prefix = client + "-";
      clients.add(
          IntStream.range(0, 4)
              .mapToObj(i -> new RandomScript(random, lockOrder, prefix + i))
              .toList());
    }
    return clients;
  }

  private static void send(RandomScript script, User user, Node node, Node peer) {
    Reply reply = user.start(LIMIT, node, script.text());
    if (script.fails()) {
      // Tomcat cuts the connection if it can no longer change the status.
      assertThat(reply.status()).as("the status of \"%s\"", script.text()).isIn(200, 500);
    } else {
      reply.text();
      if (!script.closes()) {
        assertThat(items(user.peek(peer, READ_PERMANENT)))
            .as("the peer's items after the reply to \"%s\"", script.text())
            .containsAll(script.permanentItems());
      }
    }
    reply.awaitEnd();
  }

  private static List<String> items(String lists) {
    return Stream.of(lists.split("[\\[\\], ]+")).filter(item -> !item.isEmpty()).toList();
  }

  /** Runs each task on a thread of its own, and rethrows a failure once all have ended. */
  private static void joinAll(Stream<Runnable> tasks) {
    CompletableFuture<?>[] running =
        tasks
            .map(task -> CompletableFuture.runAsync(task, work -> new Thread(work).start()))
            .toArray(CompletableFuture<?>[]::new);
    try {
      CompletableFuture.allOf(running).join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof AssertionError failure) {
        throw failure;
      }
      throw e;
    }
  }
}
