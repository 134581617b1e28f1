package dev.baton.benchmark;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.benchmark.cluster.BenchmarkCluster;
import dev.baton.benchmark.cluster.ManagerType;
import dev.baton.benchmark.measure.Figures;
import dev.baton.benchmark.measure.Wrk;
import dev.baton.testing.Browser;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Node;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/** A new JVM with an empty directory repeatedly joins a node, the source of its state transfer. */
final class JoinTrial {
  private static final Duration LIMIT = Duration.ofMinutes(5);
  private static final Duration IDLE_CPU_A_SECOND = Duration.ofMillis(100);
  private static final int MAX_IDLE_WAIT_SECONDS = 15;
  private static final int ITEMS = 10;

  /** Seconds from the launch until the node serves a session and until it holds all. */
  record Start(double serving, double complete, double heapBytes) {}

  /** A start into a full cluster, and the empty one to compare it with. */
  record Result(ManagerType manager, int sessions, Start empty, Start full) {
    double microsEach() {
      return (full.complete - empty.complete) * 1e6 / sessions;
    }

    double heapEach() {
      return (full.heapBytes - empty.heapBytes) / sessions;
    }

    double servingDelay() {
      return full.serving - empty.serving;
    }
  }

  private final BenchmarkCluster cluster;
  private final Node source;
  private final Node joiner;
  private final Browser user;
  private final List<Start> starts = new ArrayList<>();
  private int sessions = 1;

  /** Starts the source, with one session. It is frozen between the calls of this class. */
  JoinTrial(BenchmarkCluster cluster) {
    this.cluster = cluster;
    source = cluster.first().start();
    joiner = cluster.nodes().get(1);
    user = cluster.open(ITEMS);
    // A source's first join is slow, and would favour those that are compared with it.
    start();
    source.freeze();
  }

  /** Adds sessions until the source has so many, and forgets the joins so far. */
  void fill(int total) {
    source.thaw();
    sessions = total;
    starts.clear();
    String fill = "/app/fill?items=%d&sessions=%d".formatted(ITEMS, total - 1);
    Wrk wrk = new Wrk(List.of(source), 32, fill, List.of("visitor=new"));
    while (!new Browser().get(source, fill).text().equals("0")) {
      wrk.run(2);
    }
    awaitSessions(source, total);
    // Collects the garbage of the filling, which is no part of a join.
    source.heapAfterGc();
    source.freeze();
  }

  void measure() {
    source.thaw();
    starts.add(start());
    source.freeze();
  }

  Result against(JoinTrial empty) {
    return new Result(cluster.manager, sessions, empty.median(), median());
  }

  private Start median() {
    return new Start(
        Figures.median(starts, Start::serving),
        Figures.median(starts, Start::complete),
        Figures.median(starts, Start::heapBytes));
  }

  private Start start() {
    String total = user.get(source, Workload.READ.path()).text();
    awaitIdle();
    joiner.launch();
    long launched = System.nanoTime();
    joiner.awaitStarted();
    assertThat(user.get(joiner, Workload.READ.path()).text()).as("the cart").isEqualTo(total);
    long serving = System.nanoTime();
    awaitSessions(joiner, sessions);
    long complete = System.nanoTime();
    cluster.checkLogs();
    long heapBytes = joiner.heapAfterGc();
    leave();
    return new Start((serving - launched) / 1e9, (complete - launched) / 1e9, heapBytes);
  }

  private void leave() {
    if (cluster.manager.isBaton()) {
      // In a graceful stop it would first save all its sessions, which takes long and is not
      // wanted.
      joiner.kill();
      TestFiles.delete(joiner.base().resolve("baton"));
      eventually().until(() -> source.members() == 1);
    } else {
      joiner.stop();
    }
  }

  /** What the source still has to compile or collect is no part of the next join. */
  private void awaitIdle() {
    Duration before;
    Duration after = sourceCpu();
    int left = MAX_IDLE_WAIT_SECONDS;
    do {
      before = after;
      LockSupport.parkNanos(Duration.ofSeconds(1).toNanos());
      after = sourceCpu();
    } while (after.minus(before).compareTo(IDLE_CPU_A_SECOND) > 0 && --left > 0);
  }

  private Duration sourceCpu() {
    return source.process().info().totalCpuDuration().orElseThrow();
  }

  private static void awaitSessions(Node node, int sessions) {
    eventually()
        .alias("the number of sessions on " + node)
        .atMost(LIMIT)
        .until(
            () -> new Browser().get(node, "/app/count?sessions=" + sessions).text(),
            Integer.toString(sessions)::equals);
  }
}
