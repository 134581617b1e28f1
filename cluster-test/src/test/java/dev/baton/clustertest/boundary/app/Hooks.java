package dev.baton.clustertest.boundary.app;

import java.io.IOException;
import java.util.ConcurrentModificationException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Records the calls of each value's hooks on this node, and makes them fail on demand. */
public final class Hooks {
  /** Follows the name of a hook that ran inside a call which the application made. */
  public static final String INSIDE_APPLICATION = "-inside-application";

  /** Each hook clears it, as those of some frameworks clear their thread-locals. */
  static final ThreadLocal<String> LOCAL = new ThreadLocal<>();

  private static final Map<String, String> CALLS = new ConcurrentHashMap<>();
  private static final Map<String, String> FAILURES = new ConcurrentHashMap<>();

  private Hooks() {}

  static void record(String tag, String hook) {
    LOCAL.remove();
    // By name, so that it also finds the application that has dispatched to this one.
    boolean inside =
        StackWalker.getInstance()
            .walk(frames -> frames.anyMatch(f -> f.getClassName().equals(Script.class.getName())));
    CALLS.merge(tag, inside ? hook + INSIDE_APPLICATION : hook, (old, next) -> old + " " + next);
  }

  static String calls(String tag) {
    return CALLS.getOrDefault(tag, "");
  }

  static String takeLocal() {
    String value = LOCAL.get();
    LOCAL.remove();
    return value;
  }

  static void failWith(String tag, String exception) {
    FAILURES.put(tag, exception);
  }

  static void recover(String tag) {
    FAILURES.remove(tag);
  }

  static void throwIfFailing(String tag) throws IOException {
    String exception = FAILURES.get(tag);
    if (exception != null) {
      switch (exception) {
        case "ConcurrentModificationException" -> throw new ConcurrentModificationException();
        case "IllegalStateException" -> throw new IllegalStateException("Not now");
        case "IOException" -> throw new IOException("Not now");
        default -> throw new AssertionError("No such failure: " + exception);
      }
    }
  }
}
