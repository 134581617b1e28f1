package dev.baton.testing.app;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Named points at which the application waits until the test releases it. Each opens once. */
public final class Gates {
  private static final Map<String, CompletableFuture<Void>> GATES = new ConcurrentHashMap<>();
  private static final Set<String> REACHED = ConcurrentHashMap.newKeySet();

  private Gates() {}

  public static void hold(String name) {
    REACHED.add(name);
    try {
      // Not orTimeout: it starts a thread, which Tomcat reports as the application's leak.
      gate(name).get(2, TimeUnit.MINUTES);
    } catch (InterruptedException | ExecutionException | TimeoutException e) {
      throw new CompletionException(e);
    }
  }

  static boolean isHeld(String name) {
    return REACHED.contains(name) && !gate(name).isDone();
  }

  static void release(String name) {
    gate(name).complete(null);
  }

  private static CompletableFuture<Void> gate(String name) {
    return GATES.computeIfAbsent(name, key -> new CompletableFuture<>());
  }
}
