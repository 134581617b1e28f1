package dev.baton.core.internal.ownership;

import dev.baton.core.internal.ownership.Contention.Purpose;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.OwnershipRequest;
import dev.baton.core.internal.state.Register;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * This node's part in the ownership of one session. Its methods take the session lock, and none of
 * them blocks.
 *
 * <p>The session's state names the owner. While that is this node and nobody else asks, a request
 * only counts itself in and out here. Otherwise a {@link Contention} exists until all are served.
 *
 * <p><b>Fencing.</b> A node can be paused between its check and its write, and repair would spread
 * that write whatever the peers answer. So each write has a {@linkplain #stampLimit limit} on its
 * stamp, which the clock of a node that takes over passes before that node writes anything. A late
 * write therefore loses in the merge. It also names its term, so that the peers tell its writer.
 */
public final class Ownership {
  /** The {@link #stampLimit} of a node that must not write now. */
  public static final long NOT_WRITABLE = Long.MIN_VALUE;

  private static final CompletableFuture<Boolean> GRANTED = CompletableFuture.completedFuture(true);
  private static final CompletableFuture<Boolean> DENIED = CompletableFuture.completedFuture(false);

  final Replica replica;
  final KeptValues keptValues;
  private final OwnershipCoordinator coordinator;

  // All guarded by the session lock.

  /** The owner register as last seen; null for a session that no peer has heard of. */
  private @Nullable Register owner;

  private boolean ownedHere = true;
  private int claims;
  private long revocations;
  private @Nullable Verification verification;
  private @Nullable Contention contention;

  /** The confirmation of this node's last write, while it is outstanding. */
  private @Nullable CompletableFuture<Void> lastWrite;

  Ownership(Replica replica, KeptValues keptValues, OwnershipCoordinator coordinator) {
    this.replica = replica;
    this.keptValues = keptValues;
    this.coordinator = coordinator;
  }

  // Requests.

  /**
   * Completes, in bounded time, with whether the claim was granted.
   *
   * @param onGrant runs under the session lock, unless the claim is held already
   */
  public CompletableFuture<Boolean> acquire(Claim claim, Runnable onGrant) {
    synchronized (replica) {
      if (isHeld(claim)) {
        return GRANTED;
      } else if (!coordinator.replicator.isOwnershipInForce()) {
        return DENIED;
      }
      claim.wanted = true;
      if (contention == null && stampLimit() != NOT_WRITABLE) {
        hold(claim, onGrant);
        return GRANTED;
      }
      CompletableFuture<Boolean> result = new CompletableFuture<>();
      contend().await(Purpose.CLAIM, granted -> result.complete(granted && hold(claim, onGrant)));
      return result;
    }
  }

  private boolean hold(Claim claim, Runnable onGrant) {
    if (claim.wanted && claim.revocations != revocations) {
      claim.revocations = revocations;
      claims++;
      onGrant.run();
    }
    return claim.wanted;
  }

  public boolean isHeld(Claim claim) {
    synchronized (replica) {
      return isOwnedHere() && claim.revocations == revocations;
    }
  }

  /** Releasing a claim that is not held does nothing. */
  public void release(Claim claim) {
    synchronized (replica) {
      claims -= claim.revocations == revocations ? 1 : 0;
      claim.revocations = Claim.NOT_HELD;
      claim.wanted = false;
      if (lastWrite != null && lastWrite.isDone()) {
        lastWrite = null;
      }
      advance();
    }
  }

  // Writes.

  /** Returns the latest cluster time that a write may carry now, or {@link #NOT_WRITABLE}. */
  public long stampLimit() {
    synchronized (replica) {
      if (!isOwnedHere() || (contention != null && contention.blocksWrites())) {
        return NOT_WRITABLE;
      }
      return owner == null ? Long.MAX_VALUE : currentUntil(owner);
    }
  }

  /** Returns until when no peer's takeover can have gone unnoticed, in cluster time. */
  long currentUntil(Register current) {
    long leaseEnd = coordinator.replicator.leaseEndTime();
    if (coordinator.environment.clock().now() < leaseEnd && !replica.isStale()) {
      return leaseEnd;
    }
    return verification != null && verification.covers(current, coordinator.environment.now())
        ? verification.clusterTime()
        : NOT_WRITABLE;
  }

  /**
   * Takes ownership for one write. The action runs under the session lock, on any thread, and gets
   * the {@link #stampLimit}, or {@link #NOT_WRITABLE} if ownership was not to be had in time.
   */
  public void whenWritable(LongConsumer write) {
    synchronized (replica) {
      Contention waiting = contend();
      waiting.await(
          Purpose.WRITE, granted -> write.accept(granted ? waiting.grantedLimit() : NOT_WRITABLE));
    }
  }

  /** Returns the term for a write that {@link #stampLimit} has allowed. */
  public long term() {
    return owner == null ? ClusterMessage.Delta.NO_TERM : Owners.termOf(owner);
  }

  /** A handover waits for this confirmation, because the next term would fence the write. */
  public void written(CompletableFuture<Void> confirmation) {
    synchronized (replica) {
      lastWrite = confirmation;
    }
  }

  /** Accepts a fetch that a lookup has made, which saves another. */
  public void verified(Verification fetch) {
    synchronized (replica) {
      if (verification == null || fetch.clusterTime() > verification.clusterTime()) {
        verification = fetch;
      }
    }
  }

  // Peers.

  public void requested(OwnershipRequest request) {
    synchronized (replica) {
      contend().requested(request);
    }
  }

  /** Acts on a change of owner, a released claim or the passing of time. */
  public void advance() {
    synchronized (replica) {
      if (contention != null) {
        contention.advance();
      }
    }
  }

  public boolean isContended() {
    synchronized (replica) {
      return contention != null;
    }
  }

  // For the contention, which holds the session lock.

  private Contention contend() {
    if (contention == null) {
      contention = new Contention(this, coordinator);
      coordinator.add(this);
    }
    return contention;
  }

  void endContention() {
    contention = null;
    coordinator.remove(this);
  }

  /** Claims do not outlast their term. */
  boolean isOwnedHere() {
    Register current = replica.state().owner();
    if (current != null && !current.equals(owner)) {
      ownedHere = Owners.nodeOf(current) == coordinator.environment.nodeId();
      if (owner != null || !ownedHere) {
        revokeClaims();
      }
      owner = current;
    }
    return ownedHere;
  }

  boolean hasClaims() {
    return claims > 0;
  }

  void revokeClaims() {
    claims = 0;
    revocations++;
  }

  @Nullable CompletableFuture<Void> unconfirmedWrite() {
    return lastWrite == null || lastWrite.isDone() ? null : lastWrite;
  }
}
