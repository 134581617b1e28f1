package dev.baton.clustertest.management;

import static dev.baton.clustertest.harness.Waits.eventually;
import static dev.baton.clustertest.management.Remote.MANAGER;
import static dev.baton.clustertest.management.Remote.NODE;
import static dev.baton.clustertest.management.Remote.REPLICATION;
import static dev.baton.clustertest.management.Remote.ROUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.clustertest.harness.Browser;
import dev.baton.clustertest.harness.Cluster;
import dev.baton.clustertest.harness.Node;
import dev.baton.clustertest.harness.Tomcat;
import dev.baton.clustertest.harness.Waits;
import dev.baton.clustertest.harness.WebApp;
import dev.baton.clustertest.login.Logins;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanInfo;
import javax.management.MBeanOperationInfo;
import javax.management.openmbean.CompositeData;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The MBeans, over remote connections to nodes of both versions of Tomcat. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Tag("slow")
class JmxIT {
  private static final List<String> BEANS = List.of(MANAGER, NODE, ROUTES, REPLICATION);

  private static Cluster cluster;
  private static Remote a;
  private static Remote b;
  private static Remote c;

  @BeforeAll
  static void startNodes() throws IOException {
    cluster = Cluster.proxied("jmx").withoutStores();
    cluster.add("a", Tomcat.V11);
    cluster.add("b", Tomcat.V10);
    cluster.add("c", Tomcat.V11).config().deploy(WebApp.standard("lonely"));
    for (Node node : cluster.nodes()) {
      node.config().jvmRoute(node.toString());
      Remote.allow(node);
    }
    cluster.start();
    a = new Remote(cluster.nodes().get(0));
    b = new Remote(cluster.nodes().get(1));
    c = new Remote(cluster.nodes().get(2));
  }

  @AfterAll
  static void stopNodes() throws IOException {
    try {
      for (Remote remote : List.of(a, b, c)) {
        remote.close();
      }
    } finally {
      cluster.close();
    }
  }

  @BeforeEach
  void beginWithoutSessionsOrCounts() {
    for (String id : ((String) a.invoke(MANAGER, "listSessionIds")).split(" ", -1)) {
      if (!id.isEmpty()) {
        a.invoke(MANAGER, "expireSession", id);
      }
    }
    cluster.awaitAgreement();
    for (Remote remote : List.of(a, b, c)) {
      List.of(MANAGER, NODE, REPLICATION).forEach(bean -> remote.invoke(bean, "resetStatistics"));
    }
  }

  static Stream<Arguments> directions() {
    return Stream.of(Arguments.of(a, b), Arguments.of(b, a));
  }

  @ParameterizedTest
  @MethodSource("directions")
  void everyNameOfTomcatsManagersAndValvesIsThereWithItsType(Remote remote) throws Exception {
    assertOffers(remote, MANAGER, "ha.session.DeltaManager");
    assertOffers(remote, MANAGER, "session.StandardManager");
    assertOffers(remote, MANAGER, "session.PersistentManager");
    assertOffers(remote, ROUTES, "ha.session.JvmRouteBinderValve");
    assertOffers(remote, REPLICATION, "ha.tcp.ReplicationValve");
  }

  private static void assertOffers(Remote remote, String bean, String className) throws Exception {
    Descriptor stock = Descriptor.stock(remote.node.tomcat(), className);
    // The file that StandardManager saves to.
    stock.attributes().remove("pathname");
    stock.writable().remove("pathname");
    // Tomcat has no setter for the first two, and the others state a fact.
    List.of(
            "sessionCounter",
            "sessionAverageAliveTime",
            "stateTransferred",
            "noContextManagerReceived",
            "asyncSupported")
        .forEach(stock.writable()::remove);
    // No remote client could read one of Tomcat's sessions.
    stock
        .operations()
        .replaceAll(
            (name, type) ->
                type.replace("org.apache.catalina.Session", CompositeData.class.getName()));

    Descriptor ours = Descriptor.of(remote.info(bean));
    assertThat(ours.attributes()).containsAllEntriesOf(stock.attributes());
    assertThat(ours.writable()).containsAll(stock.writable());
    assertThat(ours.operations()).containsAllEntriesOf(stock.operations());
  }

  @ParameterizedTest
  @MethodSource("directions")
  void everyAttributeCanBeReadAndWrittenAsDeclared(Remote remote) {
    new Browser().run(remote.node, "set x 1");
    for (String bean : BEANS) {
      for (MBeanAttributeInfo attribute : remote.info(bean).getAttributes()) {
        String name = attribute.getName();
        Object value = remote.get(bean, name);
        if (attribute.isWritable()) {
          remote.set(bean, name, other(value));
          assertThat(remote.get(bean, name)).as(name).isEqualTo(other(value));
          remote.set(bean, name, value);
          assertThat(remote.get(bean, name)).as(name).isEqualTo(value);
        } else {
          assertThat(value).as(name).isNotNull();
        }
      }
    }
  }

  private static Object other(Object value) {
    if (value instanceof Boolean flag) {
      return !flag;
    } else if (value instanceof Integer number) {
      return number + 1000;
    }
    return value instanceof Long number ? (Object) (number + 1000) : "other";
  }

  @Test
  void theManualNamesEveryAttributeAndOperation() throws IOException {
    String manual = Files.readString(Path.of("../docs/monitoring.md"));
    for (String bean : BEANS) {
      MBeanInfo info = a.info(bean);
      assertThat(Stream.concat(Stream.of(info.getAttributes()), Stream.of(info.getOperations())))
          .map(feature -> feature.getName().replaceFirst("counter\\w+_EVT_", ""))
          .allMatch(name -> manual.contains("`" + name + "`") || manual.contains("`" + name + "("));
    }
  }

  @ParameterizedTest
  @MethodSource("directions")
  void everyOperationCanBeCalledAndNoneLogsAWholeId(Remote remote) {
    String unknown = "0123456789ABCDEF0123456789ABCDEF";
    for (String bean : BEANS) {
      for (MBeanOperationInfo operation : remote.info(bean).getOperations()) {
        String[] arguments = new String[operation.getSignature().length];
        Arrays.fill(arguments, unknown);
        remote.invoke(bean, operation.getName(), arguments);
      }
    }
    remote.invoke(ROUTES, "start");
    assertThat(remote.node.log().text())
        .contains("has no session 012345...")
        .doesNotContain(unknown);
  }

  @Test
  void aWrongValueIsRefusedByName() {
    assertThatThrownBy(() -> a.set(REPLICATION, "filter", "(")).hasMessageContaining("filter: use");
    assertThatThrownBy(() -> a.set(MANAGER, "sessionAttributeNameFilter", "("))
        .hasMessageContaining("sessionAttributeNameFilter: ");
    assertThatThrownBy(() -> a.set(MANAGER, "enabled", "no"))
        .hasMessageContaining("enabled takes a boolean");
    assertThatThrownBy(() -> a.set(MANAGER, "copies", 1)).hasMessageContaining("read-only");
  }

  @ParameterizedTest
  @MethodSource("directions")
  void operationsShowASessionOfAnotherNode(Remote maker, Remote asked) {
    long before = System.currentTimeMillis();
    String id = new Browser().run(maker.node, "set x 1", "timeout 600", "id");
    String here = id.replace("." + maker.node, "." + asked.node);

    assertThat(asked.invoke(MANAGER, "getSessionAttribute", id, "x")).isEqualTo("1");
    assertThat(asked.invoke(MANAGER, "listSessionIds")).isEqualTo(here + " ");
    assertThat(asked.get(MANAGER, "sessionIdsFull")).isEqualTo(Set.of(here));
    long created = (Long) asked.invoke(MANAGER, "getCreationTimestamp", id);
    assertThat(created).isBetween(before, System.currentTimeMillis());
    assertThat((Long) asked.invoke(MANAGER, "getLastAccessedTimestamp", id)).isPositive();
    for (String time : List.of("getCreationTime", "getLastAccessedTime", "getThisAccessedTime")) {
      assertThat((String) asked.invoke(MANAGER, time, id))
          .matches("\\w{3} \\w{3} \\d\\d .* \\d{4}");
    }
    CompositeData session = (CompositeData) asked.invoke(MANAGER, "findSession", id);
    assertThat(session.getAll(new String[] {"id", "creationTime", "maxInactiveInterval"}))
        .containsExactly(here, created, 600);
    assertThat((CompositeData[]) asked.invoke(MANAGER, "findSessions")).hasSize(1);
  }

  @ParameterizedTest
  @MethodSource("directions")
  void theEventCountersFollowASessionsLife(Remote sender, Remote receiver) {
    Browser user = new Browser();
    user.run(sender.node, "set x 1");
    user.run(sender.node, "set x 2");
    user.run(sender.node, "set x 3");
    user.run(sender.node, "get x");
    eventually().until(() -> receiver.number(MANAGER, "counterReceive_EVT_SESSION_ACCESSED") > 0);
    String id = user.run(sender.node, "rename", "id");
    user.run(sender.node, "logout");

    Map.of(
            "SESSION_CREATED",
            1L,
            "SESSION_DELTA",
            2L,
            "CHANGE_SESSION_ID",
            1L,
            "SESSION_EXPIRED",
            1L)
        .forEach(
            (event, count) -> {
              assertThat(sender.get(MANAGER, "counterSend_EVT_" + event))
                  .as(event)
                  .isEqualTo(count);
              assertThat(sender.number(MANAGER, "counterReceive_EVT_" + event)).as(event).isZero();
              eventually()
                  .until(() -> receiver.get(MANAGER, "counterReceive_EVT_" + event), count::equals);
            });
    assertThat(sender.number(MANAGER, "counterSend_EVT_SESSION_ACCESSED")).isPositive();
    assertThat((String[]) receiver.get(MANAGER, "invalidatedSessions"))
        .contains(id.substring(0, id.indexOf('.')));
    assertThat(sender.number(NODE, "bytesSent")).isPositive();
    assertThat(receiver.number(NODE, "bytesReceived")).isPositive();
    assertThat(sender.number(NODE, "acknowledgements")).isGreaterThanOrEqualTo(5);
    assertThat(sender.number(NODE, "acknowledgementMeanMicros")).isPositive();

    sender.invoke(MANAGER, "resetStatistics");
    assertThat(sender.number(MANAGER, "counterSend_EVT_SESSION_DELTA")).isZero();
  }

  @Test
  void theTransferCountersFollowARestartedApplication() {
    new Browser().run(a.node, "set x 1");
    Logins.control(b.node, "/app", "stop");
    assertThat(b.get(MANAGER, "stateTransferred")).isEqualTo(false);
    assertThatThrownBy(() -> b.invoke(MANAGER, "findUserSessions", "ada"))
        .hasMessageContaining("is not running");
    Logins.control(b.node, "/app", "start");
    b.invoke(MANAGER, "getAllClusterSessions");

    assertThat(b.get(MANAGER, "stateTransferred")).isEqualTo(true);
    assertThat(b.number(MANAGER, "activeSessions")).isOne();
    // The sessions that earlier tests have ended are copied too.
    assertThat(b.number(MANAGER, "sessionReplaceCounter"))
        .isEqualTo(b.number(MANAGER, "replicaCount"));
    assertThat(b.number(NODE, "repairs")).isPositive();
    assertThat(b.number(MANAGER, "counterSend_EVT_GET_ALL_SESSIONS")).isPositive();
    for (String event : List.of("ALL_SESSION_DATA", "ALL_SESSION_TRANSFERCOMPLETE")) {
      assertThat(b.number(MANAGER, "counterReceive_EVT_" + event)).as(event).isPositive();
      String sent = "counterSend_EVT_" + event;
      eventually().until(() -> a.number(MANAGER, sent) + c.number(MANAGER, sent) > 0);
    }
    assertThat(a.number(MANAGER, "counterReceive_EVT_GET_ALL_SESSIONS")).isPositive();
  }

  @Test
  void anApplicationThatThePeersLackSaysSo() {
    String lonely = MANAGER.replace("/app", "/lonely");
    c.invoke(lonely, "getAllClusterSessions");
    assertThat(c.get(lonely, "noContextManagerReceived")).isEqualTo(true);
    assertThat(c.number(lonely, "counterReceive_EVT_ALL_SESSION_NOCONTEXTMANAGER")).isPositive();
    assertThat(c.number(lonely, "copies")).isOne();
  }

  @Test
  void ownedAndBackupCountsAreDistinctAndAnExpiryIsGlobal() {
    Browser first = new Browser();
    first.run(a.node, "create");
    Map<Remote, Integer> owned = Map.of(a, 5, b, 10, c, 15);
    owned.forEach(
        (remote, count) ->
            IntStream.range(remote == a ? 1 : 0, count)
                .forEach(i -> new Browser().run(remote.node, "create")));

    owned.forEach(
        (remote, count) -> {
          assertThat(remote.get(MANAGER, "primarySessions")).isEqualTo(count);
          assertThat(remote.get(MANAGER, "backupSessions")).isEqualTo(30 - count);
          assertThat(remote.get(MANAGER, "activeSessions")).isEqualTo(30);
          assertThat(remote.get(MANAGER, "activeSessionsFull")).isEqualTo(30);
        });

    c.invoke(MANAGER, "expireSession", first.sessionId());
    cluster.nodes().forEach(node -> assertThat(first.run(node, "id")).isEqualTo("none"));
    b.invoke(MANAGER, "expireAllLocalSessions");
    owned.keySet().forEach(each -> assertThat(each.get(MANAGER, "activeSessions")).isEqualTo(19));
  }

  @Test
  void processExpiresEndsIdleSessionsEverywhere() {
    new Browser().run(a.node, "timeout 1");
    eventually()
        .untilAsserted(
            () -> {
              b.invoke(MANAGER, "processExpires");
              assertThat(a.number(MANAGER, "activeSessions")).isZero();
              assertThat(b.number(MANAGER, "expiredSessions")).isPositive();
            });
  }

  @Test
  void failuresAndTheLargestAttributesAreShown() {
    Browser user = new Browser();
    user.run(a.node, "put photo bytes 50000", "set x 1", "put out unwritable", "put in unreadable");
    user.run(b.node, "get in");

    assertThat(a.number(NODE, "encodingFailures")).isPositive();
    assertThat(b.number(NODE, "decodingFailures")).isPositive();
    assertThat(c.rows(NODE, "largestAttributes").get(0))
        .satisfies(row -> assertThat(row.get("name")).isEqualTo("photo"))
        .satisfies(row -> assertThat((Long) row.get("largestBytes")).isBetween(50_000L, 50_100L));
  }

  @ParameterizedTest
  @MethodSource("directions")
  void theValvesSettingsActAndTheirFiguresCount(Remote remote, Remote other) {
    Browser user = new Browser();
    user.run(other.node, "create");
    remote.set(REPLICATION, "doProcessingStats", true);
    remote.set(REPLICATION, "filter", ".*\\.png");
    remote.set(ROUTES, "enabled", false);
    try {
      assertThat(user.run(remote.node, "set x 1", "id")).endsWith("." + other.node);
      user.get(remote.node, "/app/logo.png");
      remote.node.run("get x");

      eventually().until(() -> remote.number(REPLICATION, "nrOfRequests") == 3);
      eventually().until(() -> remote.number(REPLICATION, "nrOfFilterRequests") == 1);
      assertThat(remote.number(REPLICATION, "nrOfSendRequests")).isOne();
      assertThat(remote.number(REPLICATION, "lastSendTime")).isPositive();
    } finally {
      remote.set(REPLICATION, "doProcessingStats", false);
      remote.set(REPLICATION, "filter", null);
      remote.set(ROUTES, "enabled", true);
    }
    assertThat(user.run(remote.node, "id")).endsWith("." + remote.node);
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void aSlowPeerShowsItsStateLagAndQueueAndConflictsAreCounted() {
    assertThat((String[]) a.get(NODE, "members"))
        .hasSize(3)
        .contains((String) b.get(NODE, "address"));
    eventually().until(() -> peer(a, b).get("state"), "IN_STEP"::equals);
    Browser user = new Browser();
    user.run(a.node, "set x 0");
    cluster.network().isolate(b.node);

    CompletableFuture<String> write = Waits.meanwhile(() -> user.copy().run(a.node, "set x a"));
    eventually()
        .untilAsserted(
            () -> {
              CompositeData peer = peer(a, b);
              assertThat((Long) peer.get("lagMillis")).isPositive();
              assertThat((Integer) peer.get("queuedChanges")).isPositive();
              assertThat(peer.get("state")).isEqualTo("SILENT");
            });
    write.join();
    eventually().until(() -> a.number(MANAGER, "copies") == 2);
    user.run(b.node, "set x b");
    cluster.network().heal();
    cluster.awaitAgreement();
    assertThat(Stream.of(a, b, c).mapToLong(each -> each.number(NODE, "conflicts")).sum())
        .isPositive();
  }

  private static CompositeData peer(Remote asked, Remote about) {
    Object address = about.get(NODE, "address");
    return asked.rows(NODE, "peers").stream()
        .filter(row -> row.get("address").equals(address))
        .findAny()
        .orElseThrow();
  }
}
