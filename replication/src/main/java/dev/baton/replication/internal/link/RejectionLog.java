package dev.baton.replication.internal.link;

import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.text.LogThrottle;
import dev.baton.core.internal.time.Ticker;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts the connections that are closed for a fault of the other end, and logs some of them. */
public final class RejectionLog {
  private static final Logger LOG = LoggerFactory.getLogger(RejectionLog.class);

  private final LogThrottle throttle = new LogThrottle(Duration.ofSeconds(10));
  private final Ticker ticker;
  private final Counters counters;

  public RejectionLog(Ticker ticker, Counters counters) {
    this.ticker = ticker;
    this.counters = counters;
  }

  public void add(String remote, String reason) {
    counters.increment(Counter.REFUSED_CONNECTIONS);
    if (throttle.tryAcquire(ticker.millis())) {
      LOG.warn("Closed the data connection with {}: {}.", remote, reason);
    }
  }
}
