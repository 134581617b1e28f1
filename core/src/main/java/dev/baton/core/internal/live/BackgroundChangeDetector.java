package dev.baton.core.internal.live;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.time.Ticker;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;

/**
 * Sends changes made outside requests, by WebSockets and background threads, and retries values
 * that could not be encoded.
 *
 * <p>There is no way to know when such code has finished with a value. The value is therefore
 * checked in the next round, after one second, and for the last time after five. Only a value that
 * still fails gets the later checks.
 */
public final class BackgroundChangeDetector {

  private static final long[] CHECK_AFTER_SECONDS = {0, 1, 5, 10, 20, 40, 80, 160, 320};
  private static final int CHECKS_AFTER_A_USE = 3;

  /** What is left to do for a session after a check. */
  enum Progress {
    /** It was used again meanwhile, or may still be in use. */
    IN_USE,
    /** Only failed values need further checks. */
    RETRYING,
    LAST_CHECK
  }

  /** A session whose values are to be checked. */
  interface Watched {
    /** Checks them, and then takes the next step in the series of checks. */
    void checkInBackground(Supplier<Progress> advance);
  }

  /** The last use or failure, and how many checks have followed it. */
  private record Watch(long sinceMillis, int checks) {}

  private final Ticker ticker;

  @GuardedBy("this")
  private final Map<Watched, Watch> sessions = new LinkedHashMap<>();

  public BackgroundChangeDetector(Ticker ticker) {
    this.ticker = ticker;
  }

  /** Starts the series of checks again. */
  synchronized void watch(Watched session) {
    sessions.put(session, new Watch(ticker.millis(), 0));
  }

  synchronized void watchIfAbsent(Watched session) {
    sessions.putIfAbsent(session, new Watch(ticker.millis(), 0));
  }

  synchronized void unwatch(Watched session) {
    sessions.remove(session);
  }

  /** Runs the checks that are due, or all of them. Runs application code. */
  public void check(boolean all) {
    Map<Watched, Watch> watched;
    synchronized (this) {
      watched = new LinkedHashMap<>(sessions);
    }
    long now = ticker.millis();
    watched.forEach(
        (session, watch) -> {
          if (all || now - watch.sinceMillis >= 1000 * CHECK_AFTER_SECONDS[watch.checks]) {
            session.checkInBackground(() -> advance(session, watch));
          }
        });
  }

  @SuppressWarnings("ReferenceEquality")
  private synchronized Progress advance(Watched session, Watch watch) {
    if (sessions.get(session) != watch) {
      return Progress.IN_USE;
    }
    int checks = watch.checks + 1;
    if (checks == CHECK_AFTER_SECONDS.length) {
      sessions.remove(session);
      return Progress.LAST_CHECK;
    }
    sessions.put(session, new Watch(watch.sinceMillis, checks));
    return checks < CHECKS_AFTER_A_USE ? Progress.IN_USE : Progress.RETRYING;
  }
}
