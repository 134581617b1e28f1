package dev.baton.clustertest.servlet;

import dev.baton.testing.cluster.Tomcat;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.ClassOrderer;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestClassOrder;

/** Servlet behaviour in a cluster. Its parts share three nodes, because starts are expensive. */
@TestClassOrder(ClassOrderer.OrderAnnotation.class)
@Tag("slow")
class AcrossNodesIT {
  private static ThreeNodeCluster nodes;

  @BeforeAll
  static void start() {
    nodes = new ThreeNodeCluster();
    nodes.start();
  }

  @AfterAll
  static void stop() {
    nodes.close();
  }

  @AfterEach
  void checkLogs() {
    nodes.cluster.checkLogs();
  }

  /** With each request on another node, the replies are still those of one StandardManager. */
  @Nested
  class RoundRobin extends Scenarios {
    @Override
    Tomcat firstTomcat() {
      return nodes.a.tomcat();
    }

    @Override
    void compare(Consumer<ScenarioRun> scenario) {
      ScenarioRun.compare(
          scenario,
          new ScenarioRun("/standard", List.of(nodes.a)),
          new ScenarioRun("/app", nodes.all));
    }

    @Test
    @Override
    void aPageKeepsItsSessionBean() {
      super.aPageKeepsItsSessionBean();
    }

    @Test
    @Override
    void anAccessorKeepsTheSessionAliveAndFailsOnceItHasEnded() {
      super.anAccessorKeepsTheSessionAliveAndFailsOnceItHasEnded();
    }
  }

  @Nested
  class Listeners extends ListenerCases {
    Listeners() {
      super(nodes);
    }
  }

  @Nested
  class Values extends ValueCases {
    Values() {
      super(nodes);
    }
  }

  @Nested
  class WebSockets extends WebSocketCases {
    WebSockets() {
      super(nodes);
    }
  }

  @Nested
  class Applications extends ApplicationCases {
    Applications() {
      super(nodes);
    }
  }

  @Nested
  @Order(Integer.MAX_VALUE)
  class NodeLoss extends NodeLossCases {
    NodeLoss() {
      super(nodes);
    }
  }
}
