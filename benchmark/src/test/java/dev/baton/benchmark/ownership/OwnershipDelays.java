package dev.baton.benchmark.ownership;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.benchmark.cluster.BenchmarkCluster;
import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.Waits;
import dev.baton.testing.cluster.Node;
import java.net.http.HttpRequest;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.SubmissionPublisher;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Times single requests that may have to wait for a session's owner. */
public final class OwnershipDelays {
  public static final int READ_MILLIS = 300;

  /** More requests than a node needs to learn that a route changes nothing. */
  private static final int READS_TO_LEARN = 40;

  private static final String HOLD = BenchmarkCluster.APP + "/hold/";

  public enum Delay {
    PARALLEL_READS("Six parallel reads of " + READ_MILLIS + " ms, two on each node"),
    POLL("A write on another node during a long poll"),
    AFTER_POLL("The next write during that poll, on the third node"),
    ASYNC_POLL("A write on another node during an asynchronous long poll"),
    UPLOAD("A write on another node during an upload"),
    AFTER_UPLOAD("The next write during that upload, on the third node"),
    FROZEN("A write right after the owner is frozen"),
    KILLED("A write right after the owner is killed");

    public final String title;

    Delay(String title) {
      this.title = title;
    }
  }

  private final BenchmarkCluster cluster;
  private final Node first;
  private final Node second;
  private final Node third;

  public OwnershipDelays(BenchmarkCluster cluster) {
    this.cluster = cluster;
    first = cluster.nodes().get(0);
    second = cluster.nodes().get(1);
    third = cluster.nodes().get(2);
  }

  /** Like the other measurements, it returns milliseconds. */
  public Map<Delay, Double> parallelReads() {
    Browser user = cluster.open(0);
    for (Node node : cluster.nodes()) {
      for (int i = 0; i < READS_TO_LEARN; i++) {
        user.get(node, HOLD + "read?millis=0").text();
      }
    }
    long start = System.nanoTime();
    List<CompletableFuture<Response>> reads =
        Stream.of(first, second, third, first, second, third)
            .map(
                node ->
                    Waits.inBackground(() -> user.get(node, HOLD + "read?millis=" + READ_MILLIS)))
            .toList();
    reads.forEach(read -> read.join().text());
    return Map.of(Delay.PARALLEL_READS, millisSince(start));
  }

  public Map<Delay, Double> longPoll() {
    List<Double> writes = writesDuring("poll");
    return Map.of(Delay.POLL, writes.get(0), Delay.AFTER_POLL, writes.get(1));
  }

  public Map<Delay, Double> asyncLongPoll() {
    return Map.of(Delay.ASYNC_POLL, writesDuring("async-poll").get(0));
  }

  public Map<Delay, Double> upload() {
    List<Double> writes = writesDuring("upload");
    return Map.of(Delay.UPLOAD, writes.get(0), Delay.AFTER_UPLOAD, writes.get(1));
  }

  public Map<Delay, Double> frozenOwner() {
    return Map.of(Delay.FROZEN, writeAfter(Node::freeze, Node::thaw));
  }

  public Map<Delay, Double> killedOwner() {
    return Map.of(Delay.KILLED, writeAfter(Node::kill, Node::start));
  }

  /** Writes on the second node and then on the third, while the first holds a request. */
  private List<Double> writesDuring(String action) {
    Browser user = cluster.open(0);
    CompletableFuture<Response> held;
    List<Double> millis;
    try (SubmissionPublisher<ByteBuffer> body = new SubmissionPublisher<>()) {
      HttpRequest.Builder request =
          HttpRequest.newBuilder(first.uri(HOLD + action))
              .POST(
                  action.equals("upload")
                      ? HttpRequest.BodyPublishers.fromPublisher(body)
                      : HttpRequest.BodyPublishers.noBody());
      held = Waits.inBackground(() -> user.send(first, request));
      eventually().until(() -> new Browser().get(first, HOLD + "held").text(), "true"::equals);
      millis = List.of(write(user, second, 1), write(user, third, 2));
      assertThat(held).as("the long request, after the writes").isNotDone();
      body.submit(ByteBuffer.allocate(1024));
    } finally {
      new Browser().get(first, HOLD + "release");
    }
    held.join().text();
    return millis;
  }

  private double writeAfter(Consumer<Node> fault, Consumer<Node> recovery) {
    Browser user = cluster.open(0);
    write(user, third, 1);
    fault.accept(third);
    try {
      return write(user, first, 2);
    } finally {
      recovery.accept(third);
      cluster.thaw();
    }
  }

  private static double write(Browser user, Node node, int expected) {
    long start = System.nanoTime();
    String value = user.get(node, BenchmarkCluster.SHOP + "synchronized").text();
    double millis = millisSince(start);
    assertThat(value).as("the counter on %s", node).isEqualTo(Integer.toString(expected));
    return millis;
  }

  private static double millisSince(long startNanos) {
    return (System.nanoTime() - startNanos) / 1e6;
  }
}
