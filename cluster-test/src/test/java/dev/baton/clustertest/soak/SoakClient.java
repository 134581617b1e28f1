package dev.baton.clustertest.soak;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.cluster.Node;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;

/**
 * One client thread's users. They write, change their id, log out and abandon their sessions, and
 * this keeps what the cluster has confirmed to them. One thread at a time may use it.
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
      default -> {
        return write(user, node);
      }
    }
    return false;
  }

  private boolean write(User user, Node node) {
    String name = "w" + writes++;
    String timeout = user.confirmed.isEmpty() ? "timeout " + TIMEOUT.toSeconds() : "create";
    if (send(user, node, timeout, "put " + name + " bytes 200")) {
      count(user.confirmed.isEmpty() ? "sessions" : "later writes");
      user.confirmed.add(name);
      return true;
    }
    return false;
  }

  /** Returns whether the steps were confirmed. */
  private boolean send(User user, Node node, String... steps) {
    long start = System.nanoTime();
    Response response;
    try {
      response =
          user.browser.attempt(
              node, Stream.concat(Stream.of("names"), Stream.of(steps)).toArray(String[]::new));
    } catch (UncheckedIOException e) {
      count("requests cut off");
      return false;
    }
    if (response.status() == 503 || (response.status() != 200 && !node.isServing())) {
      count("requests rejected");
      return false;
    }
    assertHolds(user, node, response.text());
    user.seenNanos = start;
    return true;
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
        nodes.forEach(node -> assertHolds(user, node, user.browser.run(node, "names")));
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
