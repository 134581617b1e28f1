package dev.baton.clustertest.app;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/** Named points at which the application waits until the test lets it go on. Each opens once. */
public final class Gates {
  private static final Map<String, CompletableFuture<Void>> GATES = new ConcurrentHashMap<>();
  private static final Set<String> REACHED = ConcurrentHashMap.newKeySet();

  private Gates() {}

  public static void hold(String name) {
    REACHED.add(name);
    gate(name).orTimeout(2, TimeUnit.MINUTES).join();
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
