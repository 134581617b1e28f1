package dev.baton.benchmark.store;

import static dev.baton.testing.Waits.eventually;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.benchmark.store.app.ProfileServlet;
import dev.baton.testing.Browser;
import dev.baton.testing.TestFiles;
import dev.baton.testing.Waits;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What {@code bin/store-benchmark} runs. docs/persistence.md describes the method. */
class StoreBenchmark {
  private static final int IN_MEMORY = 10_000;
  private static final int PIPELINE = 250;
  private static final int SWEEPS = 9;
  private static final Pattern COOKIE = Pattern.compile("JSESSIONID=(\\w+)");

  /** One of each pipeline's sessions. */
  private final List<String> sample = new ArrayList<>();

  private int made;

  @Test
  void measure() throws IOException {
    int most = Integer.getInteger("scale.sessions");
    List<String> rows = new ArrayList<>();
    try (Cluster cluster = Cluster.named("store-scale")) {
      Node node = cluster.add("a", Tomcat.V11);
      node.config()
          .stockJvm()
          .jvm("-Xmx512m")
          .set("maxActiveSessions", IN_MEMORY)
          .set("minIdleSwap", 0)
          .deploy(WebApp.empty("app").servlet("/profile", ProfileServlet.class));
      node.start();
      for (int sessions : List.of(most / 10, most)) {
        rows.add(measure(node, sessions));
      }
    }
    System.out.println(
        """
        | Sessions | Made a second | Stop | Tomcat's start | Of that, loading | Sweep | Request with a swap-in | Heap | File |
        |---|---|---|---|---|---|---|---|---|""");
    rows.forEach(System.out::println);
  }

  private String measure(Node node, int sessions) throws IOException {
    int before = made;
    double fillMillis = millis(() -> fill(node, sessions));
    double stopMillis = millis(node::stop);
    node.start();
    assertThat(node.manager().number("activeSessionsFull")).isEqualTo(made);

    List<Double> sweeps = new ArrayList<>();
    for (int i = 0; i < SWEEPS; i++) {
      sweeps.add(millis(() -> node.manager().invoke("processExpires")));
    }
    assertThat(node.manager().number("swapIns")).isZero();
    List<Double> visits = new ArrayList<>();
    for (String id : sample) {
      Browser user = new Browser().withSessionId(id);
      visits.add(
          millis(
              () ->
                  assertThat(user.get(node, "/app/profile").text())
                      .isEqualTo("" + ProfileServlet.BYTES)));
    }
    long fileBytes =
        TestFiles.tree(node.base().resolve("baton")).stream()
            .mapToLong(f -> f.toFile().length())
            .sum();
    return "| %,d | %,.0f | %.1f s | %.1f s | %.1f s | %.0f ms | %.1f ms | %d MB | %,d MB |"
        .formatted(
            made,
            (made - before) / fillMillis * 1000,
            stopMillis / 1000,
            lastNumber(node, "Server startup in \\[(\\d+)") / 1000.0,
            lastNumber(node, "loaded from .* in (\\d+) ms") / 1000.0,
            median(sweeps),
            median(visits),
            node.heapAfterGc() / 1_000_000,
            fileBytes / 1_000_000);
  }

  /** Sends requests without a cookie down one connection, as fast as swapping makes room. */
  private void fill(Node node, int sessions) throws IOException {
    byte[] requests =
        "GET /app/profile HTTP/1.1\r\nHost: localhost\r\n\r\n".repeat(PIPELINE).getBytes(US_ASCII);
    try (Socket socket = new Socket(node.address(), node.http().getPort())) {
      socket.setSoTimeout((int) Waits.LIMIT.toMillis());
      BufferedReader in =
          new BufferedReader(new InputStreamReader(socket.getInputStream(), US_ASCII));
      for (; made < sessions; made += PIPELINE) {
        if (made % (IN_MEMORY / 5) == 0) {
          eventually().until(() -> node.manager().number("activeSessions") <= IN_MEMORY * 1.25);
        }
        socket.getOutputStream().write(requests);
        for (int left = PIPELINE; left > 0; ) {
          String line = in.readLine();
          assertThat(line.startsWith("HTTP/1.1 5")).as(line).isFalse();
          Matcher cookie = COOKIE.matcher(line);
          if (cookie.find() && --left == 0) {
            sample.add(cookie.group(1));
          }
        }
      }
    }
  }

  private static long lastNumber(Node node, String regex) {
    Stream<String> numbers =
        Pattern.compile(regex).matcher(node.log().text()).results().map(match -> match.group(1));
    return Long.parseLong(numbers.reduce((first, second) -> second).orElseThrow());
  }

  private static double median(List<Double> values) {
    return values.stream().sorted().toList().get(values.size() / 2);
  }

  private interface Work {
    void run() throws IOException;
  }

  private static double millis(Work work) throws IOException {
    long start = System.nanoTime();
    work.run();
    return (System.nanoTime() - start) / 1e6;
  }
}
