package dev.baton.replication.internal.link;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.wire.Frame;
import org.junit.jupiter.api.Test;

class ProtocolClockTest {
  private final TestNode node = TestNode.running();
  private final ProtocolClock clock = node.clock;

  @Test
  void aPauseAddsOnlyTwoTicksToTheRunningTime() {
    long before = clock.runningMillis();

    node.ticker.advance(60_000);

    assertThat(clock.runningMillis() - before).isEqualTo(2 * Timing.TICK_MILLIS);
  }

  @Test
  void onlyAPauseThatIsLongerThanALeaseStartsAGracePeriod() {
    node.ticker.advance(Timing.LEASE_MILLIS);
    assertThat(clock.isInGracePeriod()).isFalse();

    node.ticker.advance(Timing.LEASE_MILLIS + 1);
    assertThat(clock.isInGracePeriod()).isTrue();
    node.run(Timing.GRACE_PERIOD_MILLIS - 1);
    assertThat(clock.isInGracePeriod()).isTrue();
    node.run(1);
    assertThat(clock.isInGracePeriod()).isFalse();
  }

  @Test
  void theOffsetFollowsTheFastestDeliveryAndRisesOnlySlowly() {
    ClockOffset offset = new ClockOffset(clock);

    offset.update(new Frame.Clocks(clock.millis() - 500, 0, 0));
    assertThat(offset.millis()).isEqualTo(500);
    offset.update(new Frame.Clocks(clock.millis() - 480, 0, 0));
    assertThat(offset.millis()).isEqualTo(480);
    offset.update(new Frame.Clocks(clock.millis() - 9000, 0, 0));
    assertThat(offset.millis()).isEqualTo(481);
  }

  @Test
  void aDelayedFrameDoesNotDistortTheSkew() {
    ClockOffset offset = new ClockOffset(clock);
    Frame.Clocks theirs = new Frame.Clocks(42, clock.wallMillis() + 7000, 0);
    assertThat(offset.update(theirs)).isEqualTo(7000);

    node.ticker.advance(3000);

    assertThat(offset.update(theirs)).isBetween(6999L, 7000L);
  }

  @Test
  void aPeersClusterTimeAdvancesThisNodes() {
    long later = clock.clusterClock().now() + 1_000_000;

    new ClockOffset(clock).update(new Frame.Clocks(0, 0, later));

    assertThat(clock.clusterClock().now()).isGreaterThan(later);
  }
}
