package dev.baton.replication.internal.simulation;

import static dev.baton.replication.internal.simulation.Scenario.HALF_HOUR;
import static dev.baton.replication.internal.simulation.Scenario.SETTLE_MILLIS;
import static dev.baton.replication.internal.simulation.Scenario.X;
import static dev.baton.replication.internal.simulation.client.Request.CART;
import static dev.baton.replication.internal.simulation.client.Request.Outcome.CONFIRMED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.replication.internal.simulation.client.Plan;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.client.Write;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedNetwork;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Ownership in clusters that are set up differently: with it off, with old nodes, with stores. */
class OwnershipSetupScenarioTest {
  private final Scenario scenario = new Scenario();
  private final SimulatedCluster cluster = scenario.cluster;
  private final PersistencePolicy persistence = new PersistencePolicy();

  @Test
  void stickyTrafficSendsNoMoreFramesThanWithOwnershipOff() {
    long without = framesOfStickyTraffic(cluster.policy.withoutOwnership());

    assertThat(framesOfStickyTraffic(cluster.policy)).isLessThanOrEqualTo(without);
    assertThat(without).isGreaterThan(400);
  }

  /** Leaves out the frames that timers send, whose number varies by one or two from run to run. */
  private static long framesOfStickyTraffic(ReplicationPolicy policy) {
    Scenario sticky = new Scenario();
    sticky.cluster.policy = policy;
    List<SimulatedApplication> apps = List.of(sticky.start(0), sticky.start(1), sticky.start(2));
    AtomicLong frames = new AtomicLong();
    sticky.cluster.network.interceptor =
        (from, to, bytes) -> {
          Frame frame = SimulatedNetwork.decode(bytes);
          boolean timed = frame instanceof Frame.Ping || frame instanceof Frame.Pong;
          frames.addAndGet(timed ? 0 : 1);
          return List.of(bytes);
        };
    for (SimulatedApplication app : apps) {
      SessionHistory session = sticky.create(app, HALF_HOUR);
      for (int i = 0; i < 40; i++) {
        sticky.post(app, session, CART);
        sticky.cluster.run(10);
      }
    }
    return frames.get();
  }

  @Test
  void withOwnershipOffNobodyWaitsAndTheLastWriterWins() {
    cluster.policy = cluster.policy.withoutOwnership();
    SimulatedApplication a = scenario.start(0);
    SimulatedApplication b = scenario.start(1);

    assertThatTheLastWriterWins(a, b, scenario.create(a, HALF_HOUR));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void ownershipIsOffWhileAnOldNodeIsThereAndTurnsOnWhenItHasGone(boolean gracefully) {
    SimulatedApplication a = scenario.start(0);
    SimulatedApplication b = scenario.start(1);
    SessionHistory session = scenario.create(a, HALF_HOUR);
    scenario.post(b, session, X);
    SimulatedApplication old = cluster.open(cluster.start(2, 0, true, 1));
    cluster.run(SETTLE_MILLIS);

    assertThatTheLastWriterWins(a, b, session);
    assertThatTheLastWriterWins(old, a, session);
    Scenario.assertSameSessions(a, old);

    if (gracefully) {
      cluster.stop(old.node);
    } else {
      cluster.kill(old.node);
    }
    cluster.run(3000);
    Request first = scenario.begin(a, session, Plan.owning(300), CART);
    assertThat(scenario.post(b, session, CART).writes.get(0).replaced)
        .isSameAs(first.writes.get(0));
  }

  private void assertThatTheLastWriterWins(
      SimulatedApplication one, SimulatedApplication other, SessionHistory session) {
    scenario.post(one, session, CART);
    long handovers = cluster.count(Counter.HANDOVERS);
    Request slow = scenario.begin(one, session, Plan.owning(300), CART);

    assertThat(scenario.post(other, session, CART).waitedMillis).isLessThan(5);

    assertThat(scenario.finish(slow).outcome).isEqualTo(CONFIRMED);
    assertThat(scenario.current(other, session, CART)).isSameAs(slow.writes.get(0));
    assertThat(cluster.count(Counter.HANDOVERS)).isEqualTo(handovers);
  }

  @Test
  void aHandoverCausesNoStoreWrite() {
    persistence.maxIdleBackup = 0;
    useStores();
    List<SimulatedApplication> apps =
        List.of(scenario.start(0), scenario.start(1), scenario.start(2));
    SessionHistory session = scenario.create(apps.get(0), HALF_HOUR);
    cluster.run(2000);
    long stored = cluster.count(Counter.STORED_SESSIONS);

    for (SimulatedApplication app : List.of(apps.get(1), apps.get(2), apps.get(0))) {
      scenario.finish(Request.use(app, session, Plan.owning(0), request -> {}));
      cluster.run(2000);
    }

    assertThat(cluster.count(Counter.HANDOVERS)).isEqualTo(3);
    assertThat(cluster.count(Counter.STORED_SESSIONS)).isPositive().isEqualTo(stored);
  }

  @Test
  void aSessionThatIsSwappedOutOnItsOwnerIsHandedOverAndNotTakenOver() {
    persistence.maxIdleSwap = 0;
    useStores();
    List<SimulatedApplication> apps =
        List.of(scenario.start(0), scenario.start(1), scenario.start(2));
    SessionHistory session = scenario.create(apps.get(0), HALF_HOUR);
    Write last = scenario.post(apps.get(0), session, CART).writes.get(0);

    for (int turn = 1; turn <= 6; turn++) {
      scenario.await(() -> apps.stream().allMatch(app -> app.sessions().resident() == 0));
      Request request = scenario.post(apps.get(turn % 3), session, CART);

      assertThat(request.outcome).isEqualTo(CONFIRMED);
      assertThat(request.waitedMillis).isLessThan(300);
      assertThat(request.writes.get(0).replaced).isSameAs(last);
      last = request.writes.get(0);
    }
    assertThat(cluster.count(Counter.TAKEOVERS)).isZero();
  }

  private void useStores() {
    cluster.stores = host -> new StoreConfig(new MemoryStore(), "memory", false, persistence);
  }
}
