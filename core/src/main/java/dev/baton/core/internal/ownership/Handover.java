package dev.baton.core.internal.ownership;

import dev.baton.core.internal.state.Register;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;

/** The steps after which an owner can name the next one. Guarded by the session lock. */
final class Handover {
  /** The thread that checks kept values also runs listeners, which may be slow. */
  private static final long CHECK_LIMIT_MILLIS = 100;

  private enum Step {
    /** New requests are held back, and running ones have {@code sessionLockWait} to finish. */
    DRAINING,
    CHECKING_KEPT_VALUES,
    /** Nothing more is written. The protocol limits the wait for the last confirmation. */
    CONFIRMING
  }

  private final Register owner;
  private final Ownership ownership;
  private final OwnershipCoordinator coordinator;
  private Step step = Step.DRAINING;
  private long deadlineMillis;
  private boolean checked;

  Handover(Register owner, Ownership ownership, OwnershipCoordinator coordinator) {
    this.owner = owner;
    this.ownership = ownership;
    this.coordinator = coordinator;
    // The running time is that of the last tick, so the wait ends within the limit.
    this.deadlineMillis =
        coordinator.runningMillis() + coordinator.replicator.sessionLockWait().toMillis();
  }

  boolean isFrom(Register current) {
    return owner.equals(current);
  }

  boolean blocksWrites() {
    return step == Step.CONFIRMING;
  }

  /** Takes the steps that are possible now, and returns whether all have been taken. */
  @SuppressWarnings("FutureReturnValueIgnored")
  boolean isReady() {
    long now = coordinator.runningMillis();
    if (step == Step.DRAINING && (!ownership.hasClaims() || now >= deadlineMillis)) {
      ownership.revokeClaims();
      step = Step.CHECKING_KEPT_VALUES;
      deadlineMillis = now + CHECK_LIMIT_MILLIS;
      checkKeptValues();
    }
    if (step == Step.CHECKING_KEPT_VALUES && (checked || now >= deadlineMillis)) {
      step = Step.CONFIRMING;
      CompletableFuture<Void> last = ownership.unconfirmedWrite();
      if (last != null) {
        last.whenComplete((unused, failure) -> ownership.advance());
      }
    }
    return step == Step.CONFIRMING && ownership.unconfirmedWrite() == null;
  }

  private void checkKeptValues() {
    checked = !ownership.keptValues.hasKeptValues();
    try {
      if (!checked) {
        coordinator.background.execute(this::commitKeptValues);
      }
    } catch (RejectedExecutionException stopped) {
      checked = true;
    }
  }

  private void commitKeptValues() {
    try {
      ownership.keptValues.commitKeptValues();
    } finally {
      synchronized (ownership.replica) {
        checked = true;
        ownership.advance();
      }
    }
  }
}
