package dev.baton.core.internal.session;

import dev.baton.core.internal.state.Stamp;
import dev.baton.core.internal.time.ClusterClock;
import dev.baton.core.internal.time.Ticker;
import java.util.random.RandomGenerator;

/**
 * A node's identity, time and randomness: what a simulation replaces.
 *
 * @param nodeId new at each start of the node
 * @param random makes session ids, so it must be secure outside tests
 */
public record NodeEnvironment(
    long nodeId, Ticker ticker, ClusterClock clock, RandomGenerator random) {

  public static NodeEnvironment of(Ticker ticker, RandomGenerator random) {
    return new NodeEnvironment(random.nextLong(), ticker, new ClusterClock(ticker), random);
  }

  Stamp nextStamp() {
    return new Stamp(clock.next(), nodeId);
  }

  /** Returns a stamp that beats this one, and none that was given out since. */
  Stamp justAbove(Stamp stamp) {
    clock.witness(stamp.time() + 1);
    return new Stamp(stamp.time() + 1, nodeId);
  }
}
