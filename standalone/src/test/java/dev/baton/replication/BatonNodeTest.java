package dev.baton.replication;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.baton.core.DeltaManager;
import dev.baton.core.DeltaSession;
import dev.baton.core.SessionUnavailableException;
import dev.baton.testing.FreePorts;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The embedding API, over real JGroups and Netty on loopback. */
class BatonNodeTest {
  private final Map<String, String> settings = new HashMap<>(FreePorts.cluster());
  private final List<BatonNode> nodes = new ArrayList<>();

  private DeltaManager start() throws IOException {
    BatonNode node = BatonNode.start(settings);
    nodes.add(node);
    return node.openManager("shop", getClass().getClassLoader());
  }

  private static String create(DeltaManager manager, Object value) {
    DeltaSession session = manager.createSession();
    session.setAttribute("value", value);
    manager.requestCompleted(session);
    return session.getId();
  }

  private static Object read(DeltaManager manager, String id) {
    DeltaSession session = manager.findSession(id);
    try {
      return session.getAttribute("value");
    } finally {
      manager.requestCompleted(session);
    }
  }

  @AfterEach
  void closingLeavesNoThread() {
    nodes.forEach(BatonNode::close);
    await()
        .untilAsserted(
            () ->
                assertThat(Thread.getAllStackTraces().keySet())
                    .noneMatch(t -> t.getName().startsWith("baton-")));
  }

  @Test
  void everyNodeSeesEachAcknowledgedWrite() throws IOException {
    List<DeltaManager> managers = List.of(start(), start(), start());
    String id = create(managers.get(0), 0);

    for (int i = 0; i < 600; i++) {
      DeltaManager manager = managers.get(i % 3);
      DeltaSession session = manager.findSession(id);
      assertThat(session.getAttribute("value")).isEqualTo(i);
      session.setAttribute("value", i + 1);
      manager.requestCompleted(session);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"local", "static", "dns"})
  void aClusterFormsOverIpv6(String discovery) throws IOException {
    assumeTrue(NetworkInterface.getByInetAddress(InetAddress.getByName("::1")) != null);
    int port = Integer.parseInt(settings.get("port"));
    settings.putAll(Map.of("discovery", discovery, "bindAddress", "::1"));
    if (!discovery.equals("local")) {
      settings.put("peers", "[::1]:" + port + ",\n");
    }
    DeltaManager first = start();
    String id = create(first, 1);

    settings.put("bindAddress", "[0:0:0:0:0:0:0:1%lo]");
    if (!discovery.equals("local")) {
      settings.putAll(Map.of("port", "" + (port + 1), "dataPort", "" + (port + 2)));
    }
    DeltaManager second = start();
    await().until(nodes.get(0)::isSafeToStop);

    assertThat(read(second, id)).isEqualTo(1);
    assertThat(read(first, create(second, 2))).isEqualTo(2);
  }

  @Test
  void aJoinerServesAtOnceAndKeepsEverythingWhenItsPeerStops() throws IOException {
    DeltaManager first = start();
    List<String> ids = IntStream.range(0, 20_000).mapToObj(i -> create(first, i)).toList();
    assertThat(nodes.get(0).isSafeToStop()).isFalse();

    DeltaManager joiner = start();
    assertThat(read(joiner, ids.get(19_999))).isEqualTo(19_999);
    nodes.get(0).close();

    assertThat(joiner.getActiveSessions()).isEqualTo(ids.size());
    assertThat(IntStream.range(0, ids.size())).allMatch(i -> read(joiner, ids.get(i)).equals(i));
    assertThat(nodes.get(1).isReady()).isTrue();
  }

  @Test
  void aValueNearTheSizeLimitArrivesWhole() throws IOException {
    DeltaManager first = start();
    DeltaManager second = start();
    byte[] large = new byte[15 << 20];
    new Random(1).nextBytes(large);

    assertThat((byte[]) read(second, create(first, large))).isEqualTo(large);
  }

  @Test
  void changesAreRejectedUntilEnoughNodesCanHoldThem() throws IOException {
    settings.put("minCopies", "2");
    DeltaManager first = start();
    assertThatThrownBy(() -> create(first, 1)).isInstanceOf(SessionUnavailableException.class);

    DeltaManager second = start();
    String id =
        await()
            .ignoreException(SessionUnavailableException.class)
            .until(() -> create(first, 2), made -> true);
    assertThat(read(second, id)).isEqualTo(2);
  }

  @Test
  void asyncChangesArriveAndIdleSessionsExpireEverywhere() throws IOException {
    settings.put("replication", "async");
    DeltaManager first = start();
    DeltaManager second = start();
    DeltaSession session = first.createSession();
    session.setTimeout(Duration.ofMillis(100));
    session.setAttribute("value", 1);
    await().until(nodes.get(1)::isReady);
    first.requestCompleted(session);
    create(first, 2);

    await()
        .atMost(Duration.ofSeconds(20))
        .until(() -> !session.isValid() && second.getActiveSessions() == 1);
    assertThat(second.findSession(session.getId())).isNull();
  }

  @Test
  void applicationsAreSeparateAndCanBeOpenedAgain() throws IOException {
    DeltaManager shop = start();
    DeltaManager other = start();
    String id = create(shop, 1);
    ClassLoader loader = getClass().getClassLoader();

    assertThat(nodes.get(1).openManager("blog", loader).findSession(id)).isNull();
    assertThatThrownBy(() -> nodes.get(1).openManager("shop", loader))
        .hasMessageContaining("open already");
    other.close();
    assertThatThrownBy(other::createSession).hasMessageContaining("closed");
    assertThat(read(nodes.get(1).openManager("shop", loader), id)).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"port", "dataPort"})
  void aTakenPortIsNamed(String setting) throws IOException {
    settings.putAll(
        Map.of("discovery", "static", "bindAddress", "127.0.0.1", "peers", "127.0.0.1"));
    int port = Integer.parseInt(settings.get(setting));
    try (ServerSocket taken = new ServerSocket(port, 1, InetAddress.getByName("127.0.0.1"))) {
      assertThatThrownBy(this::start)
          .isInstanceOf(IOException.class)
          .hasMessageContainingAll(
              "127.0.0.1:" + taken.getLocalPort(), "and " + setting + " to a free port");
    }
  }
}
