package dev.baton.replication.internal.simulation.client;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionFields;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.session.SessionFinder;
import dev.baton.core.internal.state.Field;
import dev.baton.replication.internal.simulation.checker.ExpectedWrites;
import dev.baton.replication.internal.simulation.checker.Invariant;
import dev.baton.replication.internal.simulation.client.Plan.Mode;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One client's request, in the steps that a container takes, with none of them blocking. */
public final class Request {
  /** Its value is a list, which is changed in place and is large enough to travel as patches. */
  public static final Field CART = Field.attribute("cart");

  public static final List<Field> FIELDS =
      List.of(Field.attribute("x"), Field.attribute("y"), CART);

  public enum Outcome {
    PENDING,
    CONFIRMED,
    NO_SESSION,
    UNAVAILABLE,
    /** Code outside any request has made a change, and nobody waits for it. */
    UNAWAITED
  }

  public final SimulatedApplication app;
  public final Plan plan;
  public final long startedAt;
  public final List<Write> writes = new ArrayList<>();

  /** What it read when it found the session. */
  public final Map<Field, @Nullable Integer> read = new LinkedHashMap<>();

  public SessionHistory history;
  public Outcome outcome = Outcome.PENDING;

  /** When it got the ownership that it had asked for before its first read. */
  public long ownedAt = Write.NEVER;

  public long readAt = Write.NEVER;
  public long committedAt = Write.NEVER;
  public long endedAt = Write.NEVER;
  public long waitedMillis;
  public Runnable onReply = () -> {};

  private final SimulatedCluster cluster;
  private final Consumer<Request> action;
  private final Changes changes;
  private @Nullable LiveSession session;
  private @Nullable SessionHandle handle;
  private @Nullable ExpectedWrites atGrant;
  private @Nullable List<?> keptCart;

  /** What the action has left the application waiting for. */
  private CompletableFuture<Void> blocked = CompletableFuture.completedFuture(null);

  private Request(
      SimulatedApplication app, SessionHistory history, Plan plan, Consumer<Request> action) {
    this.app = app;
    this.cluster = app.node.cluster;
    this.history = history;
    this.plan = plan;
    this.action = action;
    this.changes = new Changes(this);
    this.startedAt = cluster.now();
    app.requests++;
  }

  public static Request create(
      SimulatedApplication app, long timeoutMillis, Consumer<Request> action) {
    SessionHistory history = app.node.cluster.checker.newHistory(app, timeoutMillis, new Lineage());
    Request request = new Request(app, history, Plan.owning(0), action);
    request.handle = app.sessions().create(history.id, timeoutMillis);
    request.session = request.handle.session();
    request.readAt = request.startedAt;
    app.countEvent(request.session, 1);
    history.lineage.uses.add(request);
    request.changes.record(Field.CREATED, null);
    request.act();
    return request;
  }

  /** Finds the session, reads it without ownership, thinks, does the action, and commits. */
  public static Request use(
      SimulatedApplication app,
      SessionHistory history,
      long thinkMillis,
      Consumer<Request> action) {
    return use(app, history, Plan.of(Mode.UNOWNED, thinkMillis), action);
  }

  public static Request use(
      SimulatedApplication app, SessionHistory history, Plan plan, Consumer<Request> action) {
    Request request = new Request(app, history, plan, action);
    ExpectedWrites expected = new ExpectedWrites(request);
    request.trace(() -> "looks up, with " + plan);
    request.await(
        app.sessions().finder().fetchIfStale(history.id),
        answer -> request.found(answer, expected),
        expected::checkUnavailable);
    return request;
  }

  private void found(SessionFinder.FetchResult answer, ExpectedWrites expected) {
    try {
      session = app.sessions().finder().find(history.id, answer);
    } catch (SessionUnavailableException e) {
      expected.checkUnavailable();
      finish(Outcome.UNAVAILABLE);
      return;
    }
    if (session == null) {
      expected.checkNoSession();
      finish(Outcome.NO_SESSION);
      return;
    }
    expected.checkFound();
    handle = plan.mode() == Mode.OUTSIDE ? null : session.openForRequest();
    history.lineage.uses.add(this);
    if (plan.mode().acquires()) {
      CompletableFuture<Boolean> acquired = handle.acquire();
      // What it must see is settled at the grant, since its node may pause before it runs.
      acquired.thenRun(() -> atGrant = new ExpectedWrites(this, currentId()));
      await(acquired, owns -> begin(owns, expected), expected::checkUnavailable);
    } else {
      begin(false, expected);
    }
  }

  private void begin(boolean owns, ExpectedWrites expected) {
    readAt = cluster.now();
    ownedAt = owns ? readAt : Write.NEVER;
    if (plan.mode() != Mode.BLIND && !session().hasEnded()) {
      FIELDS.forEach(field -> read.put(field, Values.numberOf(fields().get(field))));
      trace(() -> (owns ? "owns, and reads " : "reads ") + read.values());
      keptCart = (List<?>) fields().get(CART);
      expected.checkRead(read);
      if (owns) {
        cluster.checker.ownership.began(this, atGrant);
      }
    }
    if (plan.mode() == Mode.PARKED) {
      handle.markAsync();
      handle.yieldOwnership();
    }
    app.node.after(plan.beforeMillis() * 1000, this::act);
  }

  private void act() {
    // Another node may have changed the id meanwhile, and the request goes on under the new one.
    history = currentId();
    if (!session().hasEnded()) {
      action.accept(this);
    }
    if (!blocked.isDone()) {
      blocked.whenComplete((unused, failure) -> app.node.soon(this::commit));
    } else if (plan.afterMillis() == 0) {
      commit();
    } else {
      app.node.after(plan.afterMillis() * 1000, this::commit);
    }
  }

  private void commit() {
    // A future would swallow a violation.
    blocked.join();
    committedAt = cluster.now();
    if (handle != null) {
      await(
          app.node.commit(() -> handle.commit(CommitScope.ALL)),
          unused -> confirm(),
          this::refused);
    } else if (session().inUse() || writes.isEmpty() || writes.get(0).field.equals(CART)) {
      finish(Outcome.UNAWAITED);
    } else {
      await(session().commit(CommitScope.SET), unused -> confirm(), this::refused);
    }
    cluster.checker.pending.look();
  }

  private void confirm() {
    // An ended session takes no more changes, and without ownership the last writer wins.
    boolean mayDrop = session().hasEnded() || !cluster.expectsOwnership(app.node, startedAt);
    writes.removeIf(write -> !write.isApplied() && (mayDrop || write.cameToNothing()));
    cluster.checker.confirmed(this);
    finish(Outcome.CONFIRMED);
  }

  private void refused() {
    cluster.checker.ownership.refused(this);
  }

  /** Reads the field and writes its next value in one step. The cart is changed in place. */
  public void put(Field field) {
    if (plan.mode() == Mode.BLIND) {
      changes.set(field);
    } else {
      changes.put(field);
    }
  }

  /** Sets a new object, whose value is computed from what the request read at its start. */
  public void set(Field field) {
    changes.set(field);
  }

  /** Changes the instance of the cart that it fetched at its start, if there was one. */
  public void putKept(boolean setsAgain) {
    if (keptCart != null) {
      changes.putKept(keptCart, setsAgain);
    }
  }

  public void remove(Field field) {
    changes.remove(field);
  }

  public void logOut() {
    changes.logOut();
  }

  public void changeId() {
    blocked = changes.changeId();
  }

  /** Commits only after the reply to a request that the application itself has sent. */
  public void waitFor(Request other) {
    CompletableFuture<Void> reply = new CompletableFuture<>();
    other.onReply = () -> reply.complete(null);
    blocked = reply;
  }

  public SessionHistory currentId() {
    return cluster.checker.history(session().getId());
  }

  public LiveSession session() {
    return Objects.requireNonNull(session);
  }

  /** Whether the product still counts it as running under its node's ownership. */
  public boolean isOwning() {
    return handle != null && handle.isOwning();
  }

  SessionFields fields() {
    return handle == null ? session().fields() : handle.fields();
  }

  private <T> void await(CompletableFuture<T> future, Consumer<T> then, Runnable rejected) {
    long since = cluster.now();
    future.whenComplete(
        (result, failure) ->
            app.node.soon(
                () -> {
                  waitedMillis += cluster.now() - since;
                  if (failure == null) {
                    then.accept(result);
                    return;
                  }
                  Throwable cause =
                      failure instanceof CompletionException ? failure.getCause() : failure;
                  Invariant.NO_ERRORS.check(
                      cause instanceof SessionUnavailableException, failure::toString);
                  trace(cause::getMessage);
                  rejected.run();
                  finish(Outcome.UNAVAILABLE);
                }));
  }

  private void finish(Outcome result) {
    cluster.checker.ownership.ending(this);
    outcome = result;
    endedAt = cluster.now();
    app.requests--;
    trace(() -> result + " after waiting " + waitedMillis);
    cluster.digest(result.name().hashCode());
    if (handle != null) {
      handle.close();
      cluster.checker.used(this);
    }
    for (Write write : result == Outcome.UNAVAILABLE ? writes : List.<Write>of()) {
      if (!write.isApplied() && !session().hasEnded()) {
        write.indeterminate = !session().isIdle();
        write.rejected = !write.indeterminate;
      }
    }
    cluster.checker.delays.check(this);
    onReply.run();
  }

  private void trace(Supplier<String> event) {
    cluster.trace(() -> this + " " + event.get());
  }

  @Override
  public String toString() {
    return "request for %s on %s from %d".formatted(history, app, startedAt);
  }
}
