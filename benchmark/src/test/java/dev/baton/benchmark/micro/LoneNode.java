package dev.baton.benchmark.micro;

import dev.baton.core.internal.live.SessionObserver;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.OwnershipRequest;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.time.Ticker;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;

/** A cluster of one node with no network, so that a benchmark measures only the session's code. */
final class LoneNode implements Replicator {

  private LoneNode() {}

  static SessionManager newManager() {
    return new SessionManager(
        NodeEnvironment.of(Ticker.SYSTEM, new SplittableRandom(1)),
        new ApplicationConfig(
            "shop", SampleCart.CODEC, true, (name, value) -> true, SessionObserver.NONE),
        new LoneNode(),
        Runnable::run);
  }

  @Override
  public boolean isInSync() {
    return true;
  }

  @Override
  public boolean isAlone() {
    return true;
  }

  @Override
  public boolean hasEnoughCopies() {
    return true;
  }

  @Override
  public CompletableFuture<Void> publish(ClusterMessage message) {
    return CompletableFuture.completedFuture(null);
  }

  @Override
  public CompletableFuture<Boolean> fetch(List<String> ids) {
    return CompletableFuture.completedFuture(true);
  }

  @Override
  public void announceSessions() {}

  @Override
  public boolean mustRetainForLostPeer(SessionState state) {
    return false;
  }

  @Override
  public boolean isOwnershipInForce() {
    return true;
  }

  @Override
  public Duration sessionLockWait() {
    return Duration.ofMillis(500);
  }

  @Override
  public long leaseEndTime() {
    return Long.MAX_VALUE;
  }

  @Override
  public boolean answers(long node) {
    return false;
  }

  @Override
  public void requestOwnership(long owner, OwnershipRequest request) {}
}
