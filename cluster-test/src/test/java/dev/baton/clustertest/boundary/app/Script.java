package dev.baton.clustertest.boundary.app;

import dev.baton.testing.app.Gates;
import jakarta.servlet.http.HttpSession;
import java.sql.Timestamp;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Runs the steps that need only a session. It stands for the application's own code, so {@link
 * Hooks} looks for it on the stack. One thread uses an instance at a time.
 */
final class Script {
  private final Supplier<HttpSession> session;
  private final BiConsumer<Script, Step> otherSteps;
  private final List<String> printed = new ArrayList<>();

  /** The script's local variables. Steps use these instead of asking the session again. */
  private final Map<String, Object> kept = new HashMap<>();

  Script(Supplier<HttpSession> session, BiConsumer<Script, Step> otherSteps) {
    this.session = session;
    this.otherSteps = otherSteps;
  }

  /** A script for code that has no request. */
  static Script on(HttpSession session) {
    return new Script(
        () -> session,
        (script, step) -> {
          throw new IllegalArgumentException("No such step outside a request: " + step.verb());
        });
  }

  void run(String script) {
    Step.parse(script).forEach(this::run);
  }

  /** Returns what the steps have printed since the last call, with spaces between. */
  String takePrinted() {
    String text = String.join(" ", printed);
    printed.clear();
    return text;
  }

  private void run(Step step) {
    switch (step.verb()) {
      case "open" -> session.get();
      case "set" -> session.get().setAttribute(step.name(), step.value());
      case "put" -> session.get().setAttribute(step.name(), make(step.name(), step.value()));
      case "setAgain" -> session.get().setAttribute(step.name(), value(step.name()));
      case "remove" -> session.get().removeAttribute(step.name());
      case "timeout" -> session.get().setMaxInactiveInterval(Integer.parseInt(step.name()));
      case "invalidate" -> session.get().invalidate();
      case "keep" -> kept.put(step.name(), value(step.name()));
      case "add" -> add(list(step.name()), step.value());
      case "addLines" -> addLines(list(step.name()), Integer.parseInt(step.value()));
      case "addLinesDuring" -> addLinesDuring(list(step.name()), step.body());
      case "increment" -> print(increment(step.name(), step.body()));
      case "lock" -> lock(step.name(), step.body());
      case "attempt" -> attempt(step.body());
      case "thread" -> onThread(step.body());
      case "executor" -> onThread(step.body()).join();
      case "accessor" -> throughAccessor(step.body());
      case "hold" -> Gates.hold(step.name());
      case "work" -> work(Long.parseLong(step.name()));
      case "throw" -> throw new IllegalStateException(ScriptServlet.THROWN);
      case "setLocal" -> Hooks.LOCAL.set(step.name());
      case "fail" -> Hooks.failWith(step.name(), step.value());
      case "recover" -> Hooks.recover(step.name());
      case "get" -> printed.add(describe(value(step.name())));
      case "size" -> print(list(step.name()) == null ? null : list(step.name()).size());
      case "same" -> print(kept.get(step.name()) == session.get().getAttribute(step.name()));
      case "names" -> print(new TreeSet<>(Collections.list(session.get().getAttributeNames())));
      case "passivatedCopy" -> print(((ActivatedList) value(step.name())).isPassivatedCopy());
      case "takeLocal" -> print(Hooks.takeLocal());
      case "hooks" -> print(Hooks.calls(step.name()));
      default -> otherSteps.accept(this, step);
    }
  }

  private void print(Object result) {
    printed.add(String.valueOf(result));
  }

  private Object make(String name, String kind) {
    String tag = session.get().getId() + "/" + name;
    return switch (kind) {
      case "list" -> new ArrayList<>();
      case "filledList" -> new ArrayList<>(List.of("tea", 2));
      case "vector" -> new Vector<>();
      case "hooked" -> new HookedList(tag);
      case "activated" -> new ActivatedList(tag);
      case "locking" -> new LockingList();
      case "string" -> new StringBuilder("text").toString();
      case "integer" -> 100_000;
      case "double" -> 0.5;
      default -> throw new IllegalArgumentException("No such kind of value: " + kind);
    };
  }

  private Object value(String name) {
    return kept.containsKey(name) ? kept.get(name) : session.get().getAttribute(name);
  }

  @SuppressWarnings("unchecked")
  private List<Object> list(String name) {
    return (List<Object>) value(name);
  }

  private static String describe(Object value) {
    if (value instanceof List<?> list) {
      synchronized (list) {
        return list.toString();
      }
    }
    return String.valueOf(value);
  }

  /** Does nothing if a parallel request has removed the attribute. */
  private static void add(List<Object> list, Object item) {
    if (list != null) {
      synchronized (list) {
        list.add(item);
      }
    }
  }

  /** Reads a counter, runs the body, and then sets the counter to one more than it read. */
  private int increment(String name, String body) {
    int next = session.get().getAttribute(name) instanceof Integer last ? last + 1 : 1;
    run(body);
    session.get().setAttribute(name, next);
    return next;
  }

  /** A Timestamp sends the whole list through Java serialization. */
  private static void addLines(List<Object> list, int count) {
    for (int i = 0; i < count; i++) {
      add(list, new Timestamp(i));
    }
  }

  /** Adds a line each millisecond, for as long as the body runs on another thread. */
  private void addLinesDuring(List<Object> list, String body) {
    CompletableFuture<Void> other = onThread(body);
    while (!other.isDone()) {
      addLines(list, 1);
      work(1);
    }
  }

  /** Locks the session, the application's global lock or an attribute, which the body then uses. */
  private void lock(String name, String body) {
    Object monitor =
        switch (name) {
          case "session" -> session.get();
          case "global" -> LockingList.GLOBAL_LOCK;
          default -> value(name);
        };
    boolean wasKept = kept.containsKey(name);
    kept.put(name, monitor);
    synchronized (monitor == null ? this : monitor) {
      run(body);
    }
    if (!wasKept) {
      kept.remove(name);
    }
  }

  /** Prints the class of the exception that the body throws, if any. */
  private void attempt(String body) {
    try {
      run(body);
    } catch (RuntimeException e) {
      print(e.getClass().getSimpleName());
    }
  }

  /** The thread is unknown to Tomcat. It gets the session and the values kept so far. */
  private CompletableFuture<Void> onThread(String body) {
    Script other = on(session.get());
    other.kept.putAll(kept);
    return CompletableFuture.runAsync(() -> other.run(body), task -> new Thread(task).start());
  }

  /** By reflection, because the build sees Servlet 6.0. */
  private void throughAccessor(String body) {
    Consumer<HttpSession> action =
        accessed -> {
          Script inner = on(accessed);
          inner.run(body);
          printed.addAll(inner.printed);
        };
    try {
      Object accessor = HttpSession.class.getMethod("getAccessor").invoke(session.get());
      accessor.getClass().getMethod("access", Consumer.class).invoke(accessor, action);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Takes time, as a query would. Tests use gates, not this, to order their requests. */
  private static void work(long millis) {
    long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
    while (end - System.nanoTime() > 0) {
      LockSupport.parkNanos(end - System.nanoTime());
    }
  }
}
