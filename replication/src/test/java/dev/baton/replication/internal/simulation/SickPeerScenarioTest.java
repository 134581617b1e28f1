package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.session.SessionFinder;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.replication.internal.simulation.cluster.Sickness;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedLink;
import dev.baton.replication.internal.simulation.cluster.SimulatedNode;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Peers that never time out, and would yet delay every request. */
class SickPeerScenarioTest {
  private static final long PROMPT_MILLIS = 10;

  private final Scenario scenario = new Scenario();
  private final SimulatedCluster cluster = scenario.cluster;
  private final SimulatedApplication a = scenario.start(0);
  private final SimulatedApplication c = scenario.start(2);
  private boolean sick = true;
  private int lastId;

  /** The node runs for 30 ms in every 500, as with a full heap. */
  private void thrash(SimulatedNode node) {
    if (sick) {
      cluster.freeze(node);
      cluster.after(470, () -> cluster.resume(node));
      cluster.after(500, () -> thrash(node));
    }
  }

  /** Each of the node's connections is reset within 30 ms. */
  private void flap(SimulatedNode node) {
    List<SimulatedLink> links = List.copyOf(node.links);
    cluster.after(10, () -> links.forEach(SimulatedLink::close));
    cluster.after(20, () -> flap(node));
  }

  private void stall(SimulatedNode node, long millis) {
    cluster.freeze(node);
    cluster.run(millis);
    cluster.resume(node);
  }

  /** Creates a session, and returns its id once it has been confirmed. */
  private String create(SimulatedApplication app) {
    String id = "id" + ++lastId;
    SessionHandle handle = app.sessions().create(id, Scenario.HALF_HOUR);
    CompletableFuture<Void> confirmed = handle.commit(CommitScope.SET);
    handle.close();
    scenario.await(confirmed::isDone);
    assertThat(confirmed).isCompleted();
    return id;
  }

  private boolean finds(SimulatedApplication app, String id) {
    CompletableFuture<SessionFinder.FetchResult> fetch = app.sessions().finder().fetchIfStale(id);
    scenario.await(fetch::isDone);
    return app.sessions().finder().find(id, fetch.join()) != null;
  }

  /** Returns the longest wait of the writes and fetches that are made during that time. */
  private long longestWait(SimulatedApplication app, long millis) {
    long longest = 0;
    for (long end = cluster.now() + millis; cluster.now() < end; cluster.run(37)) {
      long start = cluster.now();
      scenario.await(app.sessions().finder().fetch(List.of(create(app)))::isDone);
      longest = Math.max(longest, cluster.now() - start);
    }
    return longest;
  }

  private void assertEachSeesTheOthersWrites(SimulatedApplication one, SimulatedApplication other) {
    for (int i = 0; i < 10; i++) {
      assertThat(finds(other, create(one))).isTrue();
      assertThat(finds(one, create(other))).isTrue();
    }
  }

  private void assertNobodyIsDemoted() {
    assertThat(cluster.warnings).noneMatch(line -> line.contains("no longer wait"));
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void afterTwoSecondsNobodyWaitsForAThrashingPeerWhichStillAnswersCorrectly(int nodes) {
    if (nodes == 3) {
      scenario.start(1);
    }
    thrash(c.node);
    cluster.run(2000);

    assertThat(longestWait(a, 30_000)).isLessThan(PROMPT_MILLIS);
    assertThat(cluster.runUntil(c.replicator()::isInSync, 2000)).as("a lease").isFalse();
    assertEachSeesTheOthersWrites(a, c);
    assertThat(finds(a, "unknown")).isFalse();
    assertThat(scenario.peers(a).get(0).state()).isEqualTo(PeerStatus.State.LAGGING);
  }

  @Test
  void afterTwoSecondsNobodyWaitsForAPeerThatKeepsReconnecting() {
    scenario.start(1);
    flap(c.node);
    cluster.run(2000);

    assertThat(longestWait(a, 15_000)).isLessThan(PROMPT_MILLIS);
    assertThat(finds(a, "unknown")).isFalse();
  }

  @ParameterizedTest
  @ValueSource(longs = {500, 1000})
  void afterTwoSecondsNobodyWaitsForAPeerOnASlowLinkWhichStillAnswersCorrectly(
      long roundTripMillis) {
    scenario.start(1);
    Sickness.slowDown(c.node, roundTripMillis);
    cluster.run(2000);

    assertThat(longestWait(a, 15_000)).isLessThan(PROMPT_MILLIS);
    assertEachSeesTheOthersWrites(a, c);
    assertThat(finds(a, "unknown")).isFalse();
  }

  @ParameterizedTest
  @ValueSource(longs = {500, 1000})
  void twoNodesOnASlowLinkKeepWaitingForEachOther(long roundTripMillis) {
    Sickness.slowDown(c.node, roundTripMillis);
    cluster.run(3000);

    assertEachSeesTheOthersWrites(a, c);
    assertNobodyIsDemoted();
  }

  @Test
  void aNodeWithoutTheApplicationDoesNotMakeAMajority() {
    SimulatedApplication b = scenario.start(1);
    cluster.close(b, () -> {});
    scenario.await(() -> !b.isOpen());
    Sickness.slowDown(c.node, 500);
    cluster.run(3000);

    assertEachSeesTheOthersWrites(a, c);
    assertThat(scenario.peers(a)).noneMatch(peer -> peer.state() == PeerStatus.State.LAGGING);
  }

  @Test
  void aNodeThatJoinsLaterAlsoStopsWaitingForASickPeerByTheEndOfItsGracePeriod() {
    scenario.start(1);
    thrash(c.node);
    cluster.run(5000);
    SimulatedApplication joiner = scenario.join(3, 0);
    cluster.run(2500);

    assertThat(longestWait(joiner, 5000)).isLessThan(PROMPT_MILLIS);
  }

  @Test
  void aDemotedPeerIsTakenBackOnlyOnceItHasStayedWell() {
    thrash(c.node);
    cluster.run(3000);
    sick = false;
    cluster.run(8000);
    stall(c.node, 500);

    assertThat(cluster.runUntil(() -> a.replicator().copies() == 2, 9000)).isFalse();
    cluster.run(2000);
    assertThat(a.replicator().copies()).isEqualTo(2);
    assertThat(c.replicator().isInSync()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(longs = {300, 400, 2000})
  void aPeerThatStallsTwiceIsNotDemoted(long stallMillis) {
    scenario.start(1);
    for (int i = 0; i < 2; i++) {
      stall(c.node, stallMillis);
      cluster.run(200);
    }

    assertThat(c.replicator().isInSync()).isTrue();
    assertNobodyIsDemoted();
  }

  @Test
  void nodesThatStallInTurnsOnAnOverloadedMachineDoNotDemoteEachOther() {
    for (int i = 0; i < 20; i++) {
      stall(i % 2 == 0 ? a.node : c.node, 450);
      cluster.run(150);
    }

    assertNobodyIsDemoted();
  }

  @Test
  void aPeerThatMinCopiesNeedsIsWaitedForRatherThanRefusingEveryWrite() {
    cluster.policy = new ReplicationPolicy(true, 2);
    for (SimulatedApplication app : List.of(a, c)) {
      cluster.close(app, () -> cluster.open(app.node));
    }
    cluster.run(Scenario.SETTLE_MILLIS);
    thrash(c.node);
    cluster.run(5000);

    assertEachSeesTheOthersWrites(a.node.app(), c.node.app());
    assertNobodyIsDemoted();
  }

  /** A round trip takes up to twice the latency, so some take longer than a peer's timeout. */
  @ParameterizedTest
  @ValueSource(longs = {250_000, 600_000})
  void whenAllLinksAreSlowEveryNodeIsStillWaitedFor(long latencyMicros) {
    SimulatedApplication b = scenario.start(1);
    cluster.network.maxLatencyMicros = latencyMicros;
    cluster.run(5000);

    assertEachSeesTheOthersWrites(a, c);
    assertEachSeesTheOthersWrites(a, b);
    assertThat(finds(a, "unknown")).isFalse();
    assertNobodyIsDemoted();
  }

  @Test
  void aJoinerDoesNotDenyTheSessionsOfAThrashingPeerThatHoldsTheOnlyCopies() {
    cluster.close(a, () -> {});
    scenario.await(() -> a.closed);
    scenario.fill(c, 3000, 1000, Scenario.HALF_HOUR);
    thrash(c.node);
    cluster.run(15_000);

    SimulatedApplication reopened = cluster.open(a.node);
    scenario.await(reopened::isOpen);

    assertThatThrownBy(() -> finds(reopened, "bulk7"))
        .isInstanceOf(SessionUnavailableException.class);
    scenario.await(reopened.replicator()::isReady);
    assertThat(reopened.sessions().getActiveSessions()).isEqualTo(3000);
  }
}
