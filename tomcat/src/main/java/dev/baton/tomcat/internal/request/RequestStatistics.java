package dev.baton.tomcat.internal.request;

import java.util.List;
import java.util.concurrent.atomic.LongAdder;

/** The figures of Tomcat's ReplicationValve, kept while {@code statistics} is on. */
public final class RequestStatistics {
  public final LongAdder requests = new LongAdder();
  public final LongAdder withSession = new LongAdder();
  public final LongAdder filtered = new LongAdder();
  public final LongAdder crossContext = new LongAdder();
  public final LongAdder requestNanos = new LongAdder();
  public final LongAdder replicationNanos = new LongAdder();
  public volatile long lastSendMillis;

  void record(
      long totalNanos,
      long replicatingNanos,
      int sessions,
      long ofOtherApplications,
      boolean isFiltered) {
    crossContext.add(ofOtherApplications);
    requests.increment();
    requestNanos.add(totalNanos);
    replicationNanos.add(replicatingNanos);
    if (isFiltered) {
      filtered.increment();
    } else if (sessions > 0) {
      withSession.increment();
      lastSendMillis = System.currentTimeMillis();
    }
  }

  public void reset() {
    List.of(requests, withSession, filtered, crossContext, requestNanos, replicationNanos)
        .forEach(LongAdder::reset);
    lastSendMillis = 0;
  }
}
