package dev.baton.clustertest.management;

import static dev.baton.clustertest.management.RemoteNode.MANAGER;
import static dev.baton.clustertest.management.RemoteNode.NODE;
import static dev.baton.clustertest.management.RemoteNode.REPLICATION;
import static dev.baton.clustertest.management.RemoteNode.ROUTES;
import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.Browser;
import dev.baton.testing.Waits;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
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
  private static RemoteNode a;
  private static RemoteNode b;
  private static RemoteNode c;

  @BeforeAll
  static void startNodes() {
    cluster = Cluster.proxied("jmx").withoutStores();
    cluster.add("a", Tomcat.V11);
    cluster.add("b", Tomcat.V10);
    cluster.add("c", Tomcat.V11).config().deploy(WebApp.standard("lonely"));
    for (Node node : cluster.nodes()) {
      node.config().jvmRoute(node.toString());
      RemoteNode.allow(node);
    }
    cluster.start();
    a = new RemoteNode(cluster.nodes().get(0));
    b = new RemoteNode(cluster.nodes().get(1));
    c = new RemoteNode(cluster.nodes().get(2));
  }

  @AfterAll
  static void stopNodes() {
    cluster.close();
  }

  @BeforeEach
  void beginWithoutSessionsOrCounts() {
    for (String id : ((String) a.bean(MANAGER).invoke("listSessionIds")).split(" ", -1)) {
      if (!id.isEmpty()) {
        a.bean(MANAGER).invoke("expireSession", id);
      }
    }
    cluster.awaitAgreement();
    for (RemoteNode remote : List.of(a, b, c)) {
      List.of(MANAGER, NODE, REPLICATION)
          .forEach(bean -> remote.bean(bean).invoke("resetStatistics"));
    }
  }

  static Stream<Arguments> directions() {
    return Stream.of(Arguments.of(a, b), Arguments.of(b, a));
  }

  @ParameterizedTest
  @MethodSource("directions")
  void everyNameOfTomcatsManagersAndValvesIsThereWithItsType(RemoteNode remote) throws Exception {
    assertOffers(remote, MANAGER, "ha.session.DeltaManager");
    assertOffers(remote, MANAGER, "session.StandardManager");
    assertOffers(remote, MANAGER, "session.PersistentManager");
    assertOffers(remote, ROUTES, "ha.session.JvmRouteBinderValve");
    assertOffers(remote, REPLICATION, "ha.tcp.ReplicationValve");
  }

  private static void assertOffers(RemoteNode remote, String bean, String className)
      throws Exception {
    MBeanDescription stock = MBeanDescription.stock(remote.node.tomcat(), className);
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

    MBeanDescription ours = MBeanDescription.of(remote.bean(bean).info());
    assertThat(ours.attributes()).containsAllEntriesOf(stock.attributes());
    assertThat(ours.writable()).containsAll(stock.writable());
    assertThat(ours.operations()).containsAllEntriesOf(stock.operations());
  }

  @ParameterizedTest
  @MethodSource("directions")
  void everyAttributeCanBeReadAndWrittenAsDeclared(RemoteNode remote) {
    new Browser().run(remote.node, "set x 1");
    for (String bean : BEANS) {
      for (MBeanAttributeInfo attribute : remote.bean(bean).info().getAttributes()) {
        String name = attribute.getName();
        Object value = remote.bean(bean).get(name);
        if (attribute.isWritable()) {
          remote.bean(bean).set(name, other(value));
          assertThat(remote.bean(bean).get(name)).as(name).isEqualTo(other(value));
          remote.bean(bean).set(name, value);
          assertThat(remote.bean(bean).get(name)).as(name).isEqualTo(value);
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
      MBeanInfo info = a.bean(bean).info();
      assertThat(Stream.concat(Stream.of(info.getAttributes()), Stream.of(info.getOperations())))
          .map(feature -> feature.getName().replaceFirst("counter\\w+_EVT_", ""))
          .allMatch(name -> manual.contains("`" + name + "`") || manual.contains("`" + name + "("));
    }
  }

  @ParameterizedTest
  @MethodSource("directions")
  void everyOperationCanBeCalledAndNoneLogsAWholeId(RemoteNode remote) {
    String unknown = "0123456789ABCDEF0123456789ABCDEF";
    for (String bean : BEANS) {
      for (MBeanOperationInfo operation : remote.bean(bean).info().getOperations()) {
        String[] arguments = new String[operation.getSignature().length];
        Arrays.fill(arguments, unknown);
        remote.bean(bean).invoke(operation.getName(), arguments);
      }
    }
    remote.bean(ROUTES).invoke("start");
    assertThat(remote.node.log().text())
        .contains("has no session 012345...")
        .doesNotContain(unknown);
  }

  @Test
  void aWrongValueIsRejectedWithTheAttributesName() {
    assertThatThrownBy(() -> a.bean(REPLICATION).set("filter", "("))
        .hasMessageContaining("filter: use");
    assertThatThrownBy(() -> a.bean(MANAGER).set("sessionAttributeNameFilter", "("))
        .hasMessageContaining("sessionAttributeNameFilter: ");
    assertThatThrownBy(() -> a.bean(MANAGER).set("enabled", "no"))
        .hasMessageContaining("enabled takes a boolean");
    assertThatThrownBy(() -> a.bean(MANAGER).set("copies", 1)).hasMessageContaining("read-only");
  }

  @ParameterizedTest
  @MethodSource("directions")
  void operationsShowASessionOfAnotherNode(RemoteNode creator, RemoteNode asked) {
    long before = System.currentTimeMillis();
    String id = new Browser().run(creator.node, "set x 1", "timeout 600", "id");
    String here = id.replace("." + creator.node, "." + asked.node);

    assertThat(asked.bean(MANAGER).invoke("getSessionAttribute", id, "x")).isEqualTo("1");
    assertThat(asked.bean(MANAGER).invoke("listSessionIds")).isEqualTo(here + " ");
    assertThat(asked.bean(MANAGER).get("sessionIdsFull")).isEqualTo(Set.of(here));
    long created = (Long) asked.bean(MANAGER).invoke("getCreationTimestamp", id);
    assertThat(created).isBetween(before, System.currentTimeMillis());
    assertThat((Long) asked.bean(MANAGER).invoke("getLastAccessedTimestamp", id)).isPositive();
    for (String time : List.of("getCreationTime", "getLastAccessedTime", "getThisAccessedTime")) {
      assertThat((String) asked.bean(MANAGER).invoke(time, id))
          .matches("\\w{3} \\w{3} \\d\\d .* \\d{4}");
    }
    CompositeData session = (CompositeData) asked.bean(MANAGER).invoke("findSession", id);
    assertThat(session.getAll(new String[] {"id", "creationTime", "maxInactiveInterval"}))
        .containsExactly(here, created, 600);
    assertThat((CompositeData[]) asked.bean(MANAGER).invoke("findSessions")).hasSize(1);
  }

  @ParameterizedTest
  @MethodSource("directions")
  void theEventCountersFollowASessionsLife(RemoteNode sender, RemoteNode receiver) {
    Browser user = new Browser();
    user.run(sender.node, "set x 1");
    user.run(sender.node, "set x 2");
    user.run(sender.node, "set x 3");
    user.run(sender.node, "get x");
    eventually()
        .until(() -> receiver.bean(MANAGER).number("counterReceive_EVT_SESSION_ACCESSED") > 0);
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
              assertThat(sender.bean(MANAGER).get("counterSend_EVT_" + event))
                  .as(event)
                  .isEqualTo(count);
              assertThat(sender.bean(MANAGER).number("counterReceive_EVT_" + event))
                  .as(event)
                  .isZero();
              eventually()
                  .until(
                      () -> receiver.bean(MANAGER).get("counterReceive_EVT_" + event),
                      count::equals);
            });
    assertThat(sender.bean(MANAGER).number("counterSend_EVT_SESSION_ACCESSED")).isPositive();
    assertThat((String[]) receiver.bean(MANAGER).get("invalidatedSessions"))
        .contains(id.substring(0, id.indexOf('.')));
    assertThat(sender.bean(NODE).number("bytesSent")).isPositive();
    assertThat(receiver.bean(NODE).number("bytesReceived")).isPositive();
    assertThat(sender.bean(NODE).number("acknowledgements")).isGreaterThanOrEqualTo(5);
    assertThat(sender.bean(NODE).number("acknowledgementMeanMicros")).isPositive();

    sender.bean(MANAGER).invoke("resetStatistics");
    assertThat(sender.bean(MANAGER).number("counterSend_EVT_SESSION_DELTA")).isZero();
  }

  @Test
  void theTransferCountersFollowARestartedApplication() {
    new Browser().run(a.node, "set x 1");
    Logins.control(b.node, "/app", "stop");
    assertThat(b.bean(MANAGER).get("stateTransferred")).isEqualTo(false);
    assertThatThrownBy(() -> b.bean(MANAGER).invoke("findUserSessions", "ada"))
        .hasMessageContaining("is not running");
    Logins.control(b.node, "/app", "start");
    b.bean(MANAGER).invoke("getAllClusterSessions");

    assertThat(b.bean(MANAGER).get("stateTransferred")).isEqualTo(true);
    assertThat(b.bean(MANAGER).number("activeSessions")).isOne();
    // The sessions that earlier tests have ended are copied too.
    assertThat(b.bean(MANAGER).number("sessionReplaceCounter"))
        .isEqualTo(b.bean(MANAGER).number("replicaCount"));
    assertThat(b.bean(NODE).number("repairs")).isPositive();
    assertThat(b.bean(MANAGER).number("counterSend_EVT_GET_ALL_SESSIONS")).isPositive();
    for (String event : List.of("ALL_SESSION_DATA", "ALL_SESSION_TRANSFERCOMPLETE")) {
      assertThat(b.bean(MANAGER).number("counterReceive_EVT_" + event)).as(event).isPositive();
      String sent = "counterSend_EVT_" + event;
      eventually().until(() -> a.bean(MANAGER).number(sent) + c.bean(MANAGER).number(sent) > 0);
    }
    assertThat(a.bean(MANAGER).number("counterReceive_EVT_GET_ALL_SESSIONS")).isPositive();
  }

  @Test
  void anApplicationThatThePeersLackSaysSo() {
    String lonely = MANAGER.replace("/app", "/lonely");
    c.bean(lonely).invoke("getAllClusterSessions");
    assertThat(c.bean(lonely).get("noContextManagerReceived")).isEqualTo(true);
    assertThat(c.bean(lonely).number("counterReceive_EVT_ALL_SESSION_NOCONTEXTMANAGER"))
        .isPositive();
    assertThat(c.bean(lonely).number("copies")).isOne();
  }

  @Test
  void ownedAndBackupCountsAreDistinctAndAnExpiryIsGlobal() {
    Browser first = new Browser();
    first.run(a.node, "create");
    Map<RemoteNode, Integer> owned = Map.of(a, 5, b, 10, c, 15);
    owned.forEach(
        (remote, count) ->
            IntStream.range(remote == a ? 1 : 0, count)
                .forEach(i -> new Browser().run(remote.node, "create")));

    owned.forEach(
        (remote, count) -> {
          assertThat(remote.bean(MANAGER).get("primarySessions")).isEqualTo(count);
          assertThat(remote.bean(MANAGER).get("backupSessions")).isEqualTo(30 - count);
          assertThat(remote.bean(MANAGER).get("activeSessions")).isEqualTo(30);
          assertThat(remote.bean(MANAGER).get("activeSessionsFull")).isEqualTo(30);
        });

    c.bean(MANAGER).invoke("expireSession", first.sessionId());
    cluster.nodes().forEach(node -> assertThat(first.run(node, "id")).isEqualTo("none"));
    b.bean(MANAGER).invoke("expireAllLocalSessions");
    owned
        .keySet()
        .forEach(each -> assertThat(each.bean(MANAGER).get("activeSessions")).isEqualTo(19));
  }

  @Test
  void processExpiresEndsIdleSessionsEverywhere() {
    new Browser().run(a.node, "timeout 1");
    eventually()
        .untilAsserted(
            () -> {
              b.bean(MANAGER).invoke("processExpires");
              assertThat(a.bean(MANAGER).number("activeSessions")).isZero();
              assertThat(b.bean(MANAGER).number("expiredSessions")).isPositive();
            });
  }

  @Test
  void failuresAndTheLargestAttributesAreShown() {
    Browser user = new Browser();
    user.run(a.node, "put photo bytes 50000", "set x 1", "put out unwritable", "put in unreadable");
    user.run(b.node, "get in");

    assertThat(a.bean(NODE).number("encodingFailures")).isPositive();
    assertThat(b.bean(NODE).number("decodingFailures")).isPositive();
    assertThat(c.bean(NODE).rows("largestAttributes").get(0))
        .satisfies(row -> assertThat(row.get("name")).isEqualTo("photo"))
        .satisfies(row -> assertThat((Long) row.get("largestBytes")).isBetween(50_000L, 50_100L));
  }

  @ParameterizedTest
  @MethodSource("directions")
  void theValvesSettingsTakeEffectAndTheirCountersCount(RemoteNode remote, RemoteNode other) {
    Browser user = new Browser();
    user.run(other.node, "create");
    remote.bean(REPLICATION).set("doProcessingStats", true);
    remote.bean(REPLICATION).set("filter", ".*\\.png");
    remote.bean(ROUTES).set("enabled", false);
    try {
      assertThat(user.run(remote.node, "set x 1", "id")).endsWith("." + other.node);
      user.get(remote.node, "/app/logo.png");
      remote.node.run("get x");

      eventually().until(() -> remote.bean(REPLICATION).number("nrOfRequests") == 3);
      eventually().until(() -> remote.bean(REPLICATION).number("nrOfFilterRequests") == 1);
      assertThat(remote.bean(REPLICATION).number("nrOfSendRequests")).isOne();
      assertThat(remote.bean(REPLICATION).number("lastSendTime")).isPositive();
    } finally {
      remote.bean(REPLICATION).set("doProcessingStats", false);
      remote.bean(REPLICATION).set("filter", null);
      remote.bean(ROUTES).set("enabled", true);
    }
    assertThat(user.run(remote.node, "id")).endsWith("." + remote.node);
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void aSlowPeerShowsItsStateLagAndQueueAndConflictsAreCounted() {
    assertThat((String[]) a.bean(NODE).get("members"))
        .hasSize(3)
        .contains((String) b.bean(NODE).get("address"));
    eventually().until(() -> peer(a, b).get("state"), "IN_STEP"::equals);
    Browser user = new Browser();
    user.run(a.node, "set x 0");
    cluster.network().isolate(b.node);

    CompletableFuture<String> write = Waits.inBackground(() -> user.copy().run(a.node, "set x a"));
    eventually()
        .untilAsserted(
            () -> {
              CompositeData peer = peer(a, b);
              assertThat((Long) peer.get("lagMillis")).isPositive();
              assertThat((Integer) peer.get("queuedChanges")).isPositive();
              assertThat(peer.get("state")).isEqualTo("SILENT");
            });
    write.join();
    eventually().until(() -> a.bean(MANAGER).number("copies") == 2);
    user.run(b.node, "set x b");
    cluster.network().heal();
    cluster.awaitAgreement();
    assertThat(Stream.of(a, b, c).mapToLong(each -> each.bean(NODE).number("conflicts")).sum())
        .isPositive();
  }

  private static CompositeData peer(RemoteNode asked, RemoteNode about) {
    Object address = about.bean(NODE).get("address");
    return asked.bean(NODE).rows("peers").stream()
        .filter(row -> row.get("address").equals(address))
        .findAny()
        .orElseThrow();
  }
}
