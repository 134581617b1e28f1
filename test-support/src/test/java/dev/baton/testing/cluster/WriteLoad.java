package dev.baton.testing.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.LoadDriver;
import dev.baton.testing.Response;
import dev.baton.testing.Waits;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.LocalTime;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * A {@link LoadDriver} whose clients keep writing, and remember what was confirmed. Each write sets
 * an attribute of its own, so no later write can hide the loss of an earlier one. Each response
 * lists the session's attributes, so a stale read is noticed at once.
 */
public final class WriteLoad implements AutoCloseable {
  private static final int WRITES_PER_SESSION = 50;
  private static final int MAX_REPORTS = 10;
  private static final Duration PAUSE_WITHOUT_NODES = Duration.ofMillis(20);

  private record TrackedSession(Browser browser, Set<String> confirmed) {}

  private final LoadDriver driver = new LoadDriver();
  private final Queue<TrackedSession> sessions = new ConcurrentLinkedQueue<>();
  private final Queue<String> violations = new ConcurrentLinkedQueue<>();
  private final Map<Node, Long> longestNanos = new ConcurrentHashMap<>();
  private final AtomicInteger rejected = new AtomicInteger();
  private final AtomicInteger unanswered = new AtomicInteger();
  private final Set<Node> drained = ConcurrentHashMap.newKeySet();

  /** Each request holds the read lock, so taking the write lock waits for those in progress. */
  private final ReadWriteLock requests = new ReentrantReadWriteLock(true);

  /**
   * Adds clients that write to the serving nodes among these, round-robin.
   *
   * @param pause between one client's requests
   */
  public WriteLoad clients(int count, Duration pause, Node... nodes) {
    for (int i = 0; i < count; i++) {
      driver.add(pause, roundRobin(i, List.of(nodes), new Writer()::write));
    }
    return this;
  }

  /** Adds a client that makes its own requests and assertions, on the serving nodes in turn. */
  public WriteLoad client(Consumer<Node> request, Duration pause, Node... nodes) {
    Predicate<Node> uncounted =
        node -> {
          request.accept(node);
          return false;
        };
    driver.add(pause, roundRobin(0, List.of(nodes), uncounted));
    return this;
  }

  /** Sends these nodes no more requests, and waits for those in progress. */
  public void drain(Node... nodes) {
    requests.writeLock().lock();
    drained.addAll(List.of(nodes));
    requests.writeLock().unlock();
  }

  /** Sends requests to the drained nodes again. */
  public void resume() {
    drained.clear();
  }

  private LoadDriver.Client roundRobin(int offset, List<Node> nodes, Predicate<Node> request) {
    AtomicInteger turn = new AtomicInteger(offset);
    return () -> {
      requests.readLock().lock();
      try {
        List<Node> serving =
            nodes.stream().filter(node -> node.isServing() && !drained.contains(node)).toList();
        int current = turn.getAndIncrement();
        if (serving.isEmpty()) {
          driver.pause(PAUSE_WITHOUT_NODES);
          return false;
        }
        return request.test(serving.get(current % serving.size()));
      } finally {
        requests.readLock().unlock();
      }
    };
  }

  /** One client. It starts a new session whenever its current one is full. */
  private final class Writer {
    private TrackedSession session;
    private int writes;

    boolean write(Node node) {
      if (session == null || session.confirmed.size() == WRITES_PER_SESSION) {
        session = new TrackedSession(new Browser(), ConcurrentHashMap.newKeySet());
        sessions.add(session);
      }
      return send(session, node, "w" + writes++);
    }
  }

  /** Returns whether the write was confirmed. */
  private boolean send(TrackedSession session, Node node, String name) {
    long start = System.nanoTime();
    Response response;
    try {
      response = session.browser.attempt(node, "set " + name + " 1", "names");
    } catch (UncheckedIOException e) {
      unanswered.incrementAndGet();
      return false; // Not confirmed, so it may or may not last.
    }
    longestNanos.merge(node, System.nanoTime() - start, Math::max);
    if (response.status() == 200) {
      Set<String> missing = missing(session, response.body());
      if (!missing.isEmpty() && violations.size() < MAX_REPORTS) {
        violations.add("%s: %s answered without %s".formatted(LocalTime.now(), node, missing));
      }
      session.confirmed.add(name);
    } else if (response.status() == 503) {
      rejected.incrementAndGet();
    } else if (node.isServing()) {
      violations.add(node + " answered " + response);
    }
    return response.status() == 200;
  }

  private static Set<String> missing(TrackedSession session, String names) {
    Set<String> missing = new TreeSet<>(session.confirmed);
    Arrays.stream(names.split(" ")).forEach(missing::remove);
    return missing;
  }

  /** Waits until this many more writes have been confirmed. */
  public void awaitWrites(int count) {
    driver.awaitConfirmed(count);
  }

  /** Keeps the load on for a time, in which some write must be confirmed. */
  public void runFor(Duration time) {
    int before = driver.confirmed();
    Waits.throughout(time, this::assertNoWrongResponse);
    assertThat(driver.confirmed()).as("confirmed writes").isGreaterThan(before);
  }

  /** How many requests got a 503. */
  public int rejected() {
    return rejected.get();
  }

  /** How many requests got no complete response. */
  public int unanswered() {
    return unanswered.get();
  }

  /** Fails if a client has seen a stale session or an error so far. */
  public void assertNoWrongResponse() {
    driver.assertNoFailure();
    assertThat(violations).as("wrong responses").isEmpty();
  }

  /** The longest that one of these nodes took to answer since the last call. For reports only. */
  public Duration takeLongestDelay(Node... nodes) {
    long nanos =
        Arrays.stream(nodes).mapToLong(node -> longestNanos.getOrDefault(node, 0L)).max().orElse(0);
    longestNanos.clear();
    return Duration.ofNanos(nanos);
  }

  /** Fails if the node lacks a confirmed write. */
  public void assertNothingLostOn(Node node) {
    assertThat(driver.confirmed()).as("confirmed writes").isPositive();
    for (TrackedSession session : sessions) {
      if (!session.confirmed.isEmpty()) {
        assertThat(missing(session, session.browser.copy().run(node, "names")))
            .as("confirmed writes that %s lacks", node)
            .isEmpty();
      }
    }
  }

  /** Stops the clients, and fails if one of them saw a stale session or an error. */
  public void stop() {
    driver.stop();
    assertNoWrongResponse();
  }

  @Override
  public void close() {
    driver.close();
  }
}
