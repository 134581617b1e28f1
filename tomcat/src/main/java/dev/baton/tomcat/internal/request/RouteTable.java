package dev.baton.tomcat.internal.request;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.state.Hashes;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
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

  private static final int MAX_THRESHOLD = 1280;

  /** If this many static files have changed the session, a filter is doing it for all of them. */
  private static final int MAX_CHANGING_FILES = 8;

  private static final int MAX_WORD_LENGTH = 32;

  /** What is known of the requests that have one form of path and query. */
  final class Route {
    private final long hash;

    @GuardedBy("this")
    private int threshold = FIRST_THRESHOLD;

    /** Written under the lock. */
    private volatile int remaining;

    private Route(long hash, int remaining) {
      this.hash = hash;
      this.remaining = remaining;
    }

    boolean isReadOnly() {
      return remaining == 0;
    }

    void record(boolean changedSession) {
      if (changedSession || !isReadOnly()) {
        update(changedSession);
      }
      if (changedSession && routes.get(hash) == null && add(this) == this) {
        changingFiles.incrementAndGet();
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

  private final AtomicInteger changingFiles = new AtomicInteger();

  /** Returns the route of a path and query. All parts of them that look like ids are alike. */
  Route find(String path, @Nullable String query) {
    long hash = addParts(1, path);
    return get(query == null ? hash : addParts(Hashes.combine(hash, '?'), query));
  }

  /**
   * Returns the route of what looks like a static file. It is read-only until it proves otherwise.
   */
  Route findStatic(String path) {
    long hash = addParts(2, path);
    if (changingFiles.get() >= MAX_CHANGING_FILES) {
      return get(hash);
    }
    Route known = routes.get(hash);
    return known != null ? known : new Route(hash, 0);
  }

  int size() {
    return routes.size();
  }

  private Route get(long hash) {
    Route route = routes.get(hash);
    return route != null ? route : add(new Route(hash, FIRST_THRESHOLD));
  }

  private Route add(Route route) {
    if (routes.size() >= MAX_ROUTES) {
      makeRoom();
    }
    return routes.computeIfAbsent(route.hash, unused -> route);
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
