package dev.baton.clustertest.benchmark;

import static dev.baton.clustertest.harness.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.harness.Browser;
import dev.baton.clustertest.harness.Disk;
import dev.baton.clustertest.harness.Node;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/** A new JVM with an empty directory joins a node, the donor, again and again. */
final class Join {
  private static final Duration LIMIT = Duration.ofMinutes(5);
  private static final Duration IDLE_CPU_A_SECOND = Duration.ofMillis(100);
  private static final int MAX_REST_SECONDS = 15;
  private static final int ITEMS = 10;

  /** Seconds from the launch until the node serves a session and until it holds all. */
  record Start(double serving, double complete, double heapBytes) {}

  /** A start into a full cluster, and the empty one to compare it with. */
  record Result(Contender contender, int sessions, Start empty, Start full) {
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

  private final Rig rig;
  private final Node donor;
  private final Node joiner;
  private final Browser user;
  private final List<Start> starts = new ArrayList<>();
  private int sessions = 1;

  /** Starts the donor, with one session. It is frozen between the calls of this class. */
  Join(Rig rig) {
    this.rig = rig;
    donor = rig.first().start();
    joiner = rig.nodes().get(1);
    user = rig.open(ITEMS);
    // A donor's first join is slow, and would flatter those that are compared with it.
    start();
    donor.freeze();
  }

  /** Adds sessions until the donor has so many, and forgets the joins so far. */
  void fill(int total) {
    donor.thaw();
    sessions = total;
    starts.clear();
    String fill = "/app/fill?items=%d&sessions=%d".formatted(ITEMS, total - 1);
    Wrk wrk = new Wrk(List.of(donor), 32, fill, List.of("visitor=new"));
    while (!new Browser().get(donor, fill).text().equals("0")) {
      wrk.run(2);
    }
    awaitSessions(donor, total);
    // Collects the garbage of the filling, which is no part of a join.
    donor.heapAfterGc();
    donor.freeze();
  }

  void measure() {
    donor.thaw();
    starts.add(start());
    donor.freeze();
  }

  Result against(Join empty) {
    return new Result(rig.contender, sessions, empty.median(), median());
  }

  private Start median() {
    return new Start(
        Figures.median(starts, Start::serving),
        Figures.median(starts, Start::complete),
        Figures.median(starts, Start::heapBytes));
  }

  private Start start() {
    String total = user.get(donor, Workload.READ.path()).text();
    awaitRest();
    joiner.launch();
    long launched = System.nanoTime();
    joiner.awaitStarted();
    assertThat(user.get(joiner, Workload.READ.path()).text()).as("the cart").isEqualTo(total);
    long serving = System.nanoTime();
    awaitSessions(joiner, sessions);
    long complete = System.nanoTime();
    rig.checkLogs();
    long heapBytes = joiner.heapAfterGc();
    leave();
    return new Start((serving - launched) / 1e9, (complete - launched) / 1e9, heapBytes);
  }

  private void leave() {
    if (rig.contender.isBaton()) {
      // In good order it would first save all its sessions, which takes long and is not wanted.
      joiner.kill();
      Disk.delete(joiner.base().resolve("baton"));
      eventually().until(() -> donor.members() == 1);
    } else {
      joiner.stop();
    }
  }

  /** What the donor still has to compile or collect is no part of the next join. */
  private void awaitRest() {
    Duration before;
    Duration after = donorCpu();
    int left = MAX_REST_SECONDS;
    do {
      before = after;
      LockSupport.parkNanos(Duration.ofSeconds(1).toNanos());
      after = donorCpu();
    } while (after.minus(before).compareTo(IDLE_CPU_A_SECOND) > 0 && --left > 0);
  }

  private Duration donorCpu() {
    return donor.process().info().totalCpuDuration().orElseThrow();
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
