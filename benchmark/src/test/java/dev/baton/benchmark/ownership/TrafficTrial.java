package dev.baton.benchmark.ownership;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.baton.benchmark.cluster.BenchmarkCluster;
import dev.baton.benchmark.measure.Figures;
import dev.baton.benchmark.measure.ResourceUsage;
import dev.baton.benchmark.measure.Wrk;
import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** One kind of traffic to the application with ownership or to the one without. */
public final class TrafficTrial {
  /**
   * What all rounds came to. Segments, deltas, waits and handovers are for one request.
   *
   * @param lost the share of the confirmed writes that the sessions lack
   */
  public record Result(
      Figures figures,
      double segments,
      double deltas,
      double waits,
      double handovers,
      double lost) {}

  private record Counts(long deltas, long waits, long handovers) {}

  private final BenchmarkCluster cluster;
  private final Traffic traffic;
  private final String context;
  private final List<Browser> users;
  private final Wrk wrk;
  private final List<Figures> rounds = new ArrayList<>();
  private Counts beforeRounds;
  private long requests;
  private long requestsInRounds;
  private double segments;

  public TrafficTrial(BenchmarkCluster cluster, Traffic traffic, String context) {
    this.cluster = cluster;
    this.traffic = traffic;
    this.context = context;
    users = Stream.generate(() -> cluster.open(context, 0)).limit(traffic.sessions).toList();
    wrk =
        new Wrk(
            traffic.spread ? cluster.nodes() : List.of(cluster.first()),
            traffic.connections,
            context + "/shop/" + traffic.action,
            users.stream().map(cluster::cookieHeader).toList());
  }

  public void warmUp(int seconds) {
    requests += wrk.run(seconds).requests();
  }

  /** Returns the round's rate. No other traffic may reach the application between two rounds. */
  public double round(int seconds) {
    if (rounds.isEmpty()) {
      beforeRounds = counts();
    }
    ResourceUsage before = new ResourceUsage(cluster);
    Wrk.Round round = wrk.run(seconds);
    ResourceUsage after = new ResourceUsage(cluster);
    Figures figures = Figures.of(round, before, after);
    rounds.add(figures);
    segments += after.segmentsSince(before);
    requests += round.requests();
    requestsInRounds += round.requests();
    return figures.rate();
  }

  /** Fails if ownership has lost a write, or if the requests have not changed the sessions. */
  public Result finish() {
    Counts now = counts();
    long changes = changes();
    // wrk does not count the requests that it abandons at the end of a run, so there may be more.
    long lost = traffic.isSynchronized() ? Math.max(0, requests - changes) : 0;
    if (context.equals(BenchmarkCluster.APP)) {
      assertThat(lost).as("lost writes, of %d", requests).isZero();
    }
    if (!traffic.spread) {
      assertThat(changes)
          .as("changes, against requests")
          .isCloseTo(requests, within(requests / 20));
    }
    double each = requestsInRounds;
    return new Result(
        Figures.of(rounds),
        segments / each,
        (now.deltas - beforeRounds.deltas) / each,
        (now.waits - beforeRounds.waits) / each,
        (now.handovers - beforeRounds.handovers) / each,
        (double) lost / requests);
  }

  private long changes() {
    Node node = cluster.first();
    return users.stream()
        .mapToLong(user -> Long.parseLong(user.get(node, context + "/shop/changes").text()))
        .sum();
  }

  private Counts counts() {
    return new Counts(
        sum("counterSend_EVT_SESSION_DELTA"), sum("ownershipWaits"), sum("handovers"));
  }

  private long sum(String counter) {
    return cluster.nodes().stream().mapToLong(node -> node.manager(context).number(counter)).sum();
  }
}
