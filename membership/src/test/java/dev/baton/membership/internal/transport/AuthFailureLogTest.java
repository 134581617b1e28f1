package dev.baton.membership.internal.transport;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.membership.internal.transport.AuthFailureLog.OtherClusters;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;

class AuthFailureLogTest {
  private final AtomicLong nanos = new AtomicLong();
  private final AuthFailureLog authFailures =
      new AuthFailureLog(OtherClusters.UNEXPECTED, nanos::get);

  @Test
  void manyHostsCannotFloodTheLog() {
    List<String> lines = new ArrayList<>();
    Logger logger = Logger.getLogger(AuthFailureLog.class.getName());
    logger.setFilter(record -> !lines.add(record.getMessage()));
    try {
      for (int host = 1; host < 200; host++) {
        authFailures.incomingFailed(new InetSocketAddress("127.0.0." + host, 1));
      }
      assertThat(lines).hasSize(32);

      nanos.addAndGet(Duration.ofMinutes(5).toNanos());
      authFailures.incomingFailed(new InetSocketAddress("127.0.0.1", 2));
      authFailures.incomingFailed(new InetSocketAddress("127.0.0.1", 3));
      assertThat(lines).hasSize(33).last().asString().contains("127.0.0.1:2");
    } finally {
      logger.setFilter(null);
    }
  }
}
