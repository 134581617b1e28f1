package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.live.SessionObserver;
import dev.baton.core.internal.persistence.PersistenceManager;
import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.session.SessionFinder;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.protocol.ApplicationReplicator;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedNetwork;
import dev.baton.replication.internal.simulation.cluster.SimulatedNode;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Nodes that answer their peers while a listener or a disk holds one of their threads. */
class BlockedThreadScenarioTest {
  /** More than the number of queued events at which repair waits for the listeners. */
  private static final int MANY = 30_000;

  private static final Executor BLOCKED = task -> {};

  private final Scenario scenario = new Scenario();
  private final SimulatedCluster cluster = scenario.cluster;
  private final TestNode maker = new TestNode();
  private final SimulatedApplication a = scenario.start(0);

  private ApplicationReplicator open(SimulatedNode node, String name, Executor listeners) {
    SessionObserver observer =
        new SessionObserver() {
          @Override
          public boolean wantsCreations() {
            return true;
          }
        };
    ApplicationConfig config =
        new ApplicationConfig(
            name, SimulatedApplication.CODEC, true, (key, value) -> true, observer);
    var opened = node.engine.open(config, cluster.policy, listeners, sessions -> {});
    scenario.await(opened::isDone);
    return opened.join();
  }

  /** Adds a session, or a later version of it, without telling the peers. */
  private void plant(SimulatedNode node, SessionManager sessions, String id) {
    sessions.merge(new Snapshot(id, maker.session(id, new byte[1]).state(), node.millis()));
  }

  /** Swaps all sessions out, to a store from which nothing is ever read for a peer. */
  private static void swapToHungDisk(SimulatedNode node, SessionManager sessions) {
    PersistencePolicy policy = new PersistencePolicy();
    policy.maxIdleSwap = 0;
    StoreConfig store = new StoreConfig(new MemoryStore(), "memory", false, policy);
    PersistenceManager persistence = sessions.persistence();
    persistence.open(store, BLOCKED, BLOCKED);
    node.cluster.run(1000);
    persistence.work();
    assertThat(sessions.resident()).isZero();
  }

  private long millisToFind(SimulatedApplication app, String id) {
    long start = cluster.now();
    CompletableFuture<SessionFinder.FetchResult> fetch = app.sessions().finder().fetch(List.of(id));
    scenario.await(fetch::isDone);
    assertThat(fetch).isCompleted();
    assertThat(app.sessions().finder().find(id, fetch.join())).isNotNull();
    return cluster.now() - start;
  }

  @Test
  void aJoinerServesASessionAtOnceThoughOneOfItsHoldersDisksHangs() {
    SimulatedApplication c = scenario.start(2);
    scenario.fill(a, 10, 10, Scenario.HALF_HOUR);
    swapToHungDisk(c.node, c.sessions());

    SimulatedApplication b = scenario.join(1, 0);

    assertThat(millisToFind(b, "bulk0")).isLessThan(300);
  }

  @Test
  void aHungDiskWithAnOlderVersionDelaysFetchesOnceAndByLessThanASecond() {
    SimulatedApplication c = scenario.start(2);
    plant(c.node, c.sessions(), "id");
    swapToHungDisk(c.node, c.sessions());
    plant(a.node, a.sessions(), "id");

    assertThat(millisToFind(a, "id")).isLessThan(1000);
    assertThat(millisToFind(a, "id")).isLessThan(10);
  }

  @Test
  void aPeersHungDiskStopsNeitherRepairFromOtherPeersNorThatOfOtherApplications() {
    SimulatedApplication c = scenario.start(2);
    ApplicationReplicator blogOnC = open(c.node, "blog", Runnable::run);
    plant(c.node, blogOnC.sessions(), "post");
    scenario.fill(a, 100, 10, Scenario.HALF_HOUR);
    cluster.run(1000);
    plant(c.node, c.sessions(), "only");
    swapToHungDisk(c.node, c.sessions());
    SimulatedApplication b = scenario.join(1, 0);
    cluster.run(500);

    ApplicationReplicator blog = open(b.node, "blog", Runnable::run);
    cluster.run(4000);

    assertThat(blog.sessions().getActiveSessions()).isOne();
    assertThat(b.sessions().getActiveSessions()).isEqualTo(100);
  }

  @Test
  void aBlockedListenerDelaysOnlyItsOwnApplicationsRepairAndOnlyForAWhile() {
    ApplicationReplicator blogOnA = open(a.node, "blog", Runnable::run);
    IntStream.range(0, MANY).forEach(i -> plant(a.node, blogOnA.sessions(), "id" + i));
    scenario.fill(a, 100, 10, Scenario.HALF_HOUR);
    SimulatedNode joiner = cluster.start(1, 0, true);
    ApplicationReplicator blog = open(joiner, "blog", BLOCKED);
    scenario.await(blog.sessions()::isOverloaded);
    cluster.run(100);

    SimulatedApplication b = cluster.open(joiner);
    cluster.run(500);

    assertThat(b.replicator().isReady()).isTrue();
    assertThat(b.sessions().getActiveSessions()).isEqualTo(100);
    assertThat(blog.isReady()).isFalse();
    assertThat(cluster.runUntil(blog::isReady, 6000)).isTrue();
    assertThat(blog.sessions().getActiveSessions()).isEqualTo(MANY);
  }

  @Test
  void aRoundThatGetsNoAnswerEndsAndIsRepeated() {
    scenario.fill(a, 100, 10, Scenario.HALF_HOUR);
    cluster.network.interceptor =
        (from, to, frame) ->
            SimulatedNetwork.decode(frame) instanceof Frame.Chunk ? List.of() : List.of(frame);
    SimulatedApplication b = scenario.join(1, 0);
    cluster.run(1000);
    cluster.network.interceptor = (from, to, frame) -> List.of(frame);

    assertThat(cluster.runUntil(b.replicator()::isReady, 16_000)).isTrue();
    assertThat(b.sessions().getActiveSessions()).isEqualTo(100);
  }
}
