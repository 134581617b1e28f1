package dev.baton.clustertest.servlet;

import dev.baton.clustertest.harness.Tomcat;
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

/** Servlet behaviour in a cluster. Its parts share three nodes, because starts are costly. */
@TestClassOrder(ClassOrderer.OrderAnnotation.class)
@Tag("slow")
class AcrossNodesIT {
  private static Trio trio;

  @BeforeAll
  static void start() {
    trio = new Trio();
    trio.start();
  }

  @AfterAll
  static void stop() {
    trio.close();
  }

  @AfterEach
  void checkLogs() {
    trio.cluster.checkLogs();
  }

  /** With each request on another node, the replies are still those of one StandardManager. */
  @Nested
  class RoundRobin extends Scenarios {
    @Override
    Tomcat firstTomcat() {
      return trio.a.tomcat();
    }

    @Override
    void compare(Consumer<Visit> scenario) {
      Visit.compare(scenario, new Visit("/standard", List.of(trio.a)), new Visit("/app", trio.all));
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
      super(trio);
    }
  }

  @Nested
  class Values extends ValueCases {
    Values() {
      super(trio);
    }
  }

  @Nested
  class Sockets extends SocketCases {
    Sockets() {
      super(trio);
    }
  }

  @Nested
  class Applications extends ApplicationCases {
    Applications() {
      super(trio);
    }
  }

  @Nested
  @Order(Integer.MAX_VALUE)
  class Losses extends LossCases {
    Losses() {
      super(trio);
    }
  }
}
