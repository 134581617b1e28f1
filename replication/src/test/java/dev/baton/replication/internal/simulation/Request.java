package dev.baton.replication.internal.simulation;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.session.SessionFinder;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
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
final class Request {
  /** Its value is a list, which is changed in place and is large enough to travel as patches. */
  static final Field CART = Field.attribute("cart");

  static final List<Field> FIELDS = List.of(Field.attribute("x"), Field.attribute("y"), CART);

  private static final String BALLAST = IntStream.range(0, 130).boxed().toList().toString();

  enum Outcome {
    PENDING,
    CONFIRMED,
    NO_SESSION,
    UNAVAILABLE
  }

  final App app;
  final long startedAt;
  final List<Write> writes = new ArrayList<>();

  /** What it read when it found the session. */
  final Map<Field, @Nullable Integer> read = new LinkedHashMap<>();

  History history;
  Outcome outcome = Outcome.PENDING;
  long endedAt = Long.MAX_VALUE;
  long waitedMillis;
  Runnable onReply = () -> {};

  private final World world;
  private @Nullable LiveSession session;
  private @Nullable SessionHandle handle;

  private Request(App app, History history) {
    this.app = app;
    this.world = app.node.world;
    this.history = history;
    this.startedAt = world.now();
    app.requests++;
  }

  static Request create(App app, long timeoutMillis, Consumer<Request> action) {
    Request request =
        new Request(app, app.node.world.checker.newHistory(timeoutMillis, new ArrayList<>()));
    request.handle = app.sessions().create(request.history.id, timeoutMillis);
    request.session = request.handle.session();
    app.heard(request.session, 1);
    request.history.uses.add(request);
    request.record(Field.CREATED, null);
    request.act(action);
    return request;
  }

  /** Finds the session, reads it, thinks, does the action, and commits. */
  static Request use(App app, History history, long thinkMillis, Consumer<Request> action) {
    Request request = new Request(app, history);
    Debts debts = new Debts(request);
    request.trace(() -> "looks up");
    request.await(
        app.sessions().finder().fetchIfStale(history.id),
        answer -> request.found(answer, debts, thinkMillis, action),
        debts::checkUnavailable);
    return request;
  }

  private void found(
      SessionFinder.FetchResult answer, Debts debts, long thinkMillis, Consumer<Request> action) {
    try {
      session = app.sessions().finder().find(history.id, answer);
    } catch (SessionUnavailableException e) {
      debts.checkUnavailable();
      finish(Outcome.UNAVAILABLE);
      return;
    }
    if (session == null) {
      debts.checkNoSession();
      finish(Outcome.NO_SESSION);
      return;
    }
    handle = session.open();
    FIELDS.forEach(field -> read.put(field, valueOf(session().fields().get(field))));
    trace(() -> "reads " + read.values());
    debts.checkFound(read);
    history.uses.add(this);
    app.node.after(thinkMillis * 1000, () -> act(action));
  }

  private void act(Consumer<Request> action) {
    // Another node may have changed the id meanwhile, and the request goes on under the new one.
    history = world.checker.history(session().getId());
    if (!session().hasEnded()) {
      action.accept(this);
    }
    SessionState before = session().state();
    CompletableFuture<Void> commit = handle.commit(CommitScope.ALL);
    if (commit.isCompletedExceptionally() && !session().hasEnded() && isUnapplied(before)) {
      finish(Outcome.UNAVAILABLE);
      for (Write write : writes) {
        write.floating = session().inUse();
        write.refused = !write.floating;
      }
      return;
    }
    for (Write write : writes) {
      Register register = session().state().get(write.field);
      write.stamp = register == null ? null : register.stamp();
    }
    long committedAt = world.now();
    await(
        commit,
        unused -> {
          world.checker.confirmed(this, committedAt);
          finish(Outcome.CONFIRMED);
        },
        () -> {});
  }

  private boolean isUnapplied(SessionState before) {
    return before.equals(session().state())
        && writes.stream().noneMatch(write -> write.field.equals(Field.END));
  }

  void put(Field field) {
    int value = world.checker.newValue();
    record(field, value);
    if (!field.equals(CART)) {
      session().fields().put(field, value);
    } else if (session().fields().get(CART) instanceof List<?> cart) {
      @SuppressWarnings("unchecked")
      List<Object> items = (List<Object>) cart;
      items.set(0, value);
      items.set(1, ballast(value));
    } else {
      session().fields().put(CART, new ArrayList<>(List.of(value, ballast(value))));
    }
  }

  /** Differs a little from value to value, so that a patch applied to the wrong base would show. */
  private static String ballast(int value) {
    return new StringBuilder(BALLAST).insert(value * 37 % BALLAST.length(), value).toString();
  }

  void remove(Field field) {
    if (session().fields().has(field)) {
      record(field, null);
    }
    session().fields().put(field, null);
  }

  void logOut() {
    record(Field.END, null);
    history.ended = true;
    app.heard(session(), -1);
    session().invalidateAsync();
  }

  void changeId() {
    SessionState state = session().state();
    History renamed = world.checker.newHistory(history.timeoutMillis, history.uses);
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
    Integer old = FIELDS.contains(field) ? valueOf(session().fields().get(field)) : null;
    if (old != null) {
      write.replaced = history.sources(field, old).stream().findAny().orElse(null);
    }
    trace(() -> "writes " + write);
    history.writes.add(write);
    world.checker.written(write, history);
    writes.add(write);
    return write;
  }

  LiveSession session() {
    return Objects.requireNonNull(session);
  }

  private <T> void await(CompletableFuture<T> future, Consumer<T> then, Runnable refused) {
    long since = world.now();
    future.whenComplete(
        (result, failure) ->
            app.node.soon(
                () -> {
                  waitedMillis += world.now() - since;
                  if (failure == null) {
                    then.accept(result);
                    return;
                  }
                  Throwable cause =
                      failure instanceof CompletionException ? failure.getCause() : failure;
                  Rule.NO_ERRORS.check(
                      cause instanceof SessionUnavailableException, failure::toString);
                  refused.run();
                  finish(Outcome.UNAVAILABLE);
                }));
  }

  private void finish(Outcome result) {
    outcome = result;
    endedAt = world.now();
    app.requests--;
    trace(() -> result + " after waiting " + waitedMillis);
    world.digest(result.name().hashCode());
    if (session != null) {
      handle.close();
      world.checker.used(this);
    }
    world.checker.checkDelay(this);
    onReply.run();
  }

  private void trace(Supplier<String> event) {
    world.trace(() -> this + " " + event.get());
  }

  private static @Nullable Integer decode(Register register) {
    try {
      return register.value() == null ? null : valueOf(App.CODEC.decode(register.value()));
    } catch (CodecException e) {
      throw new AssertionError("A value was damaged", e);
    }
  }

  private static @Nullable Integer valueOf(@Nullable Object value) {
    if (!(value instanceof List<?> cart)) {
      return (Integer) value;
    }
    Integer number = (Integer) cart.get(0);
    Rule.READS_SEE_ONLY_WHAT_WAS_WRITTEN.check(
        cart.get(1).equals(ballast(number)), () -> "the cart of " + number + " is damaged");
    return number;
  }

  @Override
  public String toString() {
    return "request for %s on %s from %d".formatted(history, app, startedAt);
  }
}
