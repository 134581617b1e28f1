package dev.baton.clustertest.soak;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.LoadDriver;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Random faults on three nodes under load. Its name keeps it out of the build; see bin/soak. */
class Soak {
  private enum Fault {
    KILL,
    RESTART,
    FREEZE,
    PARTITION
  }

  private static final int CLIENTS = 4;
  private static final Duration PAUSE = Duration.ofMillis(40);
  private static final Duration LEAD_IN = Duration.ofSeconds(2);

  /** What the sessions that happen to be alive, and the buffers, may add from sample to sample. */
  private static final long HEAP_NOISE = 3L << 20;

  private final long minutes = Long.getLong("soak.minutes", 15);
  private final long seed = Long.getLong("soak.seed", System.nanoTime());
  private final Random random = new Random(seed);
  private final Map<String, Integer> counts = new ConcurrentSkipListMap<>();
  private final List<Long> heaps = new ArrayList<>();

  @Test
  void theGuaranteesHoldAndTheHeapStaysFlat() {
    System.out.printf("soak: %d minutes, seed %d%n", minutes, seed);
    try (Cluster cluster = Cluster.proxied("soak")) {
      Node longLived = cluster.add("a", Tomcat.V11);
      cluster.add("b", Tomcat.V10);
      cluster.add("c", Tomcat.V11);
      cluster.configure(config -> config.deploy(application()).sweepEverySecond()).start();
      List<SoakClient> clients =
          Stream.generate(() -> new SoakClient(random.nextLong(), counts)).limit(CLIENTS).toList();

      long start = System.nanoTime();
      while (System.nanoTime() - start < TimeUnit.MINUTES.toNanos(minutes)) {
        String fault = round(cluster, clients);
        cluster.awaitAgreement();
        clients.parallelStream().forEach(client -> client.verify(cluster.nodes()));
        cluster.checkLogs();
        heaps.add(longLived.heapAfterGc());
        System.out.printf(
            "soak: %4d s  %-22s replicas agree; a holds %4d entries in %.1f MiB%n",
            TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - start),
            fault,
            longLived.manager().number("replicaCount"),
            mebibytes(heaps.get(heaps.size() - 1)));
      }
      awaitEmpty(cluster);
      System.out.printf(
          "soak: all entries have been collected; a holds %.1f MiB%n",
          mebibytes(longLived.heapAfterGc()));
    } finally {
      counts.forEach((what, count) -> System.out.printf("soak: %7d %s%n", count, what));
    }
    assertFlat();
  }

  /**
   * A session has the application's timeout until its first request sets another, and may reach the
   * peers with it. Its end is then remembered for that long, so the default of 30 minutes would
   * outlast {@link #awaitEmpty}.
   */
  private static WebApp application() {
    return WebApp.standard("app")
        .webXml("<session-config><session-timeout>1</session-timeout></session-config>");
  }

  /** Injects one fault under load, recovers from it, and returns its description. */
  private String round(Cluster cluster, List<SoakClient> clients) {
    Fault fault = Fault.values()[random.nextInt(Fault.values().length)];
    // The first node keeps its process, so that a leak has the whole run to show.
    boolean ends = fault == Fault.KILL || fault == Fault.RESTART;
    Node victim = cluster.nodes().get(random.nextInt(ends ? 1 : 0, 3));
    Duration length = Duration.ofSeconds(random.nextInt(1, ends ? 9 : 15));
    List<Node> others = cluster.nodes().stream().filter(node -> node != victim).toList();
    List<List<Node>> sides =
        fault == Fault.PARTITION ? List.of(List.of(victim), others) : List.of(cluster.nodes());

    try (LoadDriver load = new LoadDriver()) {
      clients.forEach(client -> load.add(PAUSE, () -> client.act(sides)));
      load.runFor(LEAD_IN);
      switch (fault) {
        case KILL -> victim.kill();
        case RESTART -> victim.stop();
        case FREEZE -> victim.freeze();
        case PARTITION -> cluster.network().isolate(victim);
      }
      load.runFor(length);
      switch (fault) {
        case KILL, RESTART -> victim.start();
        case FREEZE -> victim.thaw();
        case PARTITION -> cluster.network().heal();
      }
      Cluster.awaitInSync("/app", cluster.nodes().toArray(Node[]::new));
      load.stop();
    }
    String name = fault.name().toLowerCase(Locale.ROOT);
    counts.merge("faults: " + name, 1, Integer::sum);
    return "%s %s for %d s;".formatted(name, victim, length.toSeconds());
  }

  /**
   * With the load and the faults over, every session times out and every tombstone goes. Changes
   * whose session never arrived are kept longest, for ten minutes.
   */
  private static void awaitEmpty(Cluster cluster) {
    for (Node node : cluster.nodes()) {
      eventually()
          .pollInterval(Duration.ofSeconds(1))
          .atMost(Duration.ofMinutes(12))
          .untilAsserted(
              () ->
                  assertThat(node.manager().number("replicaCount"))
                      .as("left on %s", node)
                      .isZero());
    }
    cluster.checkLogs();
  }

  /**
   * Compares the lowest samples, which only a leak lifts: ended sessions pile up while a peer is
   * away, and go later. The run's first third is left out, because classes are still being loaded.
   */
  private void assertFlat() {
    assertThat(heaps).as("heap samples; a longer run gives more").hasSizeGreaterThanOrEqualTo(3);
    int third = heaps.size() / 3;
    long middle = Collections.min(heaps.subList(third, 2 * third));
    long last = Collections.min(heaps.subList(2 * third, heaps.size()));
    System.out.printf(
        "soak: lowest heap after GC: %.1f MiB in the middle third, %.1f MiB in the last%n",
        mebibytes(middle), mebibytes(last));
    assertThat(last - middle).as("the heap's growth in bytes").isLessThan(HEAP_NOISE);
  }

  private static double mebibytes(long bytes) {
    return bytes / (double) (1 << 20);
  }
}
