package dev.baton.replication.internal.simulation.client;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.session.SessionFinder;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.replication.internal.simulation.checker.ExpectedWrites;
import dev.baton.replication.internal.simulation.checker.Invariant;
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
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One client's request, in the steps that a container takes, with none of them blocking. */
public final class Request {
  /** Its value is a list, which is changed in place and is large enough to travel as patches. */
  public static final Field CART = Field.attribute("cart");

  public static final List<Field> FIELDS =
      List.of(Field.attribute("x"), Field.attribute("y"), CART);

  private static final String PADDING = IntStream.range(0, 130).boxed().toList().toString();

  public enum Outcome {
    PENDING,
    CONFIRMED,
    NO_SESSION,
    UNAVAILABLE
  }

  public final SimulatedApplication app;
  public final long startedAt;
  public final List<Write> writes = new ArrayList<>();

  /** What it read when it found the session. */
  public final Map<Field, @Nullable Integer> read = new LinkedHashMap<>();

  public SessionHistory history;
  public Outcome outcome = Outcome.PENDING;
  public long endedAt = Long.MAX_VALUE;
  public long waitedMillis;
  public Runnable onReply = () -> {};

  private final SimulatedCluster cluster;
  private @Nullable LiveSession session;
  private @Nullable SessionHandle handle;

  private Request(SimulatedApplication app, SessionHistory history) {
    this.app = app;
    this.cluster = app.node.cluster;
    this.history = history;
    this.startedAt = cluster.now();
    app.requests++;
  }

  public static Request create(
      SimulatedApplication app, long timeoutMillis, Consumer<Request> action) {
    Request request =
        new Request(app, app.node.cluster.checker.newHistory(timeoutMillis, new ArrayList<>()));
    request.handle = app.sessions().create(request.history.id, timeoutMillis);
    request.session = request.handle.session();
    app.countEvent(request.session, 1);
    request.history.uses.add(request);
    request.record(Field.CREATED, null);
    request.act(action);
    return request;
  }

  /** Finds the session, reads it, thinks, does the action, and commits. */
  public static Request use(
      SimulatedApplication app,
      SessionHistory history,
      long thinkMillis,
      Consumer<Request> action) {
    Request request = new Request(app, history);
    ExpectedWrites expected = new ExpectedWrites(request);
    request.trace(() -> "looks up");
    request.await(
        app.sessions().finder().fetchIfStale(history.id),
        answer -> request.found(answer, expected, thinkMillis, action),
        expected::checkUnavailable);
    return request;
  }

  private void found(
      SessionFinder.FetchResult answer,
      ExpectedWrites expected,
      long thinkMillis,
      Consumer<Request> action) {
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
    handle = session.openForRequest();
    FIELDS.forEach(field -> read.put(field, valueOf(handle.fields().get(field))));
    trace(() -> "reads " + read.values());
    expected.checkFound(read);
    history.uses.add(this);
    app.node.after(thinkMillis * 1000, () -> act(action));
  }

  private void act(Consumer<Request> action) {
    // Another node may have changed the id meanwhile, and the request goes on under the new one.
    history = cluster.checker.history(session().getId());
    if (!session().hasEnded()) {
      action.accept(this);
    }
    SessionState before = session().state();
    CompletableFuture<Void> commit = handle.commit(CommitScope.ALL);
    if (commit.isCompletedExceptionally() && !session().hasEnded() && isUnapplied(before)) {
      finish(Outcome.UNAVAILABLE);
      for (Write write : writes) {
        write.indeterminate = session().inUse();
        write.rejected = !write.indeterminate;
      }
      return;
    }
    for (Write write : writes) {
      Register register = session().state().get(write.field);
      write.stamp = register == null ? null : register.stamp();
    }
    long committedAt = cluster.now();
    await(
        commit,
        unused -> {
          cluster.checker.confirmed(this, committedAt);
          finish(Outcome.CONFIRMED);
        },
        () -> {});
  }

  private boolean isUnapplied(SessionState before) {
    return before.equals(session().state())
        && writes.stream().noneMatch(write -> write.field.equals(Field.END));
  }

  public void put(Field field) {
    int value = cluster.checker.newValue();
    record(field, value);
    if (!field.equals(CART)) {
      handle.fields().put(field, value);
    } else if (handle.fields().get(CART) instanceof List<?> cart) {
      @SuppressWarnings("unchecked")
      List<Object> items = (List<Object>) cart;
      items.set(0, value);
      items.set(1, padding(value));
    } else {
      handle.fields().put(CART, new ArrayList<>(List.of(value, padding(value))));
    }
  }

  /** Differs a little from value to value, so that a patch applied to the wrong base would show. */
  private static String padding(int value) {
    return new StringBuilder(PADDING).insert(value * 37 % PADDING.length(), value).toString();
  }

  public void remove(Field field) {
    if (handle.fields().has(field)) {
      record(field, null);
    }
    handle.fields().put(field, null);
  }

  public void logOut() {
    record(Field.END, null);
    history.ended = true;
    app.countEvent(session(), -1);
    session().invalidateAsync();
  }

  public void changeId() {
    SessionState state = session().state();
    SessionHistory renamed = cluster.checker.newHistory(history.timeoutMillis, history.uses);
    try {
      session().changeId(renamed.id);
    } catch (SessionUnavailableException e) {
      return;
    }
    record(Field.END, null);
    history.ended = true;
    history = renamed;
    record(Field.CREATED, null);
    for (Field field : FIELDS) {
      Register register = state.get(field);
      if (register != null) {
        record(field, decode(register)).inherited = true;
      }
    }
  }

  private Write record(Field field, @Nullable Integer value) {
    Write write = new Write(field, value, app);
    Integer old = FIELDS.contains(field) ? valueOf(handle.fields().get(field)) : null;
    if (old != null) {
      write.replaced = history.sources(field, old).stream().findAny().orElse(null);
    }
    trace(() -> "writes " + write);
    history.writes.add(write);
    cluster.checker.written(write, history);
    writes.add(write);
    return write;
  }

  public LiveSession session() {
    return Objects.requireNonNull(session);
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
                  rejected.run();
                  finish(Outcome.UNAVAILABLE);
                }));
  }

  private void finish(Outcome result) {
    outcome = result;
    endedAt = cluster.now();
    app.requests--;
    trace(() -> result + " after waiting " + waitedMillis);
    cluster.digest(result.name().hashCode());
    if (session != null) {
      handle.close();
      cluster.checker.used(this);
    }
    cluster.checker.checkDelay(this);
    onReply.run();
  }

  private void trace(Supplier<String> event) {
    cluster.trace(() -> this + " " + event.get());
  }

  private static @Nullable Integer decode(Register register) {
    try {
      return register.value() == null
          ? null
          : valueOf(SimulatedApplication.CODEC.decode(register.value()));
    } catch (CodecException e) {
      throw new AssertionError("A value is corrupt", e);
    }
  }

  private static @Nullable Integer valueOf(@Nullable Object value) {
    if (!(value instanceof List<?> cart)) {
      return (Integer) value;
    }
    Integer number = (Integer) cart.get(0);
    Invariant.READS_SEE_ONLY_WHAT_WAS_WRITTEN.check(
        cart.get(1).equals(padding(number)), () -> "the cart of " + number + " is corrupt");
    return number;
  }

  @Override
  public String toString() {
    return "request for %s on %s from %d".formatted(history, app, startedAt);
  }
}
