package dev.baton.replication.internal.simulation.client;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.replication.internal.simulation.checker.Invariant;
import dev.baton.replication.internal.simulation.client.Write.Basis;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Makes one request's changes to its session, and records them in the history. */
final class Changes {
  private final Request request;
  private final SimulatedCluster cluster;

  Changes(Request request) {
    this.request = request;
    this.cluster = request.app.node.cluster;
  }

  void put(Field field) {
    Object old = request.fields().get(field);
    int value = cluster.checker.newValue();
    record(field, value, Basis.SYNCHRONIZED, Values.numberOf(old));
    if (old instanceof List<?> cart) {
      Values.changeInPlace(cart, value);
    } else {
      stage(field, Values.of(field, value));
    }
  }

  void set(Field field) {
    int value = cluster.checker.newValue();
    Basis basis = request.read.isEmpty() ? Basis.NONE : Basis.UNSYNCHRONIZED;
    record(field, value, basis, request.read.get(field));
    stage(field, Values.of(field, value));
  }

  /** Changes a cart without fetching it again, and may set it again, as a WebSocket's code does. */
  void putKept(List<?> cart, boolean setsAgain) {
    int value = cluster.checker.newValue();
    record(Request.CART, value, Basis.UNSYNCHRONIZED, Values.numberOf(cart));
    Values.changeInPlace(cart, value);
    if (setsAgain) {
      stage(Request.CART, cart);
    }
  }

  void remove(Field field) {
    if (request.fields().has(field)) {
      record(field, null, Basis.SYNCHRONIZED, Values.numberOf(request.fields().get(field)));
      stage(field, null);
    }
  }

  private void stage(Field field, @Nullable Object value) {
    try {
      request.fields().stage(field, value);
    } catch (SessionUnavailableException e) {
      // Only code outside any request hears of a conflict this early.
      Invariant.NO_ERRORS.check(request.plan.mode() == Plan.Mode.OUTSIDE, e::toString);
      request.writes.remove(request.writes.size() - 1).rejected = true;
      return;
    }
    if (!request.session().inUse()) {
      request.session().usedOutsideRequests(field);
    }
  }

  void logOut() {
    Write end = record(Field.END, null);
    request.history.logout = end;
    request.history.ended = true;
    request.app.countEvent(request.session(), -1);
    request.session().invalidateAsync();
    end.applied(request.history, null);
  }

  /** Completes once the id has changed or the change has been rejected. */
  CompletableFuture<Void> changeId() {
    SessionHistory old = request.history;
    SessionHistory next = cluster.checker.newHistory(request.app, old.timeoutMillis, old.lineage);
    try {
      CompletableFuture<Void> changed = request.session().changeIdAsync(next.id);
      boolean waited = !changed.isDone();
      return changed.handle(
          (unused, failure) -> {
            if (failure == null) {
              renamed(waited ? lastEnded(old.lineage) : old, next);
            }
            return null;
          });
    } catch (SessionUnavailableException e) {
      return CompletableFuture.completedFuture(null);
    }
  }

  /** While the request waited for ownership, another node may have changed the id too. */
  private SessionHistory lastEnded(Lineage lineage) {
    Function<SessionHistory, Register> end = id -> request.app.state(id.id).get(Field.END);
    return lineage.ids.stream()
        .filter(id -> end.apply(id) != null)
        .max(Comparator.comparing(id -> end.apply(id).stamp().time()))
        .orElseThrow();
  }

  private void renamed(SessionHistory former, SessionHistory next) {
    cluster.checker.pending.lookBeforeIdChange(request.session(), former);
    request.history = former;
    record(Field.END, null).applied(former, null);
    former.ended = true;
    next.former = former;
    request.history = next;
    LiveSession session = request.session();
    record(Field.CREATED, null).applied(next, session.state().get(Field.CREATED));
    for (Field field : Request.FIELDS) {
      Register register = session.state().get(field);
      if (register != null) {
        Integer value = Values.numberIn(register);
        Write original =
            former.sources(field, value).stream()
                .filter(write -> value != null || register.stamp().equals(write.stamp))
                .findFirst()
                .orElse(null);
        Write copy = new Write(field, value, request);
        copy.inherited = true;
        copy.basis = original == null ? Basis.NONE : Basis.SYNCHRONIZED;
        copy.replaced = original;
        copy.applied(next, register);
        request.writes.add(copy);
      }
    }
  }

  private void record(Field field, @Nullable Integer value, Basis basis, @Nullable Integer old) {
    Write replaced = old == null ? null : request.history.source(field, old);
    // Removals all read alike, so there is no telling which of them the request has seen.
    boolean removed = old == null && request.history.wasRemoved(field);
    Write write = record(field, value);
    write.basis = removed ? Basis.NONE : basis;
    write.replaced = replaced;
  }

  Write record(Field field, @Nullable Integer value) {
    Write write = new Write(field, value, request);
    cluster.trace(() -> request + " writes " + write);
    request.writes.add(write);
    cluster.checker.pending.add(write);
    return write;
  }
}
