package dev.baton.benchmark;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.baton.benchmark.cluster.BenchmarkCluster;
import dev.baton.benchmark.cluster.ManagerType;
import dev.baton.benchmark.measure.Figures;
import dev.baton.benchmark.measure.ResourceUsage;
import dev.baton.benchmark.measure.Wrk;
import dev.baton.testing.Browser;
import dev.baton.testing.ChildProcess;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Node;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One scenario on a running cluster, with sessions of its own. */
final class LoadTrial {
  private static final int SESSIONS = 500;

  /** One session in this many is read back. All get the same share of the requests. */
  private static final int SAMPLED = 5;

  private static final String CHANGES = BenchmarkCluster.SHOP + "changes";
  private static final Path JCMD = Path.of(System.getProperty("java.home"), "bin/jcmd");

  final Scenario scenario;
  final BenchmarkCluster cluster;
  private final Options options;
  private final List<Browser> users;
  private final Wrk wrk;
  private final List<Figures> rounds = new ArrayList<>();
  private long requests;

  LoadTrial(BenchmarkCluster cluster, Scenario scenario, Options options) {
    this.cluster = cluster;
    this.scenario = scenario;
    this.options = options;
    users = Stream.generate(() -> cluster.open(scenario.workload().items)).limit(SESSIONS).toList();
    wrk =
        new Wrk(
            scenario.spread() ? cluster.nodes() : List.of(cluster.first()),
            scenario.connections(),
            scenario.workload().path(),
            users.stream().map(cluster::cookieHeader).toList());
    // The recorder's first start throws compiled code away, so it comes before the warm-up.
    recorded().forEach(node -> jcmd(node, "JFR.start", "duration=1s"));
  }

  void warmUp(int seconds) {
    if (seconds > 0) {
      requests += wrk.run(seconds).requests();
    }
  }

  void round(int leadInSeconds, int seconds) {
    recorded().forEach(node -> jcmd(node, "JFR.start", "name=round", "settings=profile"));
    warmUp(leadInSeconds);
    ResourceUsage before = new ResourceUsage(cluster);
    Wrk.Round round = wrk.run(seconds);
    rounds.add(Figures.of(round, before, new ResourceUsage(cluster)));
    requests += round.requests();
    recorded().forEach(node -> jcmd(node, "JFR.stop", "name=round", "filename=" + file(node)));
  }

  Figures figures() {
    return Figures.of(rounds);
  }

  /** Fails unless the requests have changed these sessions, and the other nodes know of it. */
  void check() {
    List<Browser> sample =
        IntStream.range(0, SESSIONS / SAMPLED).mapToObj(i -> users.get(i * SAMPLED)).toList();
    long changes = changesOn(cluster.first(), sample);
    if (scenario.workload() != Workload.READ) {
      // Requests that meet in one session count once. On different nodes they often meet, unless
      // ownership keeps them apart.
      boolean oftenMeet = scenario.spread() && cluster.manager != ManagerType.BATON;
      assertThat(changes * SAMPLED)
          .as("changes in the sessions, against requests")
          .isCloseTo(requests, within(SESSIONS + requests / (oftenMeet ? 2 : 20)));
    }
    // When its queue is full, newer values overtake older ones, which then stay.
    double lag = cluster.manager == ManagerType.DELTA_ASYNC ? 0.1 : 0.01;
    for (Node node : cluster.replicaNodes().stream().skip(1).toList()) {
      List<Browser> copied =
          cluster.manager == ManagerType.DELTA_ASYNC ? heldBy(node, sample) : sample;
      long expected = copied.equals(sample) ? changes : changesOn(cluster.first(), copied);
      eventually()
          .untilAsserted(
              () ->
                  assertThat((double) changesOn(node, copied))
                      .as("changes that reached %s", node)
                      .isCloseTo(expected, within(expected * lag)));
    }
  }

  /** For a manager whose copy of a session may permanently lack the value. */
  private static List<Browser> heldBy(Node node, List<Browser> sample) {
    List<Browser> held =
        sample.stream().filter(user -> user.get(node, CHANGES).status() == 200).toList();
    assertThat(held.size()).as("sessions on %s", node).isGreaterThan(sample.size() / 2);
    return held;
  }

  private static long changesOn(Node node, List<Browser> sample) {
    return sample.stream().mapToLong(user -> Long.parseLong(user.get(node, CHANGES).text())).sum();
  }

  private List<Node> recorded() {
    return options.jfr ? cluster.nodes().subList(0, 2) : List.of();
  }

  private Path file(Node node) {
    return TestFiles.fromBuild("benchmark.results")
        .resolve(
            "%s-%s-%s-%d.jfr"
                .formatted(Options.word(cluster.manager), scenario, node, rounds.size()));
  }

  private static void jcmd(Node node, String... command) {
    ChildProcess.command(JCMD, node.process().pid(), String.join(" ", command)).run();
  }
}
