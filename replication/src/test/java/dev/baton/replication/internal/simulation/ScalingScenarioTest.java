package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedNode;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a node that joins or leaves costs the others, counted in work rather than in time. */
class ScalingScenarioTest {
  private final Scenario scenario = new Scenario();
  private final SimulatedCluster cluster = scenario.cluster;
  private final List<SimulatedApplication> apps =
      IntStream.range(0, 5).mapToObj(scenario::start).toList();
  private final SimulatedApplication a = apps.get(0);
  private final SimulatedNode last = apps.get(4).node;

  /** A node scans each bucket that it is asked for, and no other. */
  private AtomicLong countScannedBuckets() {
    AtomicLong buckets = new AtomicLong();
    scenario.countBytes(
        frame ->
            frame instanceof Frame.RepairRequest request
                && buckets.addAndGet(request.buckets().size()) > 0);
    return buckets;
  }

  @ParameterizedTest
  @ValueSource(strings = {"stop", "kill", "powerOff"})
  void aDepartureAfterWhichNothingDiffersMakesNoNodeScanItsSessions(String how) {
    scenario.fill(a, 2000, 10, Scenario.HALF_HOUR);
    cluster.run(1000);
    AtomicLong buckets = countScannedBuckets();

    switch (how) {
      case "stop" -> cluster.stop(last);
      case "kill" -> cluster.kill(last);
      default -> cluster.powerOff(last);
    }
    cluster.run(Scenario.SETTLE_MILLIS);

    assertThat(a.replicator().isInSync()).isTrue();
    assertThat(buckets).hasValue(0);
  }

  @Test
  void accessesOfADepartedNodeThatOnlyOthersCouldReachAreStillCopied() {
    SessionHistory session = scenario.create(a, Scenario.HALF_HOUR);
    scenario.cut(a, apps.get(4));
    scenario.keepBusy(apps.get(4), session, 20_000);

    cluster.kill(last);
    cluster.run(3000);

    assertThat(a.node.millis() - a.copy(session.id).accessedMillis()).isLessThan(5000);
  }

  @Test
  void aJoinerThatIsSlowToConnectLeavesTheOthersInSync() {
    cluster.network.interceptor =
        (from, to, frame) -> from.host == 5 || to.host == 5 ? List.of() : List.of(frame);

    scenario.join(5, 0);

    assertThat(cluster.runUntil(() -> !a.replicator().isInSync(), 3000)).isFalse();
    assertThat(scenario.peers(a)).hasSize(5);
  }

  @Test
  void aJoinCostsEachOtherNodeAFewRoundTripsOutOfSync() {
    scenario.fill(a, 4000, 1000, Scenario.HALF_HOUR);
    cluster.run(5000);
    SimulatedNode joiner = cluster.start(5, 0, true);
    cluster.after(1010, () -> cluster.open(joiner));

    int millisOutOfSync = 0;
    for (int i = 0; i < 3000; i++) {
      cluster.run(1);
      millisOutOfSync += (int) apps.stream().filter(app -> !app.replicator().isInSync()).count();
    }

    assertThat(joiner.app().sessions().getActiveSessions()).isEqualTo(4000);
    assertThat(millisOutOfSync / apps.size()).as("with round trips of 1 ms").isLessThan(15);
  }
}
