package dev.baton.clustertest.ownership;

import static dev.baton.clustertest.ownership.OwnershipNodes.APP;
import static dev.baton.clustertest.ownership.OwnershipNodes.PATIENT;
import static dev.baton.testing.Waits.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;

import dev.baton.clustertest.boundary.Gate;
import dev.baton.clustertest.boundary.Reply;
import dev.baton.clustertest.boundary.User;
import dev.baton.testing.cluster.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A confirmed change is never overwritten by a request that did not see it. */
class LostUpdatesIT {
  @RegisterExtension static final OwnershipNodes NODES = new OwnershipNodes();

  private static final int THREADS = 6;
  private static final int CHANGES_PER_THREAD = 50;
  private static final int CHANGES = THREADS * CHANGES_PER_THREAD;

  private final Node a = NODES.a();
  private final Node b = NODES.b();

  @Test
  void parallelGetsOnAllNodesLoseNoItemOfACart() {
    assertNoItemIsLost("GET");
  }

  @Tag("slow")
  @Test
  void parallelPostsOnAllNodesLoseNoItemOfACart() {
    assertNoItemIsLost("POST");
  }

  @Tag("slow")
  @Test
  void parallelGetsOnAllNodesLoseNoIncrement() {
    assertNoIncrementIsLost("GET");
  }

  @Test
  void parallelPostsOnAllNodesLoseNoIncrement() {
    assertNoIncrementIsLost("POST");
  }

  private void assertNoItemIsLost(String method) {
    User user = shopper(method);

    inParallel((node, item) -> user.run(node, "lock session { add cart %d }", item));

    user.assertPrints("" + CHANGES, "size cart", NODES.all());
    assertThat(user.peek(a, "get cart").replaceAll("[\\[\\],]", "").split(" "))
        .containsExactlyInAnyOrderElementsOf(numbersUpTo(CHANGES));
  }

  private void assertNoIncrementIsLost(String method) {
    User user = shopper(method);

    List<String> counts =
        inParallel((node, unused) -> user.run(node, "lock session { increment n }"));

    user.assertPrints("" + CHANGES, "get n", NODES.all());
    assertThat(counts).containsExactlyInAnyOrderElementsOf(numbersUpTo(CHANGES));
  }

  /** Each node serves it once, so that none is still loading classes when the others ask. */
  private static User shopper(String method) {
    User user = NODES.user(APP).sending(method, "/cart");
    for (Node node : NODES.all()) {
      user.run(node, "put cart list; add cart unused; put cart list; increment unused");
    }
    return user;
  }

  /** Sends numbered requests from two threads for each node, and returns the replies. */
  private static List<String> inParallel(BiFunction<Node, Integer, String> request) {
    List<CompletableFuture<List<String>>> threads = new ArrayList<>();
    for (int thread = 0; thread < THREADS; thread++) {
      Node node = NODES.all()[thread % NODES.all().length];
      int first = 1 + thread * CHANGES_PER_THREAD;
      IntStream numbers = IntStream.range(first, first + CHANGES_PER_THREAD);
      threads.add(inBackground(() -> numbers.mapToObj(n -> request.apply(node, n)).toList()));
    }
    return threads.stream().flatMap(thread -> thread.join().stream()).toList();
  }

  private static List<String> numbersUpTo(int last) {
    return IntStream.rangeClosed(1, last).mapToObj(Integer::toString).toList();
  }

  @Test
  void aRequestWaitsForTheOwnersRequestAndSeesItsChange() {
    User user = NODES.user(PATIENT);
    user.run(a, "put cart list");
    Gate fetched = user.gate(a);
    Reply first = user.start(a, "keep cart; %s; add cart tea", fetched);
    fetched.awaitReached();

    Reply second = user.start(b, "add cart milk; get cart");
    OwnershipNodes.awaitArrival(b, PATIENT);
    fetched.open();

    first.text();
    assertThat(second.text()).isEqualTo("[tea, milk]");
    user.assertPrints("[tea, milk]", "get cart", NODES.all());
  }

  @Test
  void stickyRequestsShareTheSessionAndNeverAskForIt() {
    User user = NODES.user(PATIENT);
    NODES.assertNoOwnershipNeeded(
        PATIENT,
        () -> {
          user.run(b, "put cart list");
          Gate fetched = user.gate(b);
          Reply slow = user.start(b, "keep cart; %s; add cart tea", fetched);
          fetched.awaitReached();
          user.run(b, "add cart milk");
          fetched.open();
          slow.text();
        });

    user.assertPrints("[milk, tea]", "get cart", NODES.all());
  }

  /** A request that has read an attribute, and waits at its gate to change it. */
  private record Paused(User user, Gate gate, Reply reply, String laterChange) {
    static Paused on(Node node, String method, String script, String laterChange) {
      User user = NODES.user(APP).sending(method, "/cart");
      user.run(node, "put cart list");
      Gate gate = user.gate(node);
      Reply reply = user.start(node, script, gate);
      gate.awaitReached();
      return new Paused(user, gate, reply, laterChange);
    }

    void assertRefusedWithOnly(String kept, String read) {
      assertAll(
          () -> user.assertPrints(kept, read, NODES.all()),
          () -> assertThat(reply.status()).as("the paused request's status").isEqualTo(503));
    }
  }

  /** The four sessions share one pause, because the cluster takes a while to recover from it. */
  @Test
  void aRequestOnANodeThatWakesFromAPauseOverwritesNothing() {
    List<Paused> carts = new ArrayList<>();
    List<Paused> counters = new ArrayList<>();
    for (String method : List.of("GET", "POST")) {
      carts.add(Paused.on(a, method, "keep cart; %s; add cart stale", "add cart new"));
      counters.add(Paused.on(a, method, "increment n { %s }", "increment n"));
    }
    List<Paused> all = new ArrayList<>(carts);
    all.addAll(counters);

    List<CompletableFuture<Integer>> resumed;
    a.freeze();
    try {
      // These wait in the kernel, so the requests go on as soon as their node does.
      resumed = all.stream().map(paused -> inBackground(() -> resume(paused))).toList();
      for (Paused paused : all) {
        IntStream.range(0, 3).forEach(i -> paused.user.run(b, paused.laterChange));
      }
    } finally {
      a.thaw();
    }
    resumed.forEach(CompletableFuture::join);
    NODES.awaitInSync();

    assertAll(
        () ->
            assertAll(
                carts.stream()
                    .map(cart -> () -> cart.assertRefusedWithOnly("[new, new, new]", "get cart"))),
        () ->
            assertAll(
                counters.stream()
                    .map(counter -> () -> counter.assertRefusedWithOnly("3", "get n"))));
    assertThat(b.manager().number("takeovers")).isGreaterThanOrEqualTo(all.size());
    assertThat(carts.get(0).user.run(a, "add cart retried; get cart"))
        .isEqualTo("[new, new, new, retried]");
  }

  private static int resume(Paused paused) {
    paused.gate.open();
    return paused.reply.status();
  }
}
