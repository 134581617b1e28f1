package dev.baton.clustertest.response;

import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.baton.clustertest.response.app.Change;
import dev.baton.clustertest.response.app.Way;
import dev.baton.clustertest.response.app.Way.Trait;
import dev.baton.clustertest.response.app.Ways;
import dev.baton.clustertest.response.client.Protocol;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import org.junit.jupiter.api.DynamicTest;

/**
 * Makes a test of each combination of node, protocol, way and change. Several run at once, since
 * most of their time is spent waiting. That also makes Tomcat pass its objects between them.
 */
final class Matrix {
  /** One combination. The suffix selects a pair of applications. */
  record Case(Node node, Protocol protocol, Way way, Change change, String suffix) {
    Visit visit(Site site) {
      return new Visit(site, protocol, way, change);
    }

    private boolean isPossible() {
      return (node.tomcat() == Tomcat.V11 || !way.has(Trait.NEEDS_SERVLET_6_1))
          && (protocol.isHttp11() || !way.has(Trait.NEEDS_HTTP_1_1))
          && (suffix.isEmpty() || way.has(Trait.DEPENDS_ON_CONTEXT))
          && !(change.isLate() && way.has(Trait.OUTLASTS_ITS_REPLY));
    }

    @Override
    public String toString() {
      return "%s%s [%s %s %s]".formatted(way, suffix, node, protocol, change);
    }
  }

  /** What is asserted of each case. */
  interface Check {
    void run(Case combination) throws Exception;
  }

  private static final int BUSY_CLIENTS = 24;
  private static final int IDLE_CLIENTS = 48;

  private final List<Case> cases = new ArrayList<>();

  Matrix(List<Node> nodes, Change... changes) {
    for (Change change : changes) {
      for (Protocol protocol : Protocol.values()) {
        for (Way way : Ways.ALL) {
          for (Node node : nodes) {
            cases.add(new Case(node, protocol, way, change, ""));
            cases.add(new Case(node, protocol, way, change, ResponseCluster.BARE));
          }
        }
      }
    }
    only(Case::isPossible);
  }

  Matrix only(Predicate<Case> wanted) {
    cases.removeIf(wanted.negate());
    return this;
  }

  /** Starts all the checks. Each test waits for one of them. */
  List<DynamicTest> check(Check check) {
    ExecutorService busy = Executors.newFixedThreadPool(BUSY_CLIENTS);
    ExecutorService idle = Executors.newFixedThreadPool(IDLE_CLIENTS);
    List<DynamicTest> tests = new ArrayList<>();
    for (Case combination : cases) {
      Future<?> result =
          (combination.way().has(Trait.IDLES) ? idle : busy)
              .submit(
                  () -> {
                    check.run(combination);
                    return null;
                  });
      tests.add(dynamicTest(combination.toString(), () -> await(combination, result)));
    }
    busy.shutdown();
    idle.shutdown();
    return tests;
  }

  /** Maven's report has only a dynamic test's number, so the message names the case. */
  private static void await(Case combination, Future<?> result) throws InterruptedException {
    try {
      result.get();
    } catch (ExecutionException e) {
      throw new AssertionError(combination + ": " + e.getCause(), e.getCause());
    }
  }
}
