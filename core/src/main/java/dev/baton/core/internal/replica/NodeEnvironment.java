package dev.baton.core.internal.replica;

import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import dev.baton.core.internal.time.ClusterClock;
import dev.baton.core.internal.time.Ticker;
import java.util.random.RandomGenerator;

/**
 * A node's identity, clocks and randomness, which the simulation replaces.
 *
 * @param nodeId new at each start of the node
 * @param random generates session ids, so it must be secure outside tests
 */
public record NodeEnvironment(
    long nodeId, Ticker ticker, ClusterClock clock, RandomGenerator random) {

  public static NodeEnvironment of(Ticker ticker, RandomGenerator random) {
    return new NodeEnvironment(random.nextLong(), ticker, new ClusterClock(ticker), random);
  }

  /** Returns the monotonic time in milliseconds. */
  public long now() {
    return ticker.millis();
  }

  public long toWall(long millis) {
    return ticker.wallMillis() - (now() - millis);
  }

  public long fromWall(long wallMillis) {
    return now() - (ticker.wallMillis() - wallMillis);
  }

  public Stamp nextStamp() {
    return new Stamp(clock.next(), nodeId);
  }

  /**
   * Returns the latest stamp within a limit, unless only a later one would beat all of a state's.
   */
  public Stamp nextStamp(SessionState state, long limit) {
    Stamp present = nextStamp();
    return present.time() <= limit
        ? present
        : justAbove(new Stamp(Math.max(limit - 1, state.latestTime()), nodeId));
  }

  /** Returns a stamp that beats this one, but loses to any that was issued after it. */
  public Stamp justAbove(Stamp stamp) {
    clock.observe(stamp.time() + 1);
    return new Stamp(stamp.time() + 1, nodeId);
  }
}
