package dev.baton.core.internal.ownership;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.state.OwnershipRequest;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.stats.Counter;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The requests and peers that are waiting for one session, and this node's steps to serve them. It
 * is a state machine: every event calls {@link #advance}. Guarded by the session lock.
 *
 * <p>When ownership arrives, all waiting requests start together. Later ones wait behind any peer
 * that has asked, and peers are served in the order in which they began to wait, so none starves.
 */
final class Contention {
  /** A request that has waited this long runs without ownership, and a write is refused. */
  private static final long WAIT_LIMIT_MILLIS = 8000;

  /** How much longer than {@code sessionLockWait} an owner that answers may take to hand over. */
  private static final long TAKEOVER_MARGIN_MILLIS = 400;

  /** A request is lost if its connection breaks, or the owner has to swap the session in first. */
  private static final long REPEAT_MILLIS = 100;

  /** What a local waiter wants ownership for. */
  enum Purpose {
    /** To run a request. It must wait behind a handover that has begun. */
    CLAIM,
    /** To write once. A handover may be waiting for that. */
    WRITE
  }

  /** The action gets whether ownership was granted. */
  private record Waiter(
      Purpose purpose,
      Consumer<Boolean> action,
      long sinceTime,
      long sinceMicros,
      long deadlineRunningMillis) {}

  private final Ownership ownership;
  private final OwnershipCoordinator coordinator;
  private final NodeEnvironment environment;
  private final Replicator replicator;

  /** One for each thread that waits, oldest first. */
  private final Deque<Waiter> waiters = new ArrayDeque<>();

  /** At most one for each peer. */
  private final List<OwnershipRequest> requests = new ArrayList<>();

  private @Nullable Handover handover;
  private boolean takingOver;
  private boolean fetching;
  private long grantedLimit = Ownership.NOT_WRITABLE;

  /** Whether the waiters have waited for another node, and not just for a fetch. */
  private boolean waitedForPeer;

  /** The owner that was last asked, with the running times of the first and the last request. */
  private @Nullable Register asked;

  private long firstAskedMillis;
  private long lastAskedMillis;

  // Callbacks may call advance() from within it.
  private boolean advancing;
  private boolean again;
  private boolean ended;

  Contention(Ownership ownership, OwnershipCoordinator coordinator) {
    this.ownership = ownership;
    this.coordinator = coordinator;
    this.environment = coordinator.environment;
    this.replicator = coordinator.replicator;
  }

  void await(Purpose purpose, Consumer<Boolean> action) {
    long deadline = coordinator.runningMillis() + WAIT_LIMIT_MILLIS;
    waiters.add(
        new Waiter(
            purpose, action, environment.clock().now(), environment.ticker().micros(), deadline));
    advance();
  }

  void requested(OwnershipRequest request) {
    if (requests.stream()
        .noneMatch(old -> isFromSameNode(old, request) && old.term() > request.term())) {
      requests.removeIf(old -> isFromSameNode(old, request));
      requests.add(request);
    }
    advance();
  }

  private static boolean isFromSameNode(OwnershipRequest one, OwnershipRequest other) {
    return one.requester() == other.requester();
  }

  boolean blocksWrites() {
    return takingOver || (handover != null && handover.blocksWrites());
  }

  /** The stamp limit of the waiters that are being granted ownership. */
  long grantedLimit() {
    return grantedLimit;
  }

  void advance() {
    again = true;
    if (advancing || ended) {
      return;
    }
    advancing = true;
    try {
      while (again) {
        again = false;
        step();
      }
    } finally {
      advancing = false;
    }
    if (waiters.isEmpty() && requests.isEmpty() && !takingOver) {
      ended = true;
      ownership.endContention();
    }
  }

  private void step() {
    while (!waiters.isEmpty()
        && coordinator.runningMillis() >= waiters.element().deadlineRunningMillis) {
      answer(waiters.remove(), false);
    }
    Register owner = ownership.replica.state().owner();
    if (owner == null || !ownership.replica.isResident() || coordinator.isClosed()) {
      takingOver = false;
      requests.clear();
      denyAll();
      return;
    }
    requests.removeIf(each -> each.term() < Owners.termOf(owner));
    if (handover != null && (requests.isEmpty() || !handover.isFrom(owner))) {
      handover = null;
    }
    if (!replicator.isOwnershipInForce()) {
      denyAll();
    }
    if (takingOver) {
      return;
    }
    if (ownership.isOwnedHere()) {
      stepAsOwner(owner);
    } else if (waiters.isEmpty()) {
      requests.clear();
    } else {
      stepAsRequester(owner);
    }
  }

  private void stepAsOwner(Register owner) {
    if (!grantToWaiters(owner) && handover == null) {
      return;
    }
    // This node has missed a change of owner, which the requester has seen. It will ask again.
    requests.removeIf(each -> each.term() != Owners.termOf(owner));
    if (requests.isEmpty()) {
      handover = null;
      return;
    }
    if (handover == null) {
      handover = new Handover(owner, ownership, coordinator);
    }
    if (handover.isReady()) {
      handOver(owner);
    }
  }

  /** Returns false if the waiters that are due need a fetch first. */
  private boolean grantToWaiters(Register owner) {
    List<Waiter> due = waiters.stream().filter(this::isDue).toList();
    if (due.isEmpty()) {
      return true;
    }
    grantedLimit = ownership.currentUntil(owner);
    if (grantedLimit == Ownership.NOT_WRITABLE) {
      verify();
      return false;
    }
    waiters.removeIf(this::isDue);
    due.forEach(waiter -> answer(waiter, true));
    waitedForPeer = false;
    return true;
  }

  private boolean isDue(Waiter waiter) {
    return handover == null || (waiter.purpose == Purpose.WRITE && !handover.blocksWrites());
  }

  @SuppressWarnings("FutureReturnValueIgnored")
  private void handOver(Register owner) {
    requests.sort(Comparator.comparingLong(OwnershipRequest::sinceTime));
    long next = requests.remove(0).requester();
    Register named = Owners.handover(owner, next, environment);
    coordinator.writer.writeOwner(ownership.replica, named);
    coordinator.counters.increment(Counter.HANDOVERS);
    // Passed on ahead of this node's own next request, which would otherwise always be first.
    for (OwnershipRequest other : requests) {
      ask(named, other.requester(), other.sinceTime());
    }
    requests.clear();
    handover = null;
    again = true;
  }

  private void stepAsRequester(Register owner) {
    waitedForPeer = true;
    long now = coordinator.runningMillis();
    boolean first = !owner.equals(asked);
    if (first) {
      asked = owner;
      firstAskedMillis = now;
    }
    long limit = replicator.sessionLockWait().toMillis() + TAKEOVER_MARGIN_MILLIS;
    boolean mayHandOver =
        replicator.answers(Owners.nodeOf(owner)) && now - firstAskedMillis < limit;
    if (mayHandOver && (first || now - lastAskedMillis >= REPEAT_MILLIS)) {
      lastAskedMillis = now;
      ask(owner, environment.nodeId(), waiters.element().sinceTime);
    }
    if (ownership.currentUntil(owner) == Ownership.NOT_WRITABLE) {
      // Another node may have become the owner without this one hearing of it.
      verify();
    } else if (!mayHandOver && replicator.hasEnoughCopies()) {
      takeOver();
    } else if (!mayHandOver) {
      denyAll();
    }
  }

  private void ask(Register owner, long requester, long sinceTime) {
    String id = ownership.replica.id();
    replicator.requestOwnership(
        Owners.nodeOf(owner), new OwnershipRequest(id, Owners.termOf(owner), requester, sinceTime));
  }

  /**
   * After the confirmation, the old owner knows of the takeover or has lost its lease. The fetch
   * then brings its last writes, and any takeover by another node at the same time.
   */
  @SuppressWarnings("FutureReturnValueIgnored")
  private void takeOver() {
    takingOver = true;
    coordinator.counters.increment(Counter.TAKEOVERS);
    coordinator
        .writer
        .writeOwner(ownership.replica, Owners.takeover(environment))
        .whenComplete((unused, tooFewCopies) -> startFetch(() -> takingOver = false));
  }

  private void verify() {
    if (!fetching) {
      fetching = true;
      startFetch(() -> fetching = false);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored")
  private void startFetch(Runnable finished) {
    Replica replica = ownership.replica;
    Verification.fetch(replica, environment, replicator, (fetch, complete) -> fetch)
        .whenComplete(
            (fetch, failure) -> {
              synchronized (replica) {
                finished.run();
                if (failure == null) {
                  ownership.verified(fetch);
                } else {
                  denyAll();
                }
                advance();
              }
            });
  }

  private void denyAll() {
    while (!waiters.isEmpty()) {
      answer(waiters.remove(), false);
    }
    waitedForPeer = false;
  }

  private void answer(Waiter waiter, boolean granted) {
    if (waitedForPeer) {
      coordinator.counters.increment(Counter.OWNERSHIP_WAITS);
      coordinator.counters.add(
          Counter.OWNERSHIP_WAIT_MICROS, environment.ticker().micros() - waiter.sinceMicros);
    }
    waiter.action.accept(granted);
  }
}
