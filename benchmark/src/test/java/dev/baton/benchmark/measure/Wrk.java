package dev.baton.benchmark.measure;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.ChildProcess;
import dev.baton.testing.TestFiles;
import dev.baton.testing.Waits;
import dev.baton.testing.cluster.Node;
import java.util.Arrays;
import java.util.List;

/** The load generator: a thread for each node, which goes through the cookies in turn. */
public final class Wrk {
  private static final String SCRIPT =
      """
      local hosts = {%s}
      local cookies = {%s}
      local requests, threads, at = {}, 0, 0

      function setup(thread)
        thread.addr = wrk.lookup(hosts[threads + 1], wrk.port)[1]
        thread:set("first", math.floor(threads * #cookies / #hosts))
        threads = threads + 1
      end

      function init()
        for i, cookie in ipairs(cookies) do
          requests[i] = wrk.format(nil, nil, {Cookie = cookie})
        end
        at = first
      end

      function request()
        at = at %% #requests + 1
        return requests[at]
      end

      function done(summary, latency)
        local e = summary.errors
        print(string.format("RESULT %%d %%d %%d %%d %%d", summary.requests, summary.duration,
          latency:percentile(50), latency:percentile(99),
          e.connect + e.read + e.write + e.status + e.timeout))
      end
      """;

  public record Round(long requests, long micros, long medianMicros, long p99Micros) {}

  private final List<Node> nodes;
  private final String script;
  private final String path;
  private final int connections;

  public Wrk(List<Node> nodes, int connections, String path, List<String> cookies) {
    this.nodes = nodes;
    this.path = path;
    this.connections = connections;
    String hosts = list(nodes.stream().map(Node::address).toList());
    script = SCRIPT.formatted(hosts, list(cookies));
  }

  private static String list(List<String> texts) {
    return texts.stream().map(text -> "[[" + text + "]]").collect(joining(","));
  }

  /** Fails unless every request succeeds. */
  public Round run(int seconds) {
    String output =
        ChildProcess.command(
                "wrk",
                "--threads=" + nodes.size(),
                "--connections=" + connections,
                "--duration=" + seconds,
                "--timeout=30",
                "--script="
                    + TestFiles.write(nodes.get(0).base().resolveSibling("wrk.lua"), script),
                nodes.get(0).uri(path))
            .timeout(Waits.LIMIT.plusSeconds(seconds))
            .run();
    long[] figures =
        Arrays.stream(output.split("RESULT ")[1].strip().split(" "))
            .mapToLong(Long::parseLong)
            .toArray();
    assertThat(figures[4]).as("failed requests, of %d", figures[0]).isZero();
    assertThat(figures[0]).as("answered requests").isPositive();
    return new Round(figures[0], figures[1], figures[2], figures[3]);
  }
}
