package dev.baton.core.internal.live;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.time.Ticker;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Sends changes made outside requests, by WebSockets and background threads.
 *
 * <p>There is no way to know when such code has finished with a value. The value is therefore
 * checked in the next round, after one second, and for the last time after five.
 */
public final class BackgroundChangeDetector {

  private static final long[] CHECK_AFTER_MILLIS = {0, 1000, 5000};

  /** The last use outside a request, and how many checks have followed it. */
  private record Watch(long sinceMillis, int checks) {}

  private static final Watch ONCE = new Watch(0, -1);

  private final Ticker ticker;

  @GuardedBy("this")
  private final Map<SessionCommitter, Watch> sessions = new LinkedHashMap<>();

  public BackgroundChangeDetector(Ticker ticker) {
    this.ticker = ticker;
  }

  synchronized void watch(SessionCommitter session) {
    sessions.put(session, new Watch(ticker.millis(), 0));
  }

  /** Sends what was set after a request's last commit, unless another request does so first. */
  synchronized void checkOnce(SessionCommitter session) {
    sessions.putIfAbsent(session, ONCE);
  }

  /** Runs the checks that are due, or all of them. Runs application code. */
  @SuppressWarnings({"FutureReturnValueIgnored", "ReferenceEquality"})
  public void check(boolean all) {
    Map<SessionCommitter, Watch> due;
    synchronized (this) {
      due = new LinkedHashMap<>(sessions);
    }
    long now = ticker.millis();
    due.forEach(
        (session, watch) -> {
          if (all || watch == ONCE || now - watch.sinceMillis >= CHECK_AFTER_MILLIS[watch.checks]) {
            if (watch != ONCE || !session.inUse()) {
              session.commit(CommitScope.ALL);
            }
            session.endBackgroundUseIf(() -> advance(session, watch));
          }
        });
  }

  /** Schedules the next check. Returns true if this was the last, and no new use has followed. */
  @SuppressWarnings("ReferenceEquality")
  private synchronized boolean advance(SessionCommitter session, Watch watch) {
    if (sessions.get(session) != watch) {
      return false;
    }
    if (watch != ONCE && watch.checks + 1 < CHECK_AFTER_MILLIS.length) {
      sessions.put(session, new Watch(watch.sinceMillis, watch.checks + 1));
      return false;
    }
    sessions.remove(session);
    return true;
  }
}
