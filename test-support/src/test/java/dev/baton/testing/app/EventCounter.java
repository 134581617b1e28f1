package dev.baton.testing.app;

import jakarta.servlet.http.HttpSessionEvent;
import jakarta.servlet.http.HttpSessionListener;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Counts what happens on this node: {@code created}, {@code destroyed}, and {@code destroyed:TAG}
 * for sessions whose attribute {@code tag} could still be read at their end.
 */
public final class EventCounter implements HttpSessionListener {
  private static final Map<String, Integer> COUNTS = new ConcurrentHashMap<>();

  public static void record(String event) {
    COUNTS.merge(event, 1, Integer::sum);
  }

  static int count(String event) {
    return COUNTS.getOrDefault(event, 0);
  }

  @Override
  public void sessionCreated(HttpSessionEvent event) {
    record("created");
  }

  @Override
  public void sessionDestroyed(HttpSessionEvent event) {
    record("destroyed");
    record("destroyed:" + event.getSession().getAttribute("tag"));
  }
}
