package dev.baton.clustertest.harness;

import static dev.baton.clustertest.harness.Disk.unchecked;
import static dev.baton.clustertest.harness.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;

/**
 * Clients that keep writing, and remember what was confirmed. Each write sets an attribute of its
 * own, so no later write can cover up the loss of an earlier one. Each reply lists the session's
 * attributes, so a stale read is noticed at once.
 */
public final class Load implements AutoCloseable {
  private static final int WRITES_PER_SESSION = 50;
  private static final int MAX_REPORTS = 10;

  private record Ledger(Browser browser, Set<String> confirmed) {}

  private final Queue<Ledger> ledgers = new ConcurrentLinkedQueue<>();
  private final Queue<String> violations = new ConcurrentLinkedQueue<>();
  private final Map<Node, Long> longestNanos = new ConcurrentHashMap<>();
  private final AtomicInteger confirmed = new AtomicInteger();
  private final AtomicInteger refused = new AtomicInteger();
  private final AtomicInteger unanswered = new AtomicInteger();
  private final Set<Node> drained = ConcurrentHashMap.newKeySet();

  /** Each request holds the read lock, so taking the write lock waits for those in progress. */
  private final ReadWriteLock requests = new ReentrantReadWriteLock(true);

  private final CountDownLatch stop = new CountDownLatch(1);
  private final List<Thread> clients = new ArrayList<>();

  /**
   * Adds clients that go round those of the nodes that are serving.
   *
   * @param pause between one client's requests
   */
  public Load clients(int count, Duration pause, Node... nodes) {
    for (int i = 0; i < count; i++) {
      int offset = i;
      clients.add(Waits.spawn(() -> work(offset, pause, List.of(nodes))));
    }
    return this;
  }

  /**
   * Adds a client that makes its own requests and assertions, on one serving node after another.
   */
  public Load client(Consumer<Node> visit, Duration pause, Node... nodes) {
    clients.add(
        Waits.spawn(
            () -> {
              try {
                for (int turn = 0; !stopsWithin(pause); turn++) {
                  route(turn, List.of(nodes), visit);
                }
              } catch (AssertionError | RuntimeException e) {
                violations.add(e.toString());
              }
            }));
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

  private void work(int offset, Duration pause, List<Node> nodes) {
    Ledger ledger = null;
    for (int turn = offset; !stopsWithin(pause); turn++) {
      if (ledger == null || ledger.confirmed.size() == WRITES_PER_SESSION) {
        ledger = new Ledger(new Browser(), ConcurrentHashMap.newKeySet());
        ledgers.add(ledger);
      }
      Ledger current = ledger;
      String name = "w" + turn;
      route(turn, nodes, node -> write(current, node, name));
    }
  }

  private void route(int turn, List<Node> nodes, Consumer<Node> request) {
    requests.readLock().lock();
    try {
      List<Node> serving =
          nodes.stream().filter(node -> node.isServing() && !drained.contains(node)).toList();
      if (serving.isEmpty()) {
        stopsWithin(Duration.ofMillis(20));
      } else {
        request.accept(serving.get(turn % serving.size()));
      }
    } finally {
      requests.readLock().unlock();
    }
  }

  private boolean stopsWithin(Duration time) {
    return unchecked(() -> stop.await(time.toNanos(), TimeUnit.NANOSECONDS));
  }

  private void write(Ledger ledger, Node node, String name) {
    long start = System.nanoTime();
    Reply reply;
    try {
      reply = ledger.browser.attempt(node, "set " + name + " 1", "names");
    } catch (UncheckedIOException e) {
      unanswered.incrementAndGet();
      return; // Not confirmed, so it may or may not last.
    }
    longestNanos.merge(node, System.nanoTime() - start, Math::max);
    if (reply.status() == 200) {
      Set<String> missing = missing(ledger, reply.body());
      if (!missing.isEmpty() && violations.size() < MAX_REPORTS) {
        violations.add("%s: %s answered without %s".formatted(LocalTime.now(), node, missing));
      }
      ledger.confirmed.add(name);
      confirmed.incrementAndGet();
    } else if (reply.status() == 503) {
      refused.incrementAndGet();
    } else if (node.isServing()) {
      violations.add(node + " answered " + reply);
    }
  }

  private static Set<String> missing(Ledger ledger, String names) {
    Set<String> missing = new TreeSet<>(ledger.confirmed);
    Arrays.stream(names.split(" ")).forEach(missing::remove);
    return missing;
  }

  /** Waits until this many more writes have been confirmed. */
  public void awaitWrites(int count) {
    int goal = confirmed.get() + count;
    eventually().alias(count + " more writes").until(confirmed::get, done -> done >= goal);
  }

  /** Keeps the load on for a time. */
  public void runFor(Duration time) {
    int before = confirmed.get();
    Waits.throughout(time, () -> assertThat(violations).isEmpty());
    assertThat(confirmed.get()).as("confirmed writes").isGreaterThan(before);
  }

  /** How many requests got a 503. */
  public int refused() {
    return refused.get();
  }

  /** How many requests got no whole reply. */
  public int unanswered() {
    return unanswered.get();
  }

  /** Fails if a client has seen a stale session or an error so far. */
  public void assertNoWrongReply() {
    assertThat(violations).as("wrong replies").isEmpty();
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
    assertThat(confirmed.get()).as("confirmed writes").isPositive();
    for (Ledger ledger : ledgers) {
      if (!ledger.confirmed.isEmpty()) {
        assertThat(missing(ledger, ledger.browser.copy().run(node, "names")))
            .as("confirmed writes that %s lacks", node)
            .isEmpty();
      }
    }
  }

  /** Stops the clients, and fails if one of them saw a stale session or an error. */
  public void stop() {
    stop.countDown();
    eventually().until(() -> clients.stream().noneMatch(Thread::isAlive));
    assertNoWrongReply();
  }

  @Override
  public void close() {
    stop.countDown();
  }
}
