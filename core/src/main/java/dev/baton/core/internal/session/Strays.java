package dev.baton.core.internal.session;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Sends changes that no request's end will send: those of WebSockets and background threads.
 *
 * <p>Nothing says when such code is done with a value, so the value is checked at the next round,
 * after one second, and a last time after five.
 */
final class Strays {
  private static final long[] CHECK_AFTER_MILLIS = {0, 1000, 5000};

  /** The last use outside a request, and how many checks have followed it. */
  private record Watch(long sinceMillis, int checks) {}

  private static final Watch ONCE = new Watch(0, -1);

  private final SessionHost host;

  /** Guarded by itself; taken after a replica's monitor, never before. */
  private final Map<LiveSession, Watch> sessions = new LinkedHashMap<>();

  Strays(SessionHost host) {
    this.host = host;
  }

  void watch(LiveSession session) {
    synchronized (sessions) {
      sessions.put(session, new Watch(host.now(), 0));
    }
  }

  /** Has what was set after a request's last commit sent, unless another request does so first. */
  void flushSoon(LiveSession session) {
    synchronized (sessions) {
      sessions.putIfAbsent(session, ONCE);
    }
  }

  /** Runs the checks that are due, or all of them. It runs the application's code. */
  @SuppressWarnings({"FutureReturnValueIgnored", "ReferenceEquality"})
  void check(boolean all) {
    List<Map.Entry<LiveSession, Watch>> due = new ArrayList<>();
    long now = host.now();
    synchronized (sessions) {
      sessions.forEach(
          (session, watch) -> {
            if (all
                || watch == ONCE
                || now - watch.sinceMillis >= CHECK_AFTER_MILLIS[watch.checks]) {
              due.add(Map.entry(session, watch));
            }
          });
    }
    for (Map.Entry<LiveSession, Watch> entry : due) {
      LiveSession session = entry.getKey();
      Watch watch = entry.getValue();
      if (watch != ONCE || !session.inUse()) {
        session.commit(CommitScope.ALL);
      }
      synchronized (session.replica) {
        synchronized (sessions) {
          if (sessions.get(session) != watch) {
            continue;
          }
          if (watch != ONCE && watch.checks + 1 < CHECK_AFTER_MILLIS.length) {
            sessions.put(session, new Watch(watch.sinceMillis, watch.checks + 1));
          } else {
            sessions.remove(session);
            session.stopLingering();
          }
        }
      }
    }
  }
}
