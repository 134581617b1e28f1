package dev.baton.clustertest.benchmark;

import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One reading of what a cluster has used. It asks the kernel, so no manager counts for itself. */
final class Meter {
  private static final Pattern SOCKET =
      Pattern.compile("(?m)^\\d+ +\\d+ +(\\S+ +\\S+) .*\\bbytes_received:(\\d+)");

  private final long cpuNanos;

  /** The TCP payload that each end of each connection has received, HTTP aside. */
  private final Map<String, Long> received = new HashMap<>();

  Meter(Rig rig) {
    cpuNanos =
        rig.servers().stream()
            .mapToLong(server -> server.info().totalCpuDuration().orElseThrow().toNanos())
            .sum();
    String subnet = rig.first().address().replaceFirst("\\d+$", "0/24");
    String filter =
        "( src %1$s or dst %1$s ) and sport != :%2$d and dport != :%2$d"
            .formatted(subnet, rig.first().http().getPort());
    Matcher socket = SOCKET.matcher(Commands.run("ss", "-tinOH", "state", "established", filter));
    while (socket.find()) {
      received.put(socket.group(1).replaceAll(" +", " "), Long.parseLong(socket.group(2)));
    }
  }

  double cpuMicrosSince(Meter earlier) {
    return (cpuNanos - earlier.cpuNanos) / 1e3;
  }

  double bytesSince(Meter earlier) {
    return received.entrySet().stream()
        .mapToLong(end -> end.getValue() - earlier.received.getOrDefault(end.getKey(), 0L))
        .sum();
  }
}
