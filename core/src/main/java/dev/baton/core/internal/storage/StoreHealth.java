package dev.baton.core.internal.storage;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.text.LogThrottle;
import dev.baton.core.internal.text.Printable;
import dev.baton.core.internal.time.Ticker;
import java.io.IOException;
import java.time.Duration;
import java.util.EnumSet;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tracks whether one store works. Counts every failure, and limits how many are logged. */
final class StoreHealth {
  private static final Logger LOG = LoggerFactory.getLogger(StoreHealth.class);
  private static final Duration LOG_PERIOD = Duration.ofMinutes(1);
  private static final long RETRY_MILLIS = 2000;
  private static final int LOGGED_RECORDS = 20;

  /** Tracked separately, because a full disk can still be read. */
  enum Access {
    READ,
    WRITE
  }

  private final String subject;
  private final Counters counters;
  private final Ticker ticker;

  @GuardedBy("this")
  private final Set<Access> failing = EnumSet.noneOf(Access.class);

  private volatile boolean healthy = true;
  private volatile long retryMillis = Long.MIN_VALUE;
  private final LogThrottle failureLog = new LogThrottle(LOG_PERIOD);
  private final LogThrottle recordLog = new LogThrottle(LOG_PERIOD);

  @GuardedBy("this")
  private int recordsLogged;

  StoreHealth(String subject, Counters counters, Ticker ticker) {
    this.subject = subject;
    this.counters = counters;
    this.ticker = ticker;
  }

  boolean isHealthy() {
    return healthy;
  }

  boolean isAvailable() {
    return healthy || ticker.millis() >= retryMillis;
  }

  synchronized void failed(Access access, IOException failure) {
    counters.increment(Counter.STORE_FAILURES);
    long now = ticker.millis();
    retryMillis = now + RETRY_MILLIS;
    healthy = false;
    boolean due = failureLog.tryAcquire(now);
    if (failing.add(access) || due) {
      LOG.error(
          "{} cannot be {}. Sessions in memory are served and replicated, and Baton keeps trying. Cause: {}",
          subject,
          access == Access.READ ? "read" : "written",
          String.valueOf(failure.getMessage()).replaceAll("\\p{Cntrl}+", " "));
      LOG.debug("The store's failure in full", failure);
    }
  }

  void succeeded(Access access) {
    if (!healthy) {
      recover(access);
    }
  }

  private synchronized void recover(Access access) {
    // A write includes a read.
    failing.removeIf(kind -> kind == access || access == Access.WRITE);
    if (!healthy && failing.isEmpty()) {
      healthy = true;
      LOG.info("{} works again", subject);
    }
  }

  synchronized void unreadable(String key, String problem) {
    counters.increment(Counter.UNREADABLE_RECORDS);
    if (recordLog.tryAcquire(ticker.millis())) {
      recordsLogged = 0;
    }
    if (recordsLogged++ >= LOGGED_RECORDS) {
      return;
    }
    if (key.isEmpty()) {
      LOG.warn(
          "{} has lost records to corruption. Their sessions live on only if another node holds them.",
          subject);
    } else {
      LOG.warn(
          "{}: the record of session {} {}. The session lives on only if another node holds it.",
          subject,
          Printable.sessionId(key),
          problem);
    }
  }
}
