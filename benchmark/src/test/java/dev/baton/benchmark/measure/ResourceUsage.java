package dev.baton.benchmark.measure;

import dev.baton.benchmark.cluster.BenchmarkCluster;
import dev.baton.testing.ChildProcess;
import dev.baton.testing.Waits;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One reading of what a cluster has used. It asks the kernel, so no manager counts for itself. */
public final class ResourceUsage {
  private static final Pattern SOCKET =
      Pattern.compile(
          "(?m)^\\d+ +\\d+ +(\\S+ +\\S+) .*\\bbytes_received:(\\d+).*\\bdata_segs_in:(\\d+)");

  private static final Duration QUIET_TIME = Duration.ofMillis(250);
  private static final int QUIET_BYTES = 50_000;

  private final long cpuNanos;
  private final long compilerNanos;

  /** The TCP payload that each end of each connection has received, HTTP aside. */
  private final Map<String, Long> received = new HashMap<>();

  /** The TCP segments that brought that payload. */
  private final Map<String, Long> segments = new HashMap<>();

  public ResourceUsage(BenchmarkCluster cluster) {
    cpuNanos =
        cluster.servers().stream()
            .mapToLong(server -> server.info().totalCpuDuration().orElseThrow().toNanos())
            .sum();
    compilerNanos = cluster.servers().stream().mapToLong(ResourceUsage::compilerNanos).sum();
    String subnet = cluster.first().address().replaceFirst("\\d+$", "0/24");
    String filter =
        "( src %1$s or dst %1$s ) and sport != :%2$d and dport != :%2$d"
            .formatted(subnet, cluster.first().http().getPort());
    Matcher socket =
        SOCKET.matcher(ChildProcess.command("ss", "-tinOH", "state", "established", filter).run());
    while (socket.find()) {
      String end = socket.group(1).replaceAll(" +", " ");
      received.put(end, Long.parseLong(socket.group(2)));
      segments.put(end, Long.parseLong(socket.group(3)));
    }
  }

  /** Waits until an asynchronous manager has sent what earlier requests have left in its queue. */
  public static void awaitQuiet(BenchmarkCluster cluster) {
    AtomicReference<ResourceUsage> last = new AtomicReference<>(new ResourceUsage(cluster));
    Waits.eventually()
        .pollDelay(QUIET_TIME)
        .pollInterval(QUIET_TIME)
        .until(
            () -> {
              ResourceUsage now = new ResourceUsage(cluster);
              return now.bytesSince(last.getAndSet(now)) < QUIET_BYTES;
            });
  }

  private static long compilerNanos(ProcessHandle server) {
    long nanos = 0;
    for (File thread : new File("/proc/" + server.pid() + "/task").listFiles()) {
      try {
        if (Files.readString(thread.toPath().resolve("comm")).contains("CompilerThre")) {
          String times = Files.readString(thread.toPath().resolve("schedstat"));
          nanos += Long.parseLong(times.split(" ", 2)[0]);
        }
      } catch (IOException ended) {
        // A thread that has just ended had been idle.
      }
    }
    return nanos;
  }

  /** The share of the CPU time that went into compiling, which tells how warm the JVMs were. */
  public double compilingSince(ResourceUsage earlier) {
    return Math.max(0, compilerNanos - earlier.compilerNanos) / 1e3 / cpuMicrosSince(earlier);
  }

  public double cpuMicrosSince(ResourceUsage earlier) {
    return (cpuNanos - earlier.cpuNanos) / 1e3;
  }

  public double bytesSince(ResourceUsage earlier) {
    return growth(earlier.received, received);
  }

  public double segmentsSince(ResourceUsage earlier) {
    return growth(earlier.segments, segments);
  }

  private static long growth(Map<String, Long> before, Map<String, Long> after) {
    return after.entrySet().stream()
        .mapToLong(end -> end.getValue() - before.getOrDefault(end.getKey(), 0L))
        .sum();
  }
}
