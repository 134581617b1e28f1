package dev.baton.clustertest.soak;

import static dev.baton.testing.Waits.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.cluster.Node;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * One client thread's users. They write, send overlapping requests, change their id, log out and
 * abandon their sessions, and this keeps what the cluster has confirmed to them. One thread at a
 * time may use it.
 */
final class SoakClient {
  static final Duration TIMEOUT = Duration.ofSeconds(40);

  private static final int USERS = 16;
  private static final Duration BRIEF_TIMEOUT = Duration.ofSeconds(2);

  /** Nearer than this to its timeout, a session may rightly be either alive or gone. */
  private static final Duration EXPIRY_MARGIN = Duration.ofSeconds(5);

  /** An ended id is checked after each fault for this long, which outlasts its tombstone. */
  private static final Duration CHECK_ENDED_FOR = Duration.ofSeconds(75);

  private static final class User {
    final Browser browser = new Browser();
    final Set<String> confirmed = new HashSet<>();
    final ContendedValues contended = new ContendedValues();
    long seenNanos = System.nanoTime();

    boolean mayHaveExpired() {
      return System.nanoTime() - seenNanos > TIMEOUT.minus(EXPIRY_MARGIN).toNanos();
    }
  }

  /** An id that must find no session from the given time on. */
  private record Ended(Browser browser, String cause, long fromNanos) {}

  private final Random random;
  private final Map<String, Integer> counts;
  private final User[] users = new User[USERS];
  private final List<Ended> ended = new ArrayList<>();
  private long writes;

  SoakClient(long seed, Map<String, Integer> counts) {
    this.random = new Random(seed);
    this.counts = counts;
    Arrays.setAll(users, i -> new User());
  }

  /**
   * Sends one user's next request, and returns whether that was a confirmed write.
   *
   * @param sides groups of nodes that reach each other. A user stays with one, because the
   *     guarantees hold only within a side.
   */
  boolean act(List<List<Node>> sides) {
    int index = random.nextInt(USERS);
    List<Node> side = sides.get(index % sides.size()).stream().filter(Node::isServing).toList();
    if (side.isEmpty()) {
      return false;
    }
    Node node = side.get(random.nextInt(side.size()));
    if (users[index].mayHaveExpired()) {
      count("users dropped near their timeout");
      users[index] = new User();
    }
    User user = users[index];
    Browser before = user.confirmed.isEmpty() ? null : user.browser.copy();
    switch (before == null ? -1 : random.nextInt(20)) {
      case 0 -> {
        if (send(user, node, "rename")) {
          end(before, "id changes", Duration.ZERO);
        } else {
          users[index] = new User();
        }
      }
      case 1 -> {
        users[index] = new User();
        if (send(user, node, "logout")) {
          end(before, "logouts", Duration.ZERO);
        }
      }
      case 2 -> {
        users[index] = new User();
        if (send(user, node, "timeout " + BRIEF_TIMEOUT.toSeconds())) {
          end(before, "sessions left to expire", BRIEF_TIMEOUT.plus(EXPIRY_MARGIN));
        }
      }
      case 3, 4, 5, 6 -> {
        return overlap(user, side);
      }
      default -> {
        return write(user, node);
      }
    }
    return false;
  }

  private boolean write(User user, Node node) {
    String name = "w" + writes++;
    String timeout = user.confirmed.isEmpty() ? "timeout " + TIMEOUT.toSeconds() : "create";
    String values = user.confirmed.isEmpty() ? ContendedValues.CREATE : "create";
    if (send(user, node, timeout, values, "put " + name + " bytes 200")) {
      count(user.confirmed.isEmpty() ? "sessions" : "later writes");
      user.confirmed.add(name);
      return true;
    }
    return false;
  }

  /** Has each node of the side read and change the same values at once. */
  private boolean overlap(User user, List<Node> side) {
    long start = System.nanoTime();
    Map<String, CompletableFuture<Optional<String>>> requests = new HashMap<>();
    for (Node node : side) {
      String item = "i" + writes++;
      requests.put(item, inBackground(() -> attempt(user, node, ContendedValues.change(item))));
    }
    Map<String, String> replies = new HashMap<>();
    requests.forEach((item, reply) -> reply.join().ifPresent(text -> replies.put(item, text)));
    if (replies.isEmpty()) {
      return false;
    }
    user.contended.confirm(replies);
    user.seenNanos = start;
    counts.merge("overlapping writes", replies.size(), Integer::sum);
    return true;
  }

  /** Returns whether the steps were confirmed. */
  private boolean send(User user, Node node, String... steps) {
    long start = System.nanoTime();
    Optional<String> names =
        attempt(
            user, node, Stream.concat(Stream.of("names"), Stream.of(steps)).toArray(String[]::new));
    if (names.isPresent()) {
      assertHolds(user, node, names.get());
      user.seenNanos = start;
    }
    return names.isPresent();
  }

  /** Returns what the steps printed, if they were confirmed. Any thread may call it. */
  private Optional<String> attempt(User user, Node node, String... steps) {
    Response response;
    try {
      response = user.browser.attempt(node, steps);
    } catch (UncheckedIOException e) {
      count("requests cut off");
      return Optional.empty();
    }
    if (response.status() == 503 || (response.status() != 200 && !node.isServing())) {
      count("requests rejected");
      return Optional.empty();
    }
    return Optional.of(response.text());
  }

  private void end(Browser browser, String cause, Duration after) {
    count(cause);
    ended.add(new Ended(browser, cause, System.nanoTime() + after.toNanos()));
  }

  /** Checks the nodes, which agree, against all that was confirmed. */
  void verify(List<Node> nodes) {
    for (User user : users) {
      long start = System.nanoTime();
      if (!user.confirmed.isEmpty() && !user.mayHaveExpired()) {
        for (Node node : nodes) {
          assertHolds(user, node, user.browser.run(node, "names"));
          user.contended.assertHeldIn(user.browser.run(node, ContendedValues.READ), "on " + node);
        }
        user.seenNanos = start;
      }
    }
    long now = System.nanoTime();
    for (Ended id : ended) {
      if (now - id.fromNanos >= 0) {
        Node node = nodes.get(random.nextInt(nodes.size()));
        assertThat(id.browser.run(node, "names"))
            .as("on %s, one of the %s", node, id.cause)
            .isEqualTo("none");
      }
    }
    ended.removeIf(id -> now - id.fromNanos > CHECK_ENDED_FOR.toNanos());
  }

  private static void assertHolds(User user, Node node, String names) {
    if (!user.confirmed.isEmpty() && !user.mayHaveExpired()) {
      assertThat(names.split(" ")).as("the writes on %s", node).containsAll(user.confirmed);
    }
  }

  private void count(String what) {
    counts.merge(what, 1, Integer::sum);
  }
}
