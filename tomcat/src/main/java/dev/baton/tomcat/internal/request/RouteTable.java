package dev.baton.tomcat.internal.request;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.state.Hashes;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Learns which of an application's GET and HEAD routes leave the session unchanged, so that their
 * requests can run without ownership. A wrong guess loses nothing: such a request takes ownership
 * when it writes, and is refused if another node has changed what it read.
 */
final class RouteTable {
  static final int MAX_ROUTES = 10_000;

  /** How many requests in a row must leave the session unchanged. */
  static final int FIRST_THRESHOLD = 20;

  /**
   * Each wrong guess multiplies the threshold, so that a route which writes now and then settles.
   */
  private static final int THRESHOLD_FACTOR = 8;

  private static final int MAX_THRESHOLD = 100_000;
  private static final int MAX_WORD_LENGTH = 32;

  /** What is known of the requests that have one form of path and query. */
  static final class Route {
    @GuardedBy("this")
    private int threshold = FIRST_THRESHOLD;

    /** Written under the lock. */
    private volatile int remaining;

    private Route(int remaining) {
      this.remaining = remaining;
    }

    boolean isReadOnly() {
      return remaining == 0;
    }

    void record(boolean changedSession) {
      if (changedSession || !isReadOnly()) {
        update(changedSession);
      }
    }

    private synchronized void update(boolean changedSession) {
      if (changedSession && isReadOnly()) {
        threshold = Math.min(MAX_THRESHOLD, threshold * THRESHOLD_FACTOR);
      }
      remaining = changedSession ? threshold : Math.max(0, remaining - 1);
    }
  }

  /** By a hash of the route, so that the table holds none of a client's text. */
  private final Map<Long, Route> routes = new ConcurrentHashMap<>();

  /** Returns the route of a path and query. All parts of them that look like ids are alike. */
  Route find(String path, @Nullable String query) {
    long hash = addParts(1, path);
    return get(query == null ? hash : addParts(Hashes.combine(hash, '?'), query), FIRST_THRESHOLD);
  }

  /**
   * Returns the one route of the static files with an extension. It starts as read-only, but a
   * filter may prove it otherwise.
   */
  Route findStatic(String extension) {
    return get(addParts(2, extension), 0);
  }

  int size() {
    return routes.size();
  }

  private Route get(long hash, int remaining) {
    Route route = routes.get(hash);
    if (route != null) {
      return route;
    }
    if (routes.size() >= MAX_ROUTES) {
      makeRoom();
    }
    return routes.computeIfAbsent(hash, unused -> new Route(remaining));
  }

  /** Made-up paths are seen once, and so do not displace what has been learned. */
  private synchronized void makeRoom() {
    if (routes.size() >= MAX_ROUTES) {
      routes.values().removeIf(route -> !route.isReadOnly());
    }
    if (routes.size() >= MAX_ROUTES * 9 / 10) {
      routes.clear();
    }
  }

  /** A part counts as an id unless it is a short word without digits. */
  private static long addParts(long start, String text) {
    long hash = start;
    int word = 0;
    int length = 0;
    boolean id = false;
    for (int i = 0; i <= text.length(); i++) {
      char c = i < text.length() ? text.charAt(i) : 0;
      if (i == text.length() || c == '/' || c == '&' || c == '=') {
        hash = Hashes.combine(hash + c, id || length > MAX_WORD_LENGTH ? -1 : word);
        word = 0;
        length = 0;
        id = false;
      } else {
        word = 31 * word + c;
        length++;
        id |= (c >= '0' && c <= '9') || c == '%' || c == '+';
      }
    }
    return hash;
  }
}
